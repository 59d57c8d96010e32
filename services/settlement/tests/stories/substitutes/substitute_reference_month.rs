//! Polish §36.2 to §36.4: unmeasured time is billed from the latest measured month, whose heating is scaled by the
//! weather.

use crate::builder::*;

/// January used 10 GJ a day. The last ten days of February are unmeasured.
fn january_and_february_at(january_c: i32, february_c: i32) -> Story {
    Story::polish()
        .weather("2017-01", january_c)
        .weather("2017-02", february_c)
        .heat("2017-01", 310)
        .heat("2017-02-01..2017-02-19", 200)
}

fn february_substitute(story: Story) -> String {
    story.close("2017-03-01").amount("substitute", "2017-02")
}

#[test]
fn heating_is_scaled_by_the_weather() {
    // 10 × (20 + 4) / (20 − 0) × 10 = 120 GJ, × 30
    assert_eq!(february_substitute(january_and_february_at(0, -4)), "3,600.00");
}

#[test]
fn hot_water_is_not_scaled() {
    // 10 × 10 × 30
    assert_eq!(february_substitute(january_and_february_at(0, -4).contract(json!({"use": "hot_water"}))), "3,000.00");
}

#[test]
fn mixed_use_scales_only_what_is_above_its_base_load() {
    let story = january_and_february_at(0, -4).contract(json!({"use": "mixed", "base_load_gj_day": 4}));
    // (6 × 1.2 + 4) × 10 × 30
    assert_eq!(february_substitute(story), "3,360.00");
}

#[test]
fn a_base_load_above_the_months_use_leaves_no_heating_to_scale() {
    let story = january_and_february_at(0, -4).contract(json!({"use": "mixed", "base_load_gj_day": 11}));
    // (0 + 11) × 10 × 30
    assert_eq!(february_substitute(story), "3,300.00");
}

#[test]
fn a_reference_month_just_below_the_indoor_temperature_still_scales() {
    // 10 × (20 − 18) / (20 − 19) × 10 × 30
    assert_eq!(february_substitute(january_and_february_at(19, 18)), "6,000.00");
}

#[test]
fn a_reference_month_at_or_above_the_indoor_temperature_gives_no_heating() {
    january_and_february_at(20, 18).close("2017-03-01").assert_nothing("substitute", "2017-02");
    january_and_february_at(21, 22).close("2017-03-01").assert_nothing("substitute", "2017-02");
}

#[test]
fn unmeasured_time_just_below_the_indoor_temperature_needs_a_little_heat() {
    // 10 × (20 − 19) / (20 − 0) × 10 × 30
    assert_eq!(february_substitute(january_and_february_at(0, 19)), "150.00");
}

#[test]
fn unmeasured_time_at_or_above_the_indoor_temperature_needs_no_heat() {
    january_and_february_at(0, 20).close("2017-03-01").assert_nothing("substitute", "2017-02");
    january_and_february_at(0, 21).close("2017-03-01").assert_nothing("substitute", "2017-02");
}

#[test]
fn a_fault_of_unknown_start_runs_from_the_start_of_its_month() {
    let bills = Story::polish()
        .contract(json!({"use": "hot_water"}))
        .heat("2017-01", 310)
        .heat_each_day("2017-02", 8)
        .fact("meter_fault", json!({"found": at("2017-02-20"), "to": at("2017-02-21")}))
        .close("2017-03-01");
    // 10 × 20 × 30
    assert_eq!(bills.amount("substitute", "2017-02"), "6,000.00");
    assert!(!bills.line("substitute", "2017-02").provisional);
}

#[test]
fn mere_silence_is_provisional() {
    assert!(january_and_february_at(0, -4).close("2017-03-01").line("substitute", "2017-02").provisional);
}

#[test]
fn with_no_measured_month_the_line_is_held() {
    let bills = Story::polish().weather("2017-01", 0).heat("2017-01-01..2017-01-22", 210).close("2017-02-01");
    bills.assert_held("substitute", "2017-01", "a measured month");
}

#[test]
fn a_fault_of_unknown_start_runs_from_the_start_of_a_month_that_begins_on_the_15th() {
    let bills = Story::polish()
        .contract(json!({"use": "hot_water", "month_starts_on": 15}))
        .heat("2017-01", 310)
        .heat_each_day("2017-02-01..2017-03-15", 8)
        .fact("meter_fault", json!({"found": at("2017-03-04"), "to": at("2017-03-05")}))
        .close("2017-03-15");
    // From 15 February: 10 × 18 × 30
    assert_eq!(bills.amount("substitute", "2017-02"), "5,400.00");
}

#[test]
fn the_reference_month_counts_the_days_and_the_weather_of_its_supply() {
    let story = january_and_february_at(0, -4)
        .weather("2017-01-01..2017-01-12", -15)
        .fact("supply_break", json!({"from": at("2017-01-01"), "to": at("2017-01-12")}))
        .fact("supply_fault", json!({"from": at("2017-02-24"), "to": at("2017-03-01")}));
    // 310 / 20 × (20 + 4) / (20 − 0) × 5 × 30
    assert_eq!(february_substitute(story), "2,790.00");
}

#[test]
fn transmission_is_provisional_with_its_substitute() {
    let is_provisional = |story: Story| story.close("2017-03-01").line("transmission_variable", "2017-02").provisional;
    assert!(is_provisional(january_and_february_at(0, -4)));
    assert!(!is_provisional(january_and_february_at(0, -4).fact("meter_fault", json!({"from": at("2017-02-19")}))));
}

#[test]
fn an_outage_of_one_payer_leaves_the_other_its_substitute() {
    let bills = Story::polish_group()
        .weather("2017", 0)
        .heat_on("hot_water", "2017-02", 0)
        .fact("supply_break", json!({"from": at("2017-02-01"), "payers": ["B"]}))
        .close("2017-03-01");
    // A's alone: 100 / 31 × 28 × 30
    assert_eq!(bills.amount("substitute", "2017-02"), "2,709.68");
    assert_eq!(bills.line("substitute", "2017-02").customer, "A");
}
