//! Changelog records that are gone for good. A worker must stop, and leave its store as it was.

use crate::broker::{Broker, Fate};
use crate::connection::Connection;
use crate::disk::Disk;
use crate::story;
use meterflow_engine::Store;
use meterflow_worker::Place;
use meterflow_worker::log::{Failure, POSITION_KEY};
use meterflow_worker::repair::OwnRecord;
use meterflow_worker::task::Restore;
use meterflow_worker::topics::Topic;
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;

const CHANGELOG: (Topic, i32) = (Topic::Changelog, 0);

fn position(writes: Option<i64>) -> OwnRecord {
    let position = serde_json::json!({
        "format": 1, "place": place(), "lineage": 1, "inputs": [{"next": 0}, {"next": 0}, {"next": 0}],
        "close_read": 0, "close_settled": 0, "revised": [0, 0, 0], "closed_until": "2017-01-01",
    });
    OwnRecord { key: Some(POSITION_KEY.to_vec()), value: Some(position.to_string().into()), writes, follows: None }
}

fn place() -> Place {
    Place { cluster: "simulated".into(), prefix: "p".into(), partition: 0, partitions: 1 }
}

/// A published transaction of two writes, which the changelog has aborted. Its first write has this fate.
fn aborted_though_published(first_write: Fate, writes: Option<i64>) -> Broker {
    let mut broker = Broker::new(1, ChaCha8Rng::seed_from_u64(1), story::NOW, None);
    let follows = broker.append_record(CHANGELOG, position(Some(0)), Fate::Visible);
    broker.append(CHANGELOG, b"", None, Fate::Gone);
    broker.append(CHANGELOG, b"a", Some(b"1".to_vec()), first_write);
    broker.append(CHANGELOG, b"b", Some(b"2".to_vec()), Fate::Aborted);
    broker.append_record(CHANGELOG, position(writes), Fate::Aborted);
    broker.append(CHANGELOG, b"", None, Fate::Gone);
    broker.append_record(
        (Topic::Billing, 0),
        OwnRecord { follows: Some(follows), ..OwnRecord::default() },
        Fate::Visible,
    );
    broker
}

/// Starts again and again, as a worker does. Returns why it stopped, if it did, and its store.
fn restore(broker: Broker) -> (Option<String>, Arc<Disk>) {
    let broker = Rc::new(RefCell::new(broker));
    let disk = Arc::new(Disk::default());
    let attempt = || {
        let mut connection = Connection::new(broker.clone(), 0, disk.clone());
        let mut restore = Restore::begin(&mut connection, &*disk, &place())?;
        while !restore.step(&mut connection, &*disk)? {}
        Ok(())
    };
    loop {
        match attempt() {
            Ok(()) => return (None, disk),
            Err(Failure::Restart(_)) => {}
            Err(Failure::Rebuild(cause) | Failure::Fatal(cause)) => return (Some(cause), disk),
        }
    }
}

#[test]
fn an_aborted_transaction_is_written_again_only_if_it_is_whole() {
    // Format 1 did not count a transaction's writes.
    for writes in [Some(2), None] {
        let (stopped, disk) = restore(aborted_though_published(Fate::Aborted, writes));
        assert_eq!(stopped, None);
        assert_eq!(disk.get(b"a").unwrap(), Some(b"1".to_vec()));

        let (stopped, disk) = restore(aborted_though_published(Fate::Gone, writes));
        assert!(stopped.unwrap().contains("has lost the transaction after offset 0"));
        assert_eq!(disk.get(b"b").unwrap(), None);
    }
}

#[test]
fn a_changelog_that_is_shorter_than_its_billing_topic_says_stops_the_worker() {
    let mut broker = aborted_though_published(Fate::Aborted, Some(2));
    broker.append_record((Topic::Billing, 0), OwnRecord { follows: Some(90), ..OwnRecord::default() }, Fate::Visible);
    assert!(restore(broker).0.unwrap().contains("has lost its end"));
}

#[test]
fn a_changelog_with_no_start_gives_the_store_nothing() {
    for start in 1..=6 {
        let mut broker = aborted_though_published(Fate::Aborted, Some(2));
        broker.log(Topic::Changelog, 0).start = start;
        let (stopped, disk) = restore(broker);
        assert!(stopped.unwrap().contains("has lost its start"), "{start}");
        assert_eq!(disk.get(POSITION_KEY).unwrap(), None);
    }
}

#[test]
fn a_new_changelog_with_only_aborted_records_is_no_fresh_start() {
    let mut broker = Broker::new(1, ChaCha8Rng::seed_from_u64(1), story::NOW, None);
    // As `restore` writes it, with no header.
    broker.append((Topic::Billing, 0), b"P", None, Fate::Visible);
    broker.append_record(CHANGELOG, position(Some(0)), Fate::Aborted);
    broker.append(CHANGELOG, b"", None, Fate::Gone);
    assert!(restore(broker).0.unwrap().contains("recreated"));
}
