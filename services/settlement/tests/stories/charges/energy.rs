//! Veolia 6.1 and 11.3, PT B §5(1), primary X.8, Polish §32.2: measured heat at the energy price.

use crate::builder::*;

#[test]
fn measured_heat_is_billed_at_the_energy_price() {
    let bills = Story::veolia().heat("2017-01", 100).close("2017-02-01");
    // 100 × 300
    assert_eq!(bills.amount("energy", "2017-01"), "30,000.00");
}

#[test]
fn a_month_with_no_heat_has_no_line() {
    let bills = Story::veolia().heat("2017-01", 0).close("2017-02-01");
    bills.assert_nothing("energy", "2017-01");
}

#[test]
fn just_under_half_a_hundredth_rounds_down() {
    let bills = Story::veolia().heat("2017-01", "100.00004").close("2017-02-01");
    // 100.00004 × 300 = 30,000.012
    assert_eq!(bills.amount("energy", "2017-01"), "30,000.01");
}

#[test]
fn half_a_hundredth_rounds_up() {
    let bills = Story::veolia().heat("2017-01", "100.00015").close("2017-02-01");
    // 100.00015 × 300 = 30,000.045
    assert_eq!(bills.amount("energy", "2017-01"), "30,000.05");
}

#[test]
fn the_contracts_factor_moves_the_price() {
    let bills =
        Story::veolia().contract(json!({"energy_price_factor": "0.9"})).heat("2017-01", 100).close("2017-02-01");
    // 100 × 300 × 0.9
    assert_eq!(bills.amount("energy", "2017-01"), "27,000.00");
}

#[test]
fn a_hot_water_meter_adds_to_the_main_one() {
    let bills = Story::veolia()
        .contract(json!({"use": "mixed", "hot_water_meter": true}))
        .heat("2017-01", 100)
        .heat_on("hot_water", "2017-01", 20)
        .close("2017-02-01");
    // (100 + 20) × 300
    assert_eq!(bills.amount("energy", "2017-01"), "36,000.00");
}

#[test]
fn a_hot_water_meter_that_the_contract_does_not_name_is_not_billed() {
    let bills = Story::veolia().heat("2017-01", 100).heat_on("hot_water", "2017-01", 20).close("2017-02-01");
    // 100 × 300
    assert_eq!(bills.amount("energy", "2017-01"), "30,000.00");
}

#[test]
fn a_new_price_holds_from_its_first_day() {
    let bills =
        Story::veolia().prices_from("2017-01-22", json!({"energy_gj": 400})).heat("2017-01", 310).close("2017-02-01");
    // 10 GJ a day: 210 × 300 + 100 × 400
    assert_eq!(bills.amount("energy", "2017-01"), "103,000.00");
}

#[test]
fn a_billing_month_may_start_on_another_day_than_the_first() {
    let bills = Story::veolia()
        .contract(json!({"from": "2017-01-15", "month_starts_on": 15}))
        .heat("2017-01-15..2017-02-15", 100)
        .close("2017-02-15");
    // 100 × 300, all of it in January's line
    assert_eq!(bills.amount("energy", "2017-01"), "30,000.00");
}

#[test]
fn a_mixed_building_splits_the_line_by_its_percentages() {
    let bills = Story::veolia().contract(json!({"residential_percent": 70})).heat("2017-01", 100).close("2017-02-01");
    // 70 % and 30 % of 30,000
    assert_eq!(bills.amount_for("residential", "energy", "2017-01"), "21,000.00");
    assert_eq!(bills.amount_for("other", "energy", "2017-01"), "9,000.00");
}

#[test]
fn in_a_polish_group_each_payer_is_billed_on_its_own_meter() {
    let bills = Story::polish_group().close("2017-02-01");
    // 100 × 30 and 50 × 30
    assert_eq!(bills.amount_for("A", "energy", "2017-01"), "3,000.00");
    assert_eq!(bills.amount_for("B", "energy", "2017-01"), "1,500.00");
}

#[test]
fn without_a_price_the_line_is_held() {
    let bills = Story::veolia().prices(json!({"energy_gj": null})).heat("2017-01", 100).close("2017-02-01");
    bills.assert_held("energy", "2017-01", "energy_gj");
}

#[test]
fn terms_with_no_rule_for_substitutes_give_notice_of_unmeasured_time() {
    let story =
        || Story::veolia().own_terms("[[rule]]\nuse = 'energy'\nclause = '1'").heat("2017-01-01..2017-01-22", 210);
    assert_eq!(story().close("2017-02-01").notices(), ["no_substitute"]);
    story().fact("supply_break", json!({"from": at("2017-01-22")})).close("2017-02-01").assert_no_notice();
}
