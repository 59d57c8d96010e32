//! Veolia 12.8 and 12.11, PT C II.7, primary IV.8: the heat in returned condensate is credited, up to 0.170 GJ a tonne.

use crate::builder::*;

fn steam() -> Story {
    Story::veolia().contract(json!({"medium": "steam"})).heat("2017-01", 900)
}

fn credit_for_100_tonnes_at(celsius: &str) -> String {
    let bills =
        steam().returned("2017-01", 100).reading("2017-02-01", json!({"return_temp_c": celsius})).close("2017-02-01");
    bills.amount("condensate_credit", "2017-01")
}

#[test]
fn the_enthalpy_is_rounded_to_three_decimals() {
    // 0.0041868 × 30 = 0.125604: −100 × 0.126 × 300
    assert_eq!(credit_for_100_tonnes_at("30"), "-3,780.00");
}

#[test]
fn just_under_the_cap_the_temperature_decides() {
    // 0.0041868 × 40.4 = 0.16915: −100 × 0.169 × 300
    assert_eq!(credit_for_100_tonnes_at("40.4"), "-5,070.00");
}

#[test]
fn at_the_cap_and_above_it_the_credit_is_the_same() {
    // 0.170 and 0.171: −100 × 0.170 × 300
    assert_eq!(credit_for_100_tonnes_at("40.6"), "-5,100.00");
    assert_eq!(credit_for_100_tonnes_at("40.8"), "-5,100.00");
}

#[test]
fn with_no_temperature_the_cap_is_credited() {
    let bills = steam().returned("2017-01", 100).close("2017-02-01");
    // −100 × 0.170 × 300
    assert_eq!(bills.amount("condensate_credit", "2017-01"), "-5,100.00");
}

fn cool_and_then_warm() -> Story {
    steam()
        .returned("2017-01-01..2017-01-16", 75)
        .reading("2017-01-16", json!({"return_temp_c": 20}))
        .returned("2017-01-16..2017-02-01", 25)
        .reading("2017-02-01", json!({"return_temp_c": 60}))
}

#[test]
fn the_temperature_is_weighted_by_what_came_back() {
    let bills = cool_and_then_warm().close("2017-02-01");
    // (75 × 20 + 25 × 60) / 100 = 30 °C: −100 × 0.126 × 300
    assert_eq!(bills.amount("condensate_credit", "2017-01"), "-3,780.00");
}

#[test]
fn spoiled_condensate_earns_nothing() {
    let bills = steam()
        .returned("2017-01", 310)
        .fact("spoiled_medium", json!({"from": "2017-01-01", "to": "2017-01-11"}))
        .close("2017-02-01");
    // −210 × 0.170 × 300
    assert_eq!(bills.amount("condensate_credit", "2017-01"), "-10,710.00");
}

#[test]
fn returned_water_earns_nothing() {
    let bills = steam().contract(json!({"medium": "water"})).returned("2017-01", 100).close("2017-02-01");
    bills.assert_nothing("condensate_credit", "2017-01");
}

#[test]
fn pt_and_the_primary_network_credit_in_the_same_way() {
    for terms in ["pt-2008", "cz-primary"] {
        let story = || steam().contract(json!({"terms": terms})).returned("2017-01", 100);
        let cool = story().reading("2017-02-01", json!({"return_temp_c": 30}));
        // −100 × 0.126 × 300, and at the cap −100 × 0.170 × 300
        assert_eq!(cool.close("2017-02-01").amount("condensate_credit", "2017-01"), "-3,780.00");
        assert_eq!(story().close("2017-02-01").amount("condensate_credit", "2017-01"), "-5,100.00");
    }
}

#[test]
fn only_what_was_measured_to_come_back_is_credited() {
    let bills = steam().returned("2017-01-01..2017-01-16", 50).close("2017-02-01");
    // −50 × 0.170 × 300
    assert_eq!(bills.amount("condensate_credit", "2017-01"), "-2,550.00");
}

#[test]
fn a_new_version_of_the_contract_leaves_the_enthalpy_alone() {
    let bills =
        cool_and_then_warm().next_contract(json!({"from": "2017-01-16", "payment_days": 30})).close("2017-02-01");
    // The month's 30 °C, with no cap on the second part: −100 × 0.126 × 300
    assert_eq!(bills.amount("condensate_credit", "2017-01"), "-3,780.00");
}
