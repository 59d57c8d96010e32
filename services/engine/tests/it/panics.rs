//! A panic in a visit holds that point alone, is reported, and is tried again later.

use crate::driver::Driver;
use crate::inputs::*;
use meterflow_engine::{Direction, MemoryStore, OnRecord, Options, Store, StoreError, Writes};
use meterflow_model::events::SignalKind;
use meterflow_model::time::{HOUR, MINUTE, SECOND};
use serde_json::json;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// Stands in for a bug: until it is repaired, it panics when a visit reads the settled periods of `P`.
#[derive(Default)]
struct BuggyStore {
    records: MemoryStore,
    is_repaired: AtomicBool,
}

impl Store for BuggyStore {
    fn get(&self, key: &[u8]) -> Result<Option<Vec<u8>>, StoreError> {
        assert!(key != b"bP" || self.is_repaired.load(Ordering::Relaxed), "a planted bug");
        self.records.get(key)
    }

    fn scan(&self, from: &[u8], to: &[u8], direction: Direction, each: &mut OnRecord<'_>) -> Result<(), StoreError> {
        self.records.scan(from, to, direction, each)
    }

    fn write(&self, writes: &Writes) -> Result<(), StoreError> {
        self.records.write(writes)
    }
}

/// January's readings of the points `P` and `Q`. It is not live, so that no silence causes a visit.
fn two_points(store: Arc<BuggyStore>) -> Driver {
    let mut driver = Driver::on_store(store, Options { live: false, ..Options::default() });
    driver.send([tariff(json!({}))]);
    for point in ["P", "Q"] {
        let inputs = [contract(json!({})), energy("2017-01-01", 10), energy("2017-02-01", 110)];
        driver.send(inputs.map(|input| with(input, json!({"point": point}))));
    }
    driver
}

/// January is closed, `P` is held by the bug, and then the bug is repaired.
fn held_by_a_passing_bug() -> Driver {
    let store = Arc::new(BuggyStore::default());
    let mut driver = two_points(store.clone());
    driver.allows_panics = true;
    driver.close("2017-02-01");
    driver.allows_panics = false;
    store.is_repaired.store(true, Ordering::Relaxed);
    driver
}

#[test]
#[should_panic(expected = "the engine caught a panic")]
fn a_panic_that_the_engine_catches_fails_a_test() {
    two_points(Arc::default()).close("2017-02-01");
}

#[test]
fn the_point_is_held_and_the_others_go_on() {
    let driver = held_by_a_passing_bug();
    driver.assert_signal(SignalKind::LineHeld, "a bug in meterflow");
    assert_eq!(driver.engine.point_status("P", driver.now).unwrap().held_lines, 1);
    assert_eq!(driver.amount("P/energy"), "0.00");
    assert_eq!(driver.amount("Q/energy"), "30000.00");
}

#[test]
fn it_is_tried_again_after_an_hour() {
    let mut driver = held_by_a_passing_bug();
    assert_eq!(driver.round_after(HOUR - SECOND), 0);
    assert_eq!(driver.round_after(MINUTE), 1);
    assert_eq!(driver.amount("P/energy"), "30000.00");
}

#[test]
fn a_change_brings_the_next_try_forward() {
    let mut driver = held_by_a_passing_bug();
    driver.send([energy("2017-02-02", 111)]);
    assert_eq!(driver.round_after(MINUTE), 1);
    assert_eq!(driver.amount("P/energy"), "30000.00");
}
