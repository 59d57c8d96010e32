//! Changelog records that are gone for good. A worker must stop, and leave its store as it was.

use crate::broker::{Broker, SharedBroker, Visibility, identity};
use crate::connection::Connection;
use crate::disk::Disk;
use crate::story;
use meterflow_engine::Store;
use meterflow_worker::task::repair::RawRecord;
use meterflow_worker::task::{Failure, POSITION_KEY, Restore};
use meterflow_worker::topics::{Offset, Topic};
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;

fn empty_broker() -> Broker {
    Broker::new(1, ChaCha8Rng::seed_from_u64(1), story::NOW, None)
}

/// `writes` is its header, which format 1 did not have.
fn append_position(broker: &mut Broker, writes: Option<i64>, visibility: Visibility) -> Offset {
    let json = serde_json::json!({
        "format": 1, "place": identity(0, 1), "lineage": 1, "inputs": [{"next": 0}, {"next": 0}, {"next": 0}],
        "close_read": 0, "close_settled": 0, "revised": [0, 0, 0], "closed_until": "2017-01-01",
    });
    let record =
        RawRecord { key: Some(POSITION_KEY.to_vec()), value: Some(json.to_string().into()), writes, follows: None };
    let offset = broker.append_record(Topic::Changelog, 0, record, visibility);
    broker.append_marker(Topic::Changelog, 0);
    offset
}

fn append_billing_event(broker: &mut Broker, follows: Offset) {
    let record = RawRecord { follows: Some(follows), ..RawRecord::default() };
    broker.append_record(Topic::Billing, 0, record, Visibility::Visible);
}

/// A published transaction that wrote the keys `a` and `b`, and that the changelog has aborted.
fn aborted_though_published(write_of_a: Visibility, writes: Option<i64>) -> Broker {
    let mut broker = empty_broker();
    let follows = append_position(&mut broker, Some(0), Visibility::Visible);
    broker.append(Topic::Changelog, 0, b"a", Some(b"1"), write_of_a);
    broker.append(Topic::Changelog, 0, b"b", Some(b"2"), Visibility::Aborted);
    append_position(&mut broker, writes, Visibility::Aborted);
    append_billing_event(&mut broker, follows);
    broker
}

struct Recovery {
    /// `None` if the worker could go on.
    stop_cause: Option<String>,
    disk: Arc<Disk>,
}

/// Starts again after each failure that passes, as a worker does.
fn recover(broker: Broker) -> Recovery {
    let broker = Rc::new(RefCell::new(broker));
    let disk = Arc::new(Disk::default());
    loop {
        match restore_once(&broker, &disk) {
            Ok(()) => return Recovery { stop_cause: None, disk },
            Err(Failure::Restart(_)) => {}
            Err(Failure::Rebuild(cause) | Failure::Fatal(cause)) => return Recovery { stop_cause: Some(cause), disk },
        }
    }
}

fn restore_once(broker: &SharedBroker, disk: &Arc<Disk>) -> Result<(), Failure> {
    let mut connection = Connection::new(broker.clone(), 0, disk.clone());
    let mut restore = Restore::begin(&mut connection, &**disk, &identity(0, 1))?;
    while !restore.step(&mut connection, &**disk)? {}
    Ok(())
}

#[test]
fn an_aborted_transaction_is_written_again_only_if_it_is_whole() {
    for writes in [Some(2), None] {
        let whole = recover(aborted_though_published(Visibility::Aborted, writes));
        assert_eq!(whole.stop_cause, None);
        assert_eq!(whole.disk.get(b"a").unwrap(), Some(b"1".to_vec()));

        let compacted = recover(aborted_though_published(Visibility::Gone, writes));
        assert!(compacted.stop_cause.unwrap().contains("has lost the transaction after offset 0"));
        assert_eq!(compacted.disk.get(b"b").unwrap(), None);
    }
}

#[test]
fn a_changelog_that_is_shorter_than_its_billing_topic_says_stops_the_worker() {
    let mut broker = aborted_though_published(Visibility::Aborted, Some(2));
    append_billing_event(&mut broker, 90);
    assert!(recover(broker).stop_cause.unwrap().contains("has lost its end"));
}

#[test]
fn a_changelog_with_no_start_gives_the_store_nothing() {
    for start in 1..=6 {
        let mut broker = aborted_though_published(Visibility::Aborted, Some(2));
        broker.partition(Topic::Changelog, 0).start = start;
        let recovery = recover(broker);
        assert!(recovery.stop_cause.unwrap().contains("has lost its start"), "{start}");
        assert_eq!(recovery.disk.get(POSITION_KEY).unwrap(), None);
    }
}

#[test]
fn a_new_changelog_with_only_aborted_records_is_no_fresh_start() {
    let mut broker = empty_broker();
    // As `meterflow restore` writes it, with no header.
    broker.append(Topic::Billing, 0, b"P", None, Visibility::Visible);
    append_position(&mut broker, Some(0), Visibility::Aborted);
    assert!(recover(broker).stop_cause.unwrap().contains("recreated"));
}
