//! Veolia 6.2 d, PT annex 4: the water in hot water, where the tariff prices it.

use crate::builder::*;

fn water_at_80(purpose: &str) -> Story {
    Story::veolia().contract(json!({"use": purpose})).prices(json!({"water_m3": 80})).heat("2017-01-01..2017-03-01", 30)
}

#[test]
fn a_hot_water_point_pays_for_the_volume_of_its_main_meter() {
    let bills = water_at_80("hot_water").volume("2017-01", 62).close("2017-02-01");
    // 62 × 80
    assert_eq!(bills.amount("hot_water_volume", "2017-01"), "4,960.00");
    bills.assert_nothing("hot_water_volume_substitute", "2017-01");
}

#[test]
fn mixed_use_pays_only_for_that_of_its_hot_water_meter() {
    let bills = water_at_80("mixed").volume("2017-01", 150).volume_on("hot_water", "2017-01", 62).close("2017-02-01");
    // 62 × 80
    assert_eq!(bills.amount("hot_water_volume", "2017-01"), "4,960.00");
}

#[test]
fn a_failed_meter_is_replaced_by_the_latest_months_daily_volume() {
    let bills = water_at_80("hot_water").volume("2017-01", 62).volume("2017-02-01..2017-02-19", 50).close("2017-03-01");
    // 50 × 80, and 2 × 10 × 80
    assert_eq!(bills.amount("hot_water_volume", "2017-02"), "4,000.00");
    assert_eq!(bills.amount("hot_water_volume_substitute", "2017-02"), "1,600.00");
}

#[test]
fn with_no_measured_month_the_substitute_is_held() {
    let bills = water_at_80("hot_water").volume("2017-01-01..2017-01-22", 42).close("2017-02-01");
    bills.assert_held("hot_water_volume_substitute", "2017-01", "a month with measured");
}

#[test]
fn a_tariff_without_the_price_bills_no_water() {
    let bills = water_at_80("hot_water").prices(json!({"water_m3": null})).volume("2017-01", 62).close("2017-02-01");
    bills.assert_nothing("hot_water_volume", "2017-01");
}

/// The meter counts 2 m³ and 1 GJ a day in January, and is silent from 19 February.
fn silent_for_ten_days(story: Story) -> Story {
    let story = story.contract(json!({"use": "hot_water"})).prices(json!({"water_m3": 80}));
    story
        .heat("2017-01", 31)
        .heat("2017-02-01..2017-02-19", 18)
        .volume("2017-01", 62)
        .volume("2017-02-01..2017-02-19", 50)
}

#[test]
fn mere_silence_is_provisional_where_it_is_for_heat() {
    let is_provisional =
        |story: Story| story.close("2017-03-01").line("hot_water_volume_substitute", "2017-02").provisional;
    assert!(is_provisional(silent_for_ten_days(Story::pt())));
    assert!(!is_provisional(silent_for_ten_days(Story::veolia())));
    assert!(!is_provisional(silent_for_ten_days(Story::pt()).fact("meter_fault", json!({"from": at("2017-02-19")}))));
}

#[test]
fn an_agreed_quantity_is_the_heat_where_that_is_unmeasured_too() {
    let bills = silent_for_ten_days(Story::veolia())
        .fact("substitute_basis", json!({"period": "2017-02", "quantity": 7}))
        .close("2017-03-01");
    // 7 × 300, and 2 × 10 × 80
    assert_eq!(bills.amount("substitute", "2017-02"), "2,100.00");
    assert_eq!(bills.amount("hot_water_volume_substitute", "2017-02"), "1,600.00");
}

#[test]
fn an_agreed_quantity_is_the_volume_where_the_heat_is_measured() {
    let bills = water_at_80("hot_water")
        .volume("2017-01-01..2017-01-22", 42)
        .fact("substitute_basis", json!({"period": "2017-01", "quantity": 7}))
        .close("2017-02-01");
    // 7 × 80
    assert_eq!(bills.amount("hot_water_volume_substitute", "2017-01"), "560.00");
}

#[test]
fn a_pinned_month_gives_the_daily_volume() {
    let bills = water_at_80("hot_water")
        .volume("2017-01", 62)
        .volume("2017-02", 84)
        .fact("substitute_basis", json!({"period": "2017-03", "comparable_month": "2017-01"}))
        .close("2017-04-01");
    // 2 × 31 × 80
    assert_eq!(bills.amount("hot_water_volume_substitute", "2017-03"), "4,960.00");
}

#[test]
fn a_meter_that_fails_in_its_first_month_goes_by_its_measured_days() {
    let bills = water_at_80("hot_water")
        .volume("2017-01-01..2017-01-22", 42)
        .fact("meter_fault", json!({"from": at("2017-01-22")}))
        .close("2017-02-01");
    // 2 × 10 × 80
    assert_eq!(bills.amount("hot_water_volume_substitute", "2017-01"), "1,600.00");
}
