//! Primary X.10 to X.12: the year's peak, in whole kW, reprices the capacity of all the contract's months.

use crate::builder::*;

fn year() -> Story {
    Story::primary().heat("2017", 3000)
}

fn year_with_peak(kw: &str) -> Bills {
    year().peak("2017-01-10 08:15", kw).close("2018-01-01")
}

fn year_with_instant(kw: u32) -> Story {
    year().reading("2017-01-20 08:15", json!({"peak_kw": kw}))
}

#[test]
fn a_peak_that_rounds_to_the_capacity_is_free() {
    year_with_peak("400").assert_nothing("capacity_overrun", "2017");
    year_with_peak("400.4").assert_nothing("capacity_overrun", "2017");
}

#[test]
fn half_a_kilowatt_over_counts_as_one() {
    // 1 × 960
    assert_eq!(year_with_peak("400.5").amount("capacity_overrun", "2017"), "960.00");
}

#[test]
fn an_instantaneous_peak_is_free_while_95_percent_of_it_is_within_the_capacity() {
    // 421 × 0.95 = 399.95
    year_with_instant(421).close("2018-01-01").assert_nothing("capacity_overrun", "2017");
}

#[test]
fn an_instantaneous_peak_is_charged_once_95_percent_of_it_is_over_the_capacity() {
    // 422 × 0.95 = 400.9, so 1 × 960
    assert_eq!(year_with_instant(422).close("2018-01-01").amount("capacity_overrun", "2017"), "960.00");
}

#[test]
fn the_greater_of_the_two_kinds_of_peak_counts() {
    let with_quarter_hour = |kw| year_with_instant(600).peak("2017-01-10 08:15", kw).close("2018-01-01");
    // 600 × 0.95 = 570: 170 × 960, and then 171 × 960
    assert_eq!(with_quarter_hour(569).amount("capacity_overrun", "2017"), "163,200.00");
    assert_eq!(with_quarter_hour(571).amount("capacity_overrun", "2017"), "164,160.00");
}

#[test]
fn the_overrun_goes_out_when_the_month_of_the_peak_closes() {
    let close = |until| year().peak("2017-02-10 08:15", 500).close(until);
    close("2017-02-28").assert_not_yet("capacity_overrun", "2017");
    // 100 × 960
    assert_eq!(close("2017-03-01").amount("capacity_overrun", "2017"), "96,000.00");
}

#[test]
fn a_higher_peak_later_in_the_year_replaces_the_first() {
    let bills = year().peak("2017-01-10 08:15", 500).peak("2017-07-10 08:15", 520).close("2017-08-01");
    // 120 × 960
    assert_eq!(bills.amount("capacity_overrun", "2017"), "115,200.00");
}

#[test]
fn each_month_that_the_contract_touches_counts_whole() {
    let bills = Story::primary()
        .contract(json!({"from": "2017-07-31"}))
        .heat("2017-07-31..2018-01-01", 1500)
        .peak("2017-12-10 08:15", 500)
        .close("2018-01-01");
    // 100 × 960 × 6 / 12
    assert_eq!(bills.amount("capacity_overrun", "2017"), "48,000.00");
}

#[test]
fn the_price_factor_applies() {
    let bills =
        year().contract(json!({"energy_price_factor": "0.9"})).peak("2017-01-10 08:15", 500).close("2018-01-01");
    // 100 × 960 × 0.9
    assert_eq!(bills.amount("capacity_overrun", "2017"), "86,400.00");
}

#[test]
fn the_quantity_rate_has_no_overrun() {
    let bills = year().on_quantity_rate().peak("2017-01-10 08:15", 500).close("2018-01-01");
    bills.assert_nothing("capacity_overrun", "2017");
}

fn with_capacity_from_july(kw: u32) -> Story {
    year().next_contract(json!({"from": "2017-07-01", "capacity_kw": kw}))
}

#[test]
fn each_month_pays_for_what_its_own_capacity_lacks() {
    let overrun = |kw| with_capacity_from_july(kw).peak("2017-01-10 08:15", 500).close("2018-01-01");
    // 100 × 6 × 80, and then (100 × 6 + 200 × 6) × 80
    assert_eq!(overrun(520).amount("capacity_overrun", "2017"), "48,000.00");
    assert_eq!(overrun(300).amount("capacity_overrun", "2017"), "144,000.00");
}

#[test]
fn the_highest_peak_counts_and_not_the_greatest_excess() {
    let story = with_capacity_from_july(500).peak("2017-01-10 08:15", 450).peak("2017-11-10 08:15", 510);
    // (110 × 6 + 10 × 6) × 80
    assert_eq!(story.close("2018-01-01").amount("capacity_overrun", "2017"), "57,600.00");
}

#[test]
fn a_capacity_that_is_lowered_below_the_years_peak_is_overrun_from_its_own_month() {
    let close = |until| with_capacity_from_july(300).peak("2017-01-10 08:15", 380).close(until);
    close("2017-07-01").assert_not_yet("capacity_overrun", "2017");
    // 80 × 6 × 80
    assert_eq!(close("2017-08-01").amount("capacity_overrun", "2017"), "38,400.00");
}

#[test]
fn a_later_price_leaves_the_overrun_alone() {
    let story = year().prices_from("2017-07-01", json!({"capacity_kw_year": 1200})).peak("2017-01-10 08:15", 500);
    // 100 × 960
    assert_eq!(story.close("2018-01-01").amount("capacity_overrun", "2017"), "96,000.00");
}

#[test]
fn months_that_an_interruption_frees_of_the_capacity_charge_are_free_of_the_overrun() {
    let story = year()
        .fact("supply_fault", json!({"from": at("2017-03-10"), "to": at("2017-05-20")}))
        .peak("2017-01-10 08:15", 500);
    // All but April and May: 100 × 10 × 80
    assert_eq!(story.close("2018-01-01").amount("capacity_overrun", "2017"), "80,000.00");
}

#[test]
fn a_year_has_twelve_months_whatever_day_they_start_on() {
    let story = year().contract(json!({"month_starts_on": 15})).peak("2017-01-05 08:15", 500);
    // 100 × 12 × 80
    assert_eq!(story.close("2018-01-01").amount("capacity_overrun", "2017"), "96,000.00");
}

#[test]
fn a_version_that_cannot_be_settled_does_not_shorten_the_year() {
    let story = year().next_contract(json!({"from": "2017-07-01", "terms": "mistyped"})).peak("2017-01-10 08:15", 500);
    assert!(story.close("2017-02-01").periods_with("capacity_overrun").is_empty());
}
