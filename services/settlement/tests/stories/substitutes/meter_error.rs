//! Veolia 5.3, PT B §4(3), primary V.2, Polish §36.3: the quantities of a meter that a test found to read high or low.

use crate::builder::*;

fn ten_gj_a_day_with_error(error: Value) -> Bills {
    Story::primary().heat_each_day("2017-01-01..2017-04-01", 10).fact("meter_error", error).close("2017-04-01")
}

#[test]
fn a_meter_that_reads_high_is_corrected_down() {
    let bills = Story::primary()
        .heat("2017-01", 1060)
        .fact("meter_error", json!({"percent": 6, "from": "2017-01-01", "to": "2017-02-01"}))
        .close("2017-02-01");
    // 1,060 / 1.06 × 300
    assert_eq!(bills.amount("energy", "2017-01"), "300,000.00");
}

#[test]
fn a_meter_that_reads_low_is_corrected_up() {
    let bills = Story::primary()
        .heat("2017-01", 960)
        .fact("meter_error", json!({"percent": -4, "from": "2017-01-01", "to": "2017-02-01"}))
        .close("2017-02-01");
    // 960 / 0.96 × 300
    assert_eq!(bills.amount("energy", "2017-01"), "300,000.00");
}

#[test]
fn only_the_days_of_the_error_are_corrected() {
    let bills = ten_gj_a_day_with_error(json!({"percent": 25, "from": "2017-01-22", "to": "2017-02-01"}));
    // (210 + 100 / 1.25) × 300, and then 280 × 300
    assert_eq!(bills.amount("energy", "2017-01"), "87,000.00");
    assert_eq!(bills.amount("energy", "2017-02"), "84,000.00");
}

#[test]
fn an_error_of_unknown_start_runs_from_the_previous_monthly_reading() {
    let bills = ten_gj_a_day_with_error(json!({"percent": 25, "to": "2017-02-15"}));
    // 310 × 300, and then (140 / 1.25 + 140) × 300
    assert_eq!(bills.amount("energy", "2017-01"), "93,000.00");
    assert_eq!(bills.amount("energy", "2017-02"), "75,600.00");
}

#[test]
fn an_error_of_unknown_start_that_ends_on_the_first_covers_the_month_before() {
    let bills = ten_gj_a_day_with_error(json!({"percent": 25, "to": "2017-03-01"}));
    // 310 × 300, and then 280 / 1.25 × 300
    assert_eq!(bills.amount("energy", "2017-01"), "93,000.00");
    assert_eq!(bills.amount("energy", "2017-02"), "67,200.00");
}

#[test]
fn an_error_of_the_hot_water_meter_leaves_the_main_one_alone() {
    let bills = Story::veolia()
        .contract(json!({"use": "mixed", "hot_water_meter": true}))
        .heat("2017-01", 100)
        .heat_on("hot_water", "2017-01", 25)
        .fact("meter_error", json!({"channel": "hot_water", "percent": 25, "to": "2017-02-01"}))
        .close("2017-02-01");
    // (100 + 25 / 1.25) × 300
    assert_eq!(bills.amount("energy", "2017-01"), "36,000.00");
}

#[test]
fn a_peak_is_corrected_too() {
    let bills = Story::primary()
        .heat("2017-01", 500)
        .peak("2017-01-10 08:15", 550)
        .fact("meter_error", json!({"percent": 10, "to": "2017-02-01"}))
        .close("2017-02-01");
    // (550 / 1.1 − 400) × 960
    assert_eq!(bills.amount("capacity_overrun", "2017"), "96,000.00");
}
