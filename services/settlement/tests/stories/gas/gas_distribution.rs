//! E.ON 1, 2.1.1, 2.1.2, 2.1.7 and 2.12: the charge for each MWh distributed.

use crate::builder::*;

/// 100 m³ are one MWh, so the amount is the rate.
fn rate(contract: Value) -> String {
    Story::gas().contract(contract).volume("2011-01", 100).close("2011-02-01").amount("distribution", "2011-01")
}

fn band_rate(annual_mwh: &str) -> String {
    rate(json!({"pricing": "band", "metering": "C", "capacity_m3": null, "annual_mwh": annual_mwh}))
}

#[test]
fn capacity_pricing_pays_the_commodity_rate_of_its_network() {
    assert_eq!(rate(json!({"network": "local"})), "75.82");
    assert_eq!(rate(json!({"network": "high_pressure"})), "23.89");
}

#[test]
fn a_band_includes_its_upper_limit() {
    assert_eq!(band_rate("1.89"), "577.10");
    assert_eq!(band_rate("1.90"), "336.74");
}

#[test]
fn the_open_band_starts_above_63_megawatt_hours() {
    assert_eq!(band_rate("63"), "227.66");
    assert_eq!(band_rate("63.01"), "201.47");
}

#[test]
fn a_filling_station_pays_its_bands_rate_up_to_630_megawatt_hours() {
    assert_eq!(rate(json!({"pricing": "cng", "annual_mwh": 630})), "201.47");
}

#[test]
fn a_larger_filling_station_pays_the_cng_rate_of_its_network() {
    assert_eq!(rate(json!({"pricing": "cng", "annual_mwh": "630.01", "network": "local"})), "221.83");
    assert_eq!(rate(json!({"pricing": "cng", "annual_mwh": "630.01", "network": "high_pressure"})), "43.03");
}

#[test]
fn the_single_price_includes_capacity_and_is_rounded_before_it_is_used() {
    let bills = Story::gas().contract(json!({"pricing": "single"})).volume("2011-01", 100_000).close("2011-02-01");
    // CK(10,000) / (40 × 10.55) + 75.82 = 646.2516, so 1,000 MWh × 646.25
    assert_eq!(bills.amount("distribution", "2011-01"), "646,250.00");
}

#[test]
fn a_days_own_calorific_value_overrides_its_months() {
    let bills = Story::gas()
        .record(json!({"type": "calorific_value", "zone": "south", "date": "2011-01-10", "kwh_m3": 11}))
        .volume_each_day("2011-01", 1000)
        .close("2011-02-01");
    // (30 × 10 + 11) MWh × 75.82
    assert_eq!(bills.amount("distribution", "2011-01"), "23,580.02");
}

#[test]
fn a_gas_month_ends_at_six_in_the_morning() {
    let bills = Story::gas()
        .volume("2011-01-01..2011-02-01 05:00", 900)
        .volume("2011-02-01 05:00..2011-02-01 07:00", 200)
        .close("2011-03-01");
    // 10 MWh and 1 MWh, × 75.82
    assert_eq!(bills.amount("distribution", "2011-01"), "758.20");
    assert_eq!(bills.amount("distribution", "2011-02"), "75.82");
}

#[test]
fn without_a_calorific_value_the_line_is_held() {
    let bills = Story::gas().contract(json!({"calorific_zone": "north"})).volume("2011-01", 100).close("2011-02-01");
    bills.assert_held("distribution", "2011-01", "calorific value");
}

#[test]
fn a_hand_over_point_pays_as_a_customer_does() {
    assert_eq!(rate(json!({"role": "hand_over"})), "75.82");
}

#[test]
fn a_producer_pays_none() {
    let bills = Story::gas().contract(json!({"role": "producer"})).volume("2011-01", 100).close("2011-02-01");
    bills.assert_nothing("distribution", "2011-01");
}
