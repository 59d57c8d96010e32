//! A broker that loses a transaction's marker, made so by cutting the marker out of its files.

use crate::raw::WAIT;
use crate::support::*;
use meterflow_worker::topics::Topic;
use rdkafka::producer::{BaseProducer, Producer};
use std::path::Path;

/// The topics that the one transaction of a scene writes to.
const WRITTEN: [Topic; 4] = [Topic::Changelog, Topic::Billing, Topic::Measurements, Topic::Rejected];

struct Scene {
    /// Where the marker is lost.
    lost: &'static [Topic],
    /// Where a worker has written a filler, and died before it could end that transaction.
    died_repairing: Option<Topic>,
    /// What the next worker must say.
    repair: &'static str,
}

const fn scene(lost: &'static [Topic], died_repairing: Option<Topic>, repair: &'static str) -> Scene {
    Scene { lost, died_repairing, repair }
}

const SCENES: [Scene; 7] = [
    scene(&[Topic::Changelog], None, "ending it: Commit"),
    scene(&[Topic::Billing, Topic::Rejected], None, "billing [0] again"),
    scene(&[Topic::Changelog, Topic::Billing], None, "billing [0] again"),
    scene(&[Topic::Changelog, Topic::Measurements], None, "measurements [0] again"),
    scene(&WRITTEN, None, "changelog [0]; ending it: Abort"),
    scene(&[Topic::Changelog], Some(Topic::Changelog), "writing them again"),
    scene(&[Topic::Changelog, Topic::Billing], Some(Topic::Changelog), "billing [0] again"),
];

const ONLY: [&str; 2] = ["--instance-id", "only"];

/// The broker must be down. Without its snapshots, it learns of open transactions from the records alone.
fn lose_last_marker(cluster: &Path, topic: &str) {
    const MARKER_BYTES: usize = 78;
    const ATTRIBUTES_AT: usize = 22;
    const TRANSACTIONAL_CONTROL: u8 = 0x30;
    for entry in std::fs::read_dir(cluster.join(format!("0/data/{topic}-0"))).unwrap() {
        let path = entry.unwrap().path();
        match path.extension().and_then(|extension| extension.to_str()) {
            Some("snapshot") => std::fs::remove_file(path).unwrap(),
            Some("log") => {
                let batches = std::fs::read(&path).unwrap();
                let (kept, marker) = batches.split_at(batches.len() - MARKER_BYTES);
                assert_eq!(marker[ATTRIBUTES_AT] & TRANSACTIONAL_CONTROL, TRANSACTIONAL_CONTROL, "{topic}");
                std::fs::write(path, kept).unwrap();
            }
            _ => {}
        }
    }
}

/// With commits a minute apart, all the work goes into the one that ends the worker.
fn bill_january_in_one_transaction(brokers: &str) -> Installation {
    let installation = Installation::without_topics(brokers);
    run(&mut installation.command(&["topics", "create", "--partitions", "1"]));
    installation.publish(january("P"));
    installation.send_raw(&installation.client(&[]), "readings", [(None, Some(&b"nonsense"[..]))]);
    run(&mut installation.command(&["close", "--until", "2017-02-01"]));
    let mut worker = installation.worker("state", &[ONLY, ["--commit-interval-ms", "60000"]].concat());
    eventually("the bill", || worker.get("/api/v1/points/P/lines").1.contains("30000.00").then_some(()));
    worker.signal("TERM");
    assert_eq!(worker.exit(), Some(0));
    // A worker stores no transaction whose marker it has not seen.
    std::fs::remove_dir_all(&worker.state).unwrap();
    installation
}

/// A producer that is dropped does not end its transaction.
fn begin_a_repair_and_die(installation: &Installation, topic: Topic) {
    let producer: BaseProducer = installation.client(&[("transactional.id", &installation.topic("workers.0"))]);
    producer.init_transactions(WAIT).and_then(|()| producer.begin_transaction()).unwrap();
    installation.send_raw(&producer, topic.name(), [(Some(&b"~filler"[..]), Some(&b""[..]))]);
}

#[test]
fn a_transaction_that_the_broker_leaves_hanging_is_seen_once() {
    let cluster = tempfile::tempdir().unwrap();
    let brokers = run(kafka_script().arg("start").arg(cluster.path()));
    let installations = SCENES.map(|_| bill_january_in_one_transaction(brokers.trim()));
    let measured = installations.each_ref().map(|installation| installation.events("measurements").len());

    run(kafka_script().arg("stop").arg(cluster.path()));
    for (installation, Scene { lost, .. }) in installations.iter().zip(SCENES) {
        for topic in lost.iter() {
            lose_last_marker(cluster.path(), &installation.topic(&topic.to_string()));
        }
    }
    run(kafka_script().arg("node").arg(cluster.path()).arg("0"));

    let deaths = installations
        .iter()
        .zip(SCENES)
        .filter_map(|(installation, scene)| Some((installation, scene.died_repairing?)));
    for (installation, topic) in deaths {
        begin_a_repair_and_die(installation, topic);
    }

    let workers = installations.each_ref().map(|installation| installation.worker("state", &ONLY));
    for (((installation, worker), Scene { lost, repair, .. }), measured) in
        installations.iter().zip(workers).zip(SCENES).zip(measured)
    {
        let worker = worker.ready();
        installation.close("2017-02-01");
        assert_eq!(net(&installation.billing()), net(&settle(january("P"), "2017-02-01")), "{lost:?}");
        assert_eq!(installation.events("measurements").len(), measured, "{lost:?}");
        assert_eq!(installation.events("rejected").len(), 1, "{lost:?}");
        assert!(worker.log().contains(repair), "{lost:?}");

        // The repair is not repeated, and a new disk agrees with what consumers have seen.
        let state = worker.state.clone();
        drop(worker);
        std::fs::remove_dir_all(state).unwrap();
        let _worker = installation.worker("state", &ONLY);
        let late = reading("P", "2017-02-01T00:00:00+01:00", r#"120,"revision":2"#);
        installation.publish(&late);
        installation.assert_bills_as_files_do(&[january("P"), late].join("\n"));
    }
    run(kafka_script().arg("stop").arg(cluster.path()));
}

/// Another producer's open transaction looks just like a marker that has not come.
#[test]
fn no_transaction_begins_until_the_last_can_be_read() {
    let installation = Installation::new(1);
    let worker = installation.worker("state", &[]).ready();
    let stranger: BaseProducer = installation.client(&[("transactional.id", &installation.prefix)]);
    stranger.init_transactions(WAIT).and_then(|()| stranger.begin_transaction()).unwrap();
    installation.send_raw(&stranger, "billing", [(None, Some(&b"open"[..]))]);

    installation.publish(january("P"));
    eventually("the cause", || worker.get("/readyz").1.contains("holds back offsets 0 to 0").then_some(()));
    assert!(worker.log().contains("a transaction stays open"));

    stranger.abort_transaction(WAIT).unwrap();
    installation.assert_bills_as_files_do(&january("P"));
}
