//! PT C II.12 A: each month's largest excess over the day's allowance. A kW costs 960 / 12 × 1.25 = 100.
//! Below −12 °C, the allowance for the 300 kW of heating is corrected.

use crate::builder::*;

fn january_at(celsius: i32) -> Story {
    Story::pt().heat("2017-01", 500).weather("2017-01", celsius)
}

fn with_peak(story: Story, kw: u32) -> Bills {
    story.peak("2017-01-10 08:15", kw).close("2017-02-01")
}

#[test]
fn a_peak_at_or_under_the_capacity_is_free() {
    with_peak(january_at(0), 399).assert_nothing("capacity_overrun", "2017-01");
    with_peak(january_at(0), 400).assert_nothing("capacity_overrun", "2017-01");
}

#[test]
fn one_kilowatt_over_is_charged() {
    assert_eq!(with_peak(january_at(0), 401).amount("capacity_overrun", "2017-01"), "100.00");
}

#[test]
fn each_month_pays_for_its_own_worst_day() {
    let bills = Story::pt()
        .heat("2017", 3000)
        .weather("2017", 0)
        .peak("2017-01-10 08:15", 500)
        .peak("2017-01-20 08:15", 450)
        .peak("2017-07-10 08:15", 420)
        .close("2017-08-01");
    // 100 × 100 and 20 × 100
    assert_eq!(bills.amount("capacity_overrun", "2017-01"), "10,000.00");
    assert_eq!(bills.amount("capacity_overrun", "2017-07"), "2,000.00");
}

#[test]
fn down_to_minus_12_degrees_the_allowance_is_the_capacity() {
    assert_eq!(with_peak(january_at(-11), 401).amount("capacity_overrun", "2017-01"), "100.00");
    assert_eq!(with_peak(january_at(-12), 401).amount("capacity_overrun", "2017-01"), "100.00");
}

#[test]
fn as_printed_a_colder_day_lowers_the_allowance() {
    // 100 + 300 × 32 / 33 = 390.909 are allowed: 9.0909 × 100
    assert_eq!(with_peak(january_at(-13), 400).amount("capacity_overrun", "2017-01"), "909.09");
}

#[test]
fn a_peak_at_the_lowered_allowance_is_free() {
    // 100 + 300 × 32 / 40 = 340
    with_peak(january_at(-20), 340).assert_nothing("capacity_overrun", "2017-01");
    assert_eq!(with_peak(january_at(-20), 341).amount("capacity_overrun", "2017-01"), "100.00");
}

#[test]
fn the_physical_correction_raises_the_allowance_instead() {
    let physical = || january_at(-20).contract(json!({"cold_correction": "physical"}));
    // 100 + 300 × 40 / 32 = 475
    with_peak(physical(), 475).assert_nothing("capacity_overrun", "2017-01");
    assert_eq!(with_peak(physical(), 476).amount("capacity_overrun", "2017-01"), "100.00");
}

#[test]
fn with_no_heating_load_the_cold_changes_nothing() {
    let story = january_at(-20).contract(json!({"use": "hot_water", "heating_kw": null}));
    assert_eq!(with_peak(story, 401).amount("capacity_overrun", "2017-01"), "100.00");
}

#[test]
fn a_peak_that_the_cold_could_make_an_overrun_waits_for_the_weather() {
    with_peak(Story::pt().heat("2017-01", 500), 390).assert_held("capacity_overrun", "2017-01", "weather");
}

#[test]
fn a_peak_that_no_cold_could_make_an_overrun_needs_no_weather() {
    with_peak(Story::pt().heat("2017-01", 200), 150).assert_nothing("capacity_overrun", "2017-01");
}

#[test]
fn two_meters_add_in_the_same_quarter_hour() {
    let story = january_at(0)
        .contract(json!({"use": "mixed", "hot_water_meter": true}))
        .heat_on("hot_water", "2017-01", 50)
        .peak_on("hot_water", "2017-01-10 08:15", 100);
    // (350 + 100 − 400) × 100
    assert_eq!(with_peak(story, 350).amount("capacity_overrun", "2017-01"), "5,000.00");
}

#[test]
fn a_supply_fault_excuses_five_hours_and_not_a_minute_more() {
    let fault_until = |time| january_at(0).fact("supply_fault", json!({"from": at("2017-01-10"), "to": at(time)}));
    // The peak's quarter-hour starts at 08:00.
    with_peak(fault_until("2017-01-10 03:01"), 500).assert_nothing("capacity_overrun", "2017-01");
    assert_eq!(with_peak(fault_until("2017-01-10 03:00"), 500).amount("capacity_overrun", "2017-01"), "10,000.00");
}

#[test]
fn the_quantity_rate_has_no_overrun() {
    let story = january_at(0).on_quantity_rate();
    with_peak(story, 500).assert_nothing("capacity_overrun", "2017-01");
}
