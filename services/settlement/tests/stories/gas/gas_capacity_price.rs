//! E.ON 2.1.2, 2.7.5, 2.8, 2.9 and 2.11: CK, the yearly price of 1,000 m³ a day. It has no line of its own, so these
//! stories read it from the standing charge, CK × m³ / 1000 / 12.

use crate::builder::*;

fn monthly_charge(contract: Value) -> String {
    Story::gas().contract(contract).close("2011-02-01").amount("standing", "2011-01")
}

/// No real capacity reaches the least price, so this price list has CK = `a` × 1000 for any.
fn monthly_charge_with_flat_a(a: &str) -> String {
    let prices = json!({"a_local": a, "b": 0, "least_capacity_price": 40_000});
    let story = Story::gas().contract(json!({"tariff": "T"})).tariff(json!({"currency": "CZK", "prices": prices}));
    story.close("2011-02-01").amount("standing", "2011-01")
}

#[test]
fn each_network_has_its_own_price() {
    // 240,722.148952 × 10 / 12, and (263.8660 − 6.5753 × ln 10,000) × 1000 = 203,305.248952, × 10 / 12
    assert_eq!(monthly_charge(json!({"network": "local"})), "200,601.79");
    assert_eq!(monthly_charge(json!({"network": "high_pressure"})), "169,421.04");
}

#[test]
fn up_to_543_cubic_metres_the_price_is_that_of_543() {
    // CK(543) = 259,877.517089: × 0.542 / 12 and × 0.543 / 12
    assert_eq!(monthly_charge(json!({"capacity_m3": 542})), "11,737.80");
    assert_eq!(monthly_charge(json!({"capacity_m3": 543})), "11,759.46");
}

#[test]
fn above_543_cubic_metres_the_price_falls() {
    // CK(544) = 259,865.419017, × 0.544 / 12
    assert_eq!(monthly_charge(json!({"capacity_m3": 544})), "11,780.57");
}

#[test]
fn the_price_is_never_under_40000() {
    // 40,000 × 10 / 12
    assert_eq!(monthly_charge_with_flat_a("39.999"), "33,333.33");
    assert_eq!(monthly_charge_with_flat_a("40"), "33,333.33");
}

#[test]
fn a_price_just_over_40000_stands() {
    // 40,001 × 10 / 12
    assert_eq!(monthly_charge_with_flat_a("40.001"), "33,334.17");
}

#[test]
fn a_historical_maximum_raises_the_constant_by_five_percent() {
    // (301.2829 × 1.05 − 6.5753 × ln 10,000) × 1000 = 255,786.293952, × 10 / 12
    assert_eq!(monthly_charge(json!({"pricing": "historical_max"})), "213,155.24");
}

#[test]
fn a_producer_pays_ten_with_no_floor() {
    // 10 × 10 / 12
    assert_eq!(monthly_charge(json!({"role": "producer"})), "8.33");
}
