//! Topics on a cluster that other people run: its defaults, its limits and its policy.

use crate::support::*;
use meterflow_model::time::DAY;
use std::process::Command;
use std::sync::LazyLock;

const PROPERTIES: &str = "
log.retention.bytes=1000000
offsets.retention.minutes=1
offsets.retention.check.interval.ms=500
create.topic.policy.class.name=meterflow.policy.ManagedPolicy
";

static STRICT_BROKER: LazyLock<String> = LazyLock::new(|| {
    let folder = tempfile::tempdir().unwrap().keep();
    run(Command::new(root().join("load-tests/policy/run.sh")).arg("build").arg(folder.join("classes")));
    std::fs::write(folder.join("properties"), PROPERTIES).unwrap();
    let mut start = kafka_script();
    start.env("KAFKA_PROPERTIES", folder.join("properties")).env("KAFKA_CLASSES", folder.join("classes"));
    run(start.arg("start").arg(folder)).trim().to_owned()
});

fn managed() -> Installation {
    let installation = Installation::without_topics(&STRICT_BROKER);
    Installation { prefix: format!("managed-{}", installation.prefix), ..installation }
}

/// Runs a correction as it is printed.
fn correct(printed: &str) {
    let arguments = printed.trim().strip_prefix("kafka-configs.sh ").unwrap().split(' ');
    run(kafka_script().args(["tool", "org.apache.kafka.tools.ConfigCommand"]).args(arguments));
}

#[test]
fn a_hand_made_changelog_stops_create_and_the_worker_until_it_is_corrected() {
    let installation = Installation::without_topics(&BROKER);
    installation.create_by_hand(&["changelog", "facts"]);
    assert_ends(&mut installation.command(&["topics", "create"]), 1, "--add-config cleanup.policy=compact");
    installation.worker("state", &[]).refuses("changelog: cleanup.policy is delete");
    let (status, printed) = outcome(&mut installation.command(&["topics", "check"]));
    assert_eq!(status, Some(3));
    correct(printed.lines().find(|line| line.contains("cleanup.policy=compact")).unwrap());

    eventually("the correction", || {
        outcome(&mut installation.command(&["topics", "check"])).0.filter(|status| *status == 0)
    });
    assert_ends(&mut installation.command(&["topics", "check", "--strict"]), 3, "facts: retention.ms is 604800000");
    let worker = installation.worker("state", &[]).ready();
    assert!(worker.log().contains("facts --add-config retention.ms=-1"));
}

#[test]
fn a_missing_topic_is_an_error_of_the_check() {
    let installation = Installation::without_topics(&BROKER);
    assert_ends(&mut installation.command(&["topics", "check"]), 3, "billing: it does not exist");
}

#[test]
fn a_limit_on_the_whole_cluster_reaches_no_topic_that_is_kept_for_ever() {
    let installation = Installation::without_topics(&STRICT_BROKER);
    run(&mut installation.command(&["topics", "create", "--partitions", "1"]));
    for topic in ["readings", "facts", "reference", "billing", "rejected", "changelog"] {
        assert_eq!(installation.setting(topic, "retention.bytes").unwrap(), "-1", "{topic}");
    }
    run(&mut installation.command(&["topics", "check", "--strict"]));

    // That is how format 1 made it.
    run(&mut installation.command(&["topics", "create", "--topic-config", "facts:retention.bytes="]));
    assert_ends(&mut installation.command(&["topics", "check"]), 0, "facts: retention.bytes is 1000000");
}

#[test]
fn readings_days_and_overrides_change_a_topic_that_exists_and_nothing_else_of_it() {
    let installation = Installation::new(1);
    run(&mut installation.command(&["topics", "create", "--readings-days", "30"]));
    assert_eq!(installation.setting("readings", "retention.ms").unwrap(), (30 * DAY).to_string());
    run(&mut installation.command(&["topics", "create", "--topic-config", "min.cleanable.dirty.ratio=.10"]));
    run(&mut installation.command(&["topics", "create"]));
    assert_eq!(installation.setting("readings", "retention.ms").unwrap(), (30 * DAY).to_string());
    assert_eq!(installation.setting("readings", "message.timestamp.type").unwrap(), "LogAppendTime");
    assert_eq!(installation.setting("changelog", "min.cleanable.dirty.ratio").unwrap(), "0.1");
    run(&mut installation.command(&["topics", "check", "--strict"]));
    let mut mistyped = installation.command(&["topics", "create", "--topic-config", "retension.ms=1"]);
    assert_ends(&mut mistyped, 1, "did you mean `retention.ms`?");
}

#[test]
fn an_override_that_would_delete_records_unasked_changes_nothing() {
    let installation = Installation::new(1);
    for (setting, words) in [
        ("changelog:cleanup.policy=delete;changelog:retention.ms=1", "a worker that lost its disk would bill again"),
        ("changelog:cleanup.policy=;changelog:retention.ms=", "a worker that lost its disk would bill again"),
        ("retention.ms=1", "as in readings:retention.ms=VALUE"),
        ("retention.bytes=", "as in readings:retention.bytes=VALUE"),
        ("cleanup.policy=compact", "as in readings:cleanup.policy=VALUE"),
    ] {
        assert_ends(&mut installation.command(&["topics", "create", "--topic-config", setting]), 1, words);
    }
    let config = installation.folder.path().join("meterflow.toml");
    std::fs::write(&config, "strict = true").unwrap();
    run(installation.command(&["topics", "check"]).arg("--config").arg(&config));

    run(&mut installation.command(&["topics", "create", "--topic-config", "readings:cleanup.policy=compact"]));
    assert_ends(installation.command(&["topics", "check"]).arg("--config").arg(&config), 3, "bills wrongly");
    assert_ends(&mut installation.command(&["audit"]), 1, "readings is compacted");
}

#[test]
fn a_managed_cluster_gets_the_settings_that_it_allows_and_bills() {
    let installation = managed();
    assert_ends(&mut installation.command(&["topics", "create"]), 0, "max.message.bytes is 8388608");
    assert_eq!(installation.setting("changelog", "cleanup.policy").unwrap(), "compact");
    run(&mut installation.command(&["topics", "check", "--strict"]));
    let _worker = installation.worker("state", &[]);
    installation.publish(january("P"));
    installation.assert_bills_as_files_do(&january("P"));
}

#[test]
fn an_override_is_never_dropped() {
    let installation = managed();
    let create = |setting| installation.command(&["topics", "create", "--topic-config", setting]);
    assert_ends(&mut create("changelog:segment.ms=60000"), 1, "changelog: the cluster refuses segment.ms=60000");
    run(&mut create("max.message.bytes=6000000"));
    assert_eq!(installation.setting("changelog", "max.message.bytes").unwrap(), "6000000");
    assert_eq!(installation.setting("billing", "max.message.bytes").unwrap(), "6000000");
}

#[test]
fn a_rejection_that_its_topic_cannot_hold_is_cut_and_stops_nothing() {
    let installation = Installation::new(1);
    installation.configure("rejected", &[("max.message.bytes", "200000")]);
    let noise: Vec<u8> = (0..900_000).map(|at| meterflow_synthetic::dice(1, at, 256) as u8).collect();
    installation.send_raw(&installation.client(&[]), "readings", [(None, Some(&noise[..]))]);
    installation.publish(january("P"));
    let _worker = installation.worker("state", &[]);
    installation.assert_bills_as_files_do(&january("P"));
    let [rejected] = installation.events("rejected").try_into().unwrap();
    assert!(rejected["cause"].as_str().unwrap().ends_with("only its start is kept here"));
}

#[test]
fn progress_outlives_the_brokers_retention_of_idle_offsets() {
    let installation = Installation::without_topics(&STRICT_BROKER);
    run(&mut installation.command(&["topics", "create", "--partitions", "2"]));
    let workers = ["first", "second"].map(|name| installation.worker(name, &[]).ready());
    installation.publish(january("P"));
    installation.close("2017-02-01");
    eventually("the offsets of the facts to expire", || {
        (installation.committed_offsets("facts", 2) == 0).then_some(())
    });

    assert_ends(&mut installation.command(&["audit", "--timeout", "5"]), 0, "different: 0");
    for worker in &workers {
        assert_eq!(worker.get("/api/v1/points/P/lines").0, 200);
    }
}
