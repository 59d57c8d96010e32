//! When a worker's rounds visit a point: after its changes pause, after a burst of late readings, and at a silence.

use crate::driver::Driver;
use crate::inputs::*;
use meterflow_model::events::SignalKind;
use meterflow_model::time::{HOUR, MINUTE, SECOND};
use serde_json::json;

#[test]
fn a_changed_point_is_visited_once_it_has_been_quiet() {
    let mut driver = Driver::new([]);
    driver.send([energy(driver.now, 1)]);
    assert_eq!(driver.round_after(1499), 0);
    assert_eq!(driver.round_after(1), 1);
    assert_eq!(driver.round_after(MINUTE), 0);
}

#[test]
fn a_point_that_keeps_changing_is_visited_after_30_seconds() {
    let mut driver = Driver::new([]);
    for second in 1..=30 {
        driver.send([energy(driver.now, second)]);
        assert_eq!(driver.round_after(SECOND), usize::from(second == 30), "second {second}");
    }
}

#[test]
fn a_closed_month_is_revised_when_late_readings_pause() {
    let mut driver = Driver::with_contract(json!({}), [energy("2017-01-01", 10), energy("2017-02-01", 110)]);
    driver.close("2017-02-01");
    driver.send([with(energy("2017-02-01", 120), json!({"revision": 1}))]);
    driver.round_after(2999);
    assert_eq!(driver.amount("energy"), "30000.00");
    driver.round_after(1);
    assert_eq!(driver.amount("energy"), "33000.00");
}

#[test]
fn a_gap_opens_after_three_intervals_and_closes_at_the_next_reading() {
    let mut driver = Driver::new([]);
    driver.send([energy(driver.now, 1)]);
    driver.round_after(45 * MINUTE - 1);
    driver.assert_no_signal(SignalKind::GapOpened);
    driver.round_after(1);
    driver.round_after(HOUR);
    assert_eq!(driver.signals_of(SignalKind::GapOpened).len(), 1);

    driver.send([energy(driver.now, 2)]);
    driver.round_after(SECOND);
    driver.assert_signal(SignalKind::GapClosed, "main speaks again");
}
