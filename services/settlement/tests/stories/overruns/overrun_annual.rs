//! Veolia 13.2 e: the year's worst day above the contracted capacity, weighted by how far heating went over.

use crate::builder::*;

fn year() -> Story {
    Story::veolia().heat("2017", 3000)
}

fn year_with_peak(time: &str, kw: u32) -> Bills {
    year().peak(time, kw).close("2018-01-01")
}

fn fault_until_three_o_clock() -> Story {
    year().fact("supply_fault", json!({"from": at("2017-01-10 01:00"), "to": at("2017-01-10 03:00")}))
}

#[test]
fn a_peak_at_or_under_the_capacity_is_free() {
    year_with_peak("2017-01-10 08:15", 399).assert_nothing("capacity_overrun", "2017");
    year_with_peak("2017-01-10 08:15", 400).assert_nothing("capacity_overrun", "2017");
}

#[test]
fn one_kilowatt_over_is_charged() {
    // 1 × 960 × 401 / 400
    assert_eq!(year_with_peak("2017-01-10 08:15", 401).amount("capacity_overrun", "2017"), "962.40");
}

#[test]
fn the_factor_grows_until_three_times_the_capacity() {
    // 799 × 960 × 1,199 / 400
    assert_eq!(year_with_peak("2017-01-10 08:15", 1199).amount("capacity_overrun", "2017"), "2,299,202.40");
    // 800 × 960 × 3
    assert_eq!(year_with_peak("2017-01-10 08:15", 1200).amount("capacity_overrun", "2017"), "2,304,000.00");
}

#[test]
fn beyond_three_times_the_capacity_the_factor_stays_at_three() {
    // 801 × 960 × 3
    assert_eq!(year_with_peak("2017-01-10 08:15", 1201).amount("capacity_overrun", "2017"), "2,306,880.00");
}

#[test]
fn only_the_worst_day_is_charged() {
    let bills = year()
        .peak("2017-01-10 08:15", 450)
        .peak("2017-02-10 08:15", 500)
        .peak("2017-12-10 08:15", 480)
        .close("2018-01-01");
    // 100 × 960 × 500 / 400
    assert_eq!(bills.amount("capacity_overrun", "2017"), "120,000.00");
}

#[test]
fn the_last_quarter_hour_of_february_and_the_first_of_december_count() {
    assert_eq!(year_with_peak("2017-03-01 00:00", 500).amount("capacity_overrun", "2017"), "120,000.00");
    assert_eq!(year_with_peak("2017-12-01 00:15", 500).amount("capacity_overrun", "2017"), "120,000.00");
}

#[test]
fn the_first_quarter_hour_of_march_and_the_last_of_november_do_not_count() {
    year_with_peak("2017-03-01 00:15", 500).assert_nothing("capacity_overrun", "2017");
    year_with_peak("2017-12-01 00:00", 500).assert_nothing("capacity_overrun", "2017");
}

#[test]
fn for_hot_water_every_month_counts() {
    let bills = year().contract(json!({"use": "hot_water"})).peak("2017-07-10 08:15", 500).close("2018-01-01");
    assert_eq!(bills.amount("capacity_overrun", "2017"), "120,000.00");
}

#[test]
fn the_maxima_of_two_meters_add_though_they_fall_hours_apart() {
    let bills = year()
        .contract(json!({"use": "mixed", "hot_water_meter": true}))
        .heat_on("hot_water", "2017", 500)
        .peak("2017-01-10 08:15", 350)
        .peak_on("hot_water", "2017-01-10 20:15", 100)
        .close("2018-01-01");
    // The factor goes by heating alone: 50 × 960 × 350 / 400
    assert_eq!(bills.amount("capacity_overrun", "2017"), "42,000.00");
}

#[test]
fn the_register_alone_can_prove_a_peak() {
    let bills = Story::veolia()
        .heat("2017-01-01..2017-01-10 08:00", 220)
        .heat("2017-01-10 08:00..2017-01-10 08:15", "0.45")
        .heat("2017-01-10 08:15..2018-01-01", 8000)
        .close("2018-01-01");
    // 0.45 GJ in 900 s is 500 kW
    assert_eq!(bills.amount("capacity_overrun", "2017"), "120,000.00");
}

#[test]
fn a_peak_within_five_hours_of_a_supply_fault_is_excused() {
    let bills = fault_until_three_o_clock().peak("2017-01-10 08:00", 500).close("2018-01-01");
    bills.assert_nothing("capacity_overrun", "2017");
}

#[test]
fn a_peak_five_hours_after_a_supply_fault_is_charged() {
    let bills = fault_until_three_o_clock().peak("2017-01-10 08:15", 500).close("2018-01-01");
    assert_eq!(bills.amount("capacity_overrun", "2017"), "120,000.00");
}

#[test]
fn a_peak_that_a_protocol_strikes_is_not_charged() {
    let bills = year()
        .peak("2017-01-10 08:15", 500)
        .fact("peak_protocol", json!({"time": at("2017-01-10 08:15"), "verdict": "struck"}))
        .close("2018-01-01");
    bills.assert_nothing("capacity_overrun", "2017");
}

#[test]
fn the_supplier_may_waive_the_overrun() {
    let bills = year()
        .peak("2017-01-10 08:15", 500)
        .fact("waiver", json!({"period": "2017", "code": "capacity_overrun", "reason": "a first offence"}))
        .close("2018-01-01");
    bills.assert_nothing("capacity_overrun", "2017");
}

#[test]
fn the_overrun_waits_for_the_close_of_the_year() {
    year().peak("2017-01-10 08:15", 500).close("2017-12-31").assert_not_yet("capacity_overrun", "2017");
}

#[test]
fn the_quantity_rate_has_no_overrun() {
    let bills = year().on_quantity_rate().peak("2017-01-10 08:15", 500).close("2018-01-01");
    bills.assert_nothing("capacity_overrun", "2017");
}

#[test]
fn a_calendar_year_has_one_overrun_whatever_day_its_months_start_on() {
    let bills = year()
        .contract(json!({"month_starts_on": 15}))
        .peak("2017-01-05 08:15", 500)
        .peak("2017-01-20 08:15", 480)
        .close("2018-01-01");
    // 100 × 960 × 1.25
    assert_eq!(bills.line("capacity_overrun", "2017").amount.to_string(), "120000.00");
    // 5 January is in the billing month of December 2016.
    assert_eq!(bills.periods_with("capacity_overrun"), ["2017"]);
}

#[test]
fn a_new_version_or_new_terms_with_the_rule_start_no_second_overrun() {
    let rule =
        "[[rule]]\nuse = 'overrun_annual'\nclause = '1'\nwatched_months = [12]\nfactor_cap = 3\nexcused_hours = 0";
    let bills = year()
        .next_contract(json!({"from": "2017-07-01"}))
        .own_terms(rule)
        .peak("2017-01-10 08:15", 500)
        .peak("2017-12-10 08:15", 480)
        .close("2018-01-01");
    // 100 × 960 × 1.25
    assert_eq!(bills.amount("capacity_overrun", "2017"), "120,000.00");
}

#[test]
fn a_leaver_and_a_newcomer_each_have_their_own() {
    let story = || year().handed_over("2017-04-01", "D").peak("2017-01-10 08:15", 500).peak("2017-12-10 08:15", 480);
    // The leaver's goes out with their last month: 100 × 960 × 1.25
    assert_eq!(story().close("2017-04-01").amount("capacity_overrun", "2017"), "120,000.00");
    // 80 × 960 × 1.2
    assert_eq!(story().close("2018-01-01").amount_for("D", "capacity_overrun", "2017"), "92,160.00");
}

#[test]
fn payers_who_come_and_go_share_one_overrun_by_who_was_there_on_its_day() {
    let story = year().with_a_payer_replaced("2017-07-01").peak("2017-01-10 08:15", 480).peak("2017-12-10 08:15", 500);
    let bills = story.close("2018-01-01");
    // 100 × 960 × 1.25, half each for A and D
    assert_eq!(bills.amount("capacity_overrun", "2017"), "120,000.00");
    assert_eq!(bills.amount_for("D", "capacity_overrun", "2017"), "60,000.00");
}

#[test]
fn later_joint_payers_do_not_join_the_years_of_two_earlier_customers() {
    let payers = json!([{"customer": "C", "floor_area_m2": 500}, {"customer": "D", "floor_area_m2": 500}]);
    let bills = year()
        .handed_over("2017-02-01", "D")
        .next_contract(json!({"from": "2017-10-01", "customer": null, "payers": payers}))
        .peak("2017-01-10 08:15", 500)
        .peak("2017-02-10 08:15", 480)
        .close("2018-01-01");
    // 100 × 960 × 1.25, and 80 × 960 × 1.2
    assert_eq!(bills.amount_for("C", "capacity_overrun", "2017"), "120,000.00");
    assert_eq!(bills.amount_for("D", "capacity_overrun", "2017"), "92,160.00");
}
