//! Where going on would be a guess, a worker stops and says why.

use crate::cluster::feed_in_parts;
use crate::support::*;
use meterflow_worker::topics::Topic;

const ALL_OF_POINTS: [&str; 7] = ["readings", "facts", "billing", "measurements", "signals", "rejected", "changelog"];

/// January is billed, and the worker has stopped.
fn billed(partitions: u32, input: &str) -> Installation {
    let installation = Installation::new(partitions);
    let mut worker = installation.worker("state", &[]);
    installation.publish(input);
    installation.close("2017-02-01");
    worker.signal("TERM");
    worker.exit();
    installation
}

#[track_caller]
fn assert_refused(installation: &Installation, words: &str) {
    let mut worker = installation.worker("state", &[]);
    assert_eq!(worker.exit(), Some(1));
    assert!(worker.log().contains(words), "{}", worker.log());
}

#[test]
fn partitions_are_added_only_with_their_state() {
    let (feed, parts) = feed_in_parts();
    let installation = billed(2, &parts[..2].join("\n"));
    installation.publish(&parts[2]);
    installation.publish(feed.lines().find(|line| line.contains(r#""contract""#)).unwrap());
    installation.add_partitions(&ALL_OF_POINTS[..1], 4);
    assert_refused(&installation, "partition counts differ");
    installation.add_partitions(&ALL_OF_POINTS[1..], 4);
    assert_refused(&installation, "partition count has changed from 2 to 4");

    let grow = |count: &str| installation.command(&["topics", "grow", "--partitions", count]).output().unwrap();
    assert!(text(&grow("5").stderr).contains("a multiple of 2"));
    assert_ends(
        &mut installation.command(&["topics", "grow", "--partitions", "6"]),
        0,
        "facts that no worker has read",
    );
    succeeded(grow("6"));
    let worker = installation.worker("state", &[]);
    installation.publish(&parts[3]);
    installation.assert_bills_as_files_do(&feed);
    eventually("each point to be in one place", || (worker.metric("meterflow_points{") == 8).then_some(()));
    run(&mut installation.command(&["audit"]));
}

#[test]
fn input_that_expired_unread_must_be_given_up_on_purpose() {
    let installation = billed(1, &january("P"));
    installation.publish(reading("P", "2017-02-02T00:00:00Z", 120));
    installation.expire("readings", 1);
    assert_refused(&installation, "expired before they were read");
    installation.worker("state", &["--skip-expired"]).ready();
}

#[test]
fn a_state_fits_only_its_own_topics() {
    let first = billed(1, &january("P"));
    let other = Installation::new(1);
    std::os::unix::fs::symlink(first.folder.path().join("state"), other.folder.path().join("state")).unwrap();
    assert_refused(&other, "belongs to another cluster or prefix");
    first.recreate("readings");
    first.publish([january("Q"), january("R")].join("\n"));
    assert_refused(&first, "readings is not the topic that this state was built from");
    first.recreate("changelog");
    assert_refused(&first, "changelog is not the topic that this state was built from");
}

#[test]
fn a_newer_format_is_left_alone() {
    let installation = billed(1, &january("P"));
    let (_, position) = installation.records(Topic::Changelog).into_iter().rfind(|(key, _)| key == b"~").unwrap();
    let newer = text(&position).replace(&format!(r#""format":{}"#, meterflow_engine::FORMAT), r#""format":99"#);
    installation.send_raw(&installation.client(&[]), "changelog", [(Some(&b"~"[..]), Some(newer.as_bytes()))]);
    assert_refused(&installation, "the state has format 99");
}
