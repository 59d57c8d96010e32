//! The API across workers, and the reference of settings.

use crate::support::*;
use serde_json::Value;

#[test]
fn any_worker_answers_for_any_point_and_only_with_the_token() {
    let installation = Installation::new(4);
    let workers = ["first", "second"].map(|name| installation.worker(name, &["--token", "s3cret"]));
    let points = ["A", "B", "C", "D", "E", "F"];
    installation.publish(points.map(january).join("\n"));
    let get = |worker: &Worker, path: &str| {
        let agent = ureq::Agent::config_builder().proxy(None).build().new_agent();
        agent
            .get(format!("{}{path}", worker.url()))
            .header("Authorization", "Bearer s3cret")
            .call()
            .ok()?
            .body_mut()
            .read_to_string()
            .ok()
    };
    let holds_two =
        |worker| get(worker, "/metrics").is_some_and(|page| page.matches("\nmeterflow_points{").count() == 2);
    eventually("the partitions to be shared", || workers.iter().all(holds_two).then_some(()));
    installation.close("2017-02-01");
    let printed =
        run(&mut installation.command(&["statement", "--customer", "C", "--period", "2017-01", "--format", "json"]));
    for worker in &workers {
        let ask = |path: &str| eventually(path, || get(worker, &format!("/api/v1/{path}"))).parse::<Value>().unwrap();
        for point in points.iter() {
            assert_eq!(ask(&format!("points/{point}/lines"))["items"][0]["amount"], "30000.00");
        }
        assert_eq!([&ask("points?limit=4")["next"], &ask("points?after=D")["items"][1]["point"]], ["D", "F"]);
        assert_eq!(ask("customers/C/statements/2017-01"), printed.parse::<Value>().unwrap());
        assert_eq!(["/api/v1/points", "/metrics", "/healthz"].map(|path| worker.get(path).0), [401, 401, 200]);
    }
}

#[test]
fn the_reference_of_settings_is_the_one_that_the_binary_prints() {
    let written = std::fs::read_to_string(root().join("docs/settings.md")).unwrap();
    assert!(
        written == run(meterflow().args(["manual", "markdown"])),
        "run: meterflow manual markdown > docs/settings.md"
    );
}
