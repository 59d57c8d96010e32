//! The worker against a real broker.

use crate::support::*;
use meterflow_model::time::{HOUR, MINUTE, QUARTER_HOUR};
use meterflow_worker::now;

#[test]
fn files_and_kafka_give_the_same_money_through_kills_and_a_lost_disk() {
    for seed in ["1", "2"] {
        let feed = run(meterflow().args([
            "simulate",
            "--points",
            "8",
            "--days",
            "62",
            "--late",
            "3",
            "--repeated",
            "3",
            "--troubles",
            "--seed",
            seed,
        ]));
        let (lines, installation): (Vec<&str>, _) = (feed.lines().collect(), Installation::new(3));
        for (round, part) in lines.chunks(lines.len() / 4 + 1).enumerate() {
            let worker = installation.worker("state", &["--instance-id", "only"]).ready();
            installation.publish(part.join("\n"));
            // The kill comes while it reads, or settles a close that is too early.
            run(&mut installation.command(&["close", "--until", "2017-02-01"]));
            let state = worker.state.clone();
            drop(worker);
            if round == 2 {
                std::fs::remove_dir_all(state).unwrap();
            }
        }
        let _worker = installation.worker("state", &["--instance-id", "only"]);
        installation.close("2017-03-01");
        assert_eq!(net(&installation.billing()), net(&settle(&feed, "2017-03-01")), "seed {seed}");
    }
}

#[test]
fn json_from_the_console_producer_is_measured_and_nothing_vanishes() {
    let installation = Installation::new(3);
    let mut worker = installation.worker("state", &[]).ready();
    let first = reading("P", "2017-01-05T10:00:00+01:00", "100.0");
    let second = reading("P", "2017-01-05T10:15:00+01:00", "100.45");
    installation.produce("readings", &[&first, "not json", &second, &second, TARIFF].join("\n"), &[]);
    let day =
        installation.await_event("measurements", |event| event["period"] == "2017-01-05" && event["readings"] == 2);
    assert_eq!(
        (&day["energy_gj"], &day["quarter_max_kw"], &day["quarter_max_time"]),
        (&"0.45".into(), &"500".into(), &"2017-01-05T09:15:00Z".into())
    );

    installation.close("2017-01-01");
    let rejected = installation.events("rejected");
    let cause =
        |original: &str| rejected.iter().find(|event| event["original"] == original).unwrap()["cause"].to_string();
    assert!(cause("not json").contains("not valid JSON") && cause(TARIFF).contains(".reference"));
    let count =
        |outcome: &str| worker.metric(&format!(r#"meterflow_inputs_total{{outcome="{outcome}",topic="readings"}}"#));
    assert_eq!([count("applied"), count("duplicate"), count("rejected")], [2, 1, 2]);
    assert_eq!(worker.get("/healthz").0, 200);
    worker.signal("TERM");
    assert_eq!(worker.exit(), Some(0));
}

#[test]
fn a_silent_meter_opens_a_gap_with_nothing_else_sent() {
    let installation = Installation::new(2);
    let last = now();
    let _worker = installation.worker("state", &[]);
    installation.publish([contract("P", r#","reading_interval_min":0.02"#), reading("P", last, 5)].join("\n"));
    let opened = installation
        .await_event("signals", |signal| signal["kind"] == "gap_opened" && signal["time"] == last.to_string());
    assert!(opened["raised_at"].as_str().unwrap().parse::<meterflow_model::Time>().unwrap() >= last + 3600);
    installation.publish(reading("P", now() + HOUR, 6));
    installation.await_event("signals", |signal| signal["kind"] == "gap_closed" && signal["time"] == last.to_string());
}

#[test]
fn a_backlog_opens_no_gap_and_load_and_losses_are_signalled() {
    let installation = Installation::new(1);
    let start = now().floor(QUARTER_HOUR) - 48 * HOUR;
    // 0.12 GJ in five minutes is 400 kW. The last quarter-hour passes 90 % with its second reading.
    let steps = (1..=576).map(|step| {
        (
            step,
            match step {
                574 | 575 => 170,
                576 => 30,
                _ => 50,
            },
        )
    });
    let mut total = 1000;
    let readings = steps.map(|(step, megajoules)| {
        total += megajoules;
        let time = start + step * 5 * MINUTE;
        format!(
            r#"{{"point":"P","time":"{time}","energy":{total},"energy_unit":"MJ","volume":{},"return_volume":{}}}"#,
            step * 100,
            step * 99
        )
    });
    installation.publish([contract("P", "")].into_iter().chain(readings).collect::<Vec<_>>().join("\n"));
    let _worker = installation.worker("state", &[]);
    installation.close("2017-01-01");
    let mut kinds: Vec<_> =
        installation.events("signals").iter().map(|signal| signal["kind"].as_str().unwrap().to_owned()).collect();
    kinds.dedup();
    assert_eq!(kinds, ["capacity_near", "capacity_exceeded", "losses_above_tolerance"]);
}
