//! A changelog whose oldest records a broker has deleted.

use crate::support::*;

const ONLY: [&str; 2] = ["--instance-id", "only"];

/// The policy is corrected afterwards, so the settings no longer show it.
fn delete_the_changelogs_records(installation: &Installation) {
    installation.configure("changelog", &[("cleanup.policy", "delete")]);
    installation.expire("changelog", 1);
    installation.configure("changelog", &[("cleanup.policy", "compact")]);
}

/// January of P is billed, its records are deleted from the changelog, and then that of Q is billed.
fn with_lost_start() -> (Installation, Worker) {
    let installation = Installation::new(1);
    let worker = installation.worker("state", &ONLY);
    installation.publish(january("P"));
    installation.close("2017-02-01");
    delete_the_changelogs_records(&installation);
    installation.publish(january("Q"));
    installation.close("2017-02-01");
    (installation, worker)
}

#[test]
fn a_changelog_that_lost_its_start_stops_every_worker_until_a_folder_refills_it() {
    let (installation, worker) = with_lost_start();
    let state = worker.stop();
    installation.worker("empty", &ONLY).refuses("has lost its start");
    installation.worker("state", &ONLY).refuses("meterflow topics repair --state DIR");
    let backup = installation.folder.path().join("backup");
    assert_ends(installation.command(&["backup"]).arg(backup), 1, "has lost its start");

    let repair = |folder: &std::path::Path, status, words| {
        assert_ends(installation.command(&["topics", "repair"]).arg("--state").arg(folder), status, words)
    };
    repair(&installation.folder.path().join("empty"), 1, "partition 0 still lacks its start");
    repair(&state, 0, "partition 0 is written to the changelog again");
    repair(&state, 0, "the changelog is whole");

    let worker = installation.worker("empty", &ONLY);
    let corrected = reading("P", "2017-02-01T00:00:00+01:00", r#"120,"revision":2"#);
    installation.publish(&corrected);
    installation.assert_bills_as_files_do(&[january("P"), january("Q"), corrected].join("\n"));

    // The repair vouches only for what was deleted before it.
    delete_the_changelogs_records(&installation);
    worker.stop();
    installation.worker("another", &ONLY).refuses("has lost its start");
    repair(&state, 1, "the folder ends before the changelog starts");
}

/// The new changelog starts at 0 and has the right settings, and holds only what the worker wrote since.
#[test]
fn a_changelog_that_is_recreated_under_a_running_worker_is_not_restored_from() {
    let installation = Installation::new(1);
    let mut worker = installation.worker("state", &ONLY);
    installation.publish(january("P"));
    installation.close("2017-02-01");
    // Paused, it cannot notice that the topic was gone for a while.
    worker.signal("STOP");
    installation.recreate("changelog");
    installation.publish((0..40).map(|number| contract(&format!("Q{number}"), "") + "\n").collect::<String>());
    worker.signal("CONT");
    assert_eq!(worker.exit(), Some(1));
    assert!(worker.log().contains("changelog is not the topic that this state was built from"));
    for folder in ["state", "empty"] {
        installation.worker(folder, &ONLY).refuses("changelog is not the topic that this state was built from");
    }
}
