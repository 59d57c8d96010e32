//! An annual advance is set off once, wherever the customer's year ends.

use crate::driver::Driver;
use crate::inputs::*;
use meterflow_model::{Days, Period};
use meterflow_statement::Statement;
use serde_json::{Value, json};

/// Its advance is (400 × 960 + 1,200 × 300) × 1.15 × 9 % = 77,004.
fn ending(to: Option<&str>) -> Value {
    contract(json!({"advance": "annual", "diagram": {"agreed_gj": vec![100; 12]}, "to": to}))
}

fn closed_until(until: &str) -> Driver {
    let mut driver =
        Driver::new([tariff(json!({})), ending(None), energy("2017-01-01", 0), energy("2018-01-01", 1200)]);
    driver.close(until);
    driver
}

/// Of each month of 2017 that sets anything off.
fn set_offs(driver: &Driver) -> Vec<String> {
    let mut set_offs = Vec::new();
    for month in Days::year(2017).months() {
        let advances = Statement::new("C", Period::Month(month), &driver.events).advances;
        set_offs.extend(advances.iter().map(|advance| format!("{month}: {}", advance.amount)));
    }
    set_offs
}

#[test]
fn a_leavers_last_month_sets_it_off() {
    let mut driver = closed_until("2017-03-01");
    driver.send([ending(Some("2017-04-01"))]).close("2017-04-01").close("2018-01-01");
    assert_eq!(set_offs(&driver), ["2017-03: 77004.00"]);
    let moved = driver.last("advance");
    assert!(moved.delta.is_zero() && moved.reason.starts_with("its set-off moves to 2017-03"), "{moved:?}");
}

#[test]
fn after_a_back_dated_end_the_next_month_sets_it_off() {
    let mut driver = closed_until("2017-07-01");
    driver.send([ending(Some("2017-04-01"))]).close("2017-07-01").close("2017-08-01").close("2018-01-01");
    assert_eq!(set_offs(&driver), ["2017-07: 77004.00"]);
}

#[test]
fn an_end_that_is_withdrawn_in_time_leaves_it_to_december() {
    let mut driver = closed_until("2017-07-01");
    driver.send([ending(Some("2017-04-01"))]).close("2017-07-01");
    driver.send([ending(None)]).close("2017-08-01").close("2017-12-31");
    assert_eq!(set_offs(&driver), ["2017-12: 77004.00"]);
}

#[test]
fn an_end_that_is_withdrawn_too_late_does_not_set_it_off_again() {
    let mut driver = closed_until("2017-03-01");
    driver.send([ending(Some("2017-04-01"))]).close("2017-04-01");
    driver.send([ending(None)]).close("2017-12-31");
    assert_eq!(set_offs(&driver), ["2017-03: 77004.00"]);
}

#[test]
fn one_who_left_without_notice_has_it_set_off_when_the_next_customer_comes() {
    let left = contract(json!({
        "terms": "cz-primary", "to": "2017-04-01", "left_without_notice": true,
        "advances": [{"period": "2017", "amount": 50_000}],
    }));
    let next = contract(json!({"terms": "cz-primary", "from": "2017-06-01", "customer": "D"}));
    let mut driver = Driver::new([tariff(json!({})), left, next, energy("2017-01-01", 0), energy("2018-01-01", 1200)]);
    driver.close("2017-05-01").close("2017-06-01").close("2018-01-01");
    assert_eq!(set_offs(&driver), ["2017-05: 50000.00"]);
}

#[test]
fn another_due_day_is_a_revision_of_nothing() {
    let due_on = |day: &str| contract(json!({"advances": [{"period": "2017", "amount": 50_000, "due": day}]}));
    let mut driver = Driver::new([tariff(json!({})), due_on("2017-01-20")]);
    driver.close("2017-01-01").send([due_on("2017-02-20")]).close("2017-01-01");
    let revised = driver.last("advance");
    assert!(revised.delta.is_zero() && revised.due == "2017-02-20".parse().ok(), "{revised:?}");
}
