//! PT C II.12 A: the year's capacity charge is spread over the months in which heat is taken.

use crate::builder::*;

fn heat_until_june() -> Story {
    Story::pt().heat("2017-01-01..2017-07-01", 600).heat("2017-07-01..2018-01-01", 0)
}

#[test]
fn a_month_with_no_heat_pays_nothing() {
    heat_until_june().close("2017-08-01").assert_nothing("standing", "2017-07");
}

#[test]
fn the_least_heat_brings_the_whole_instalment() {
    let bills = Story::pt().heat("2017-01", "0.001").close("2017-02-01");
    // With no diagram, all twelve months are planned: 400 × 960 / 12
    assert_eq!(bills.amount("standing", "2017-01"), "32,000.00");
}

#[test]
fn substitute_heat_brings_the_instalment_too() {
    let bills = Story::pt().contract(json!({"use": "hot_water"})).close("2017-02-01");
    // 384,000 / 12
    assert_eq!(bills.amount("standing", "2017-01"), "32,000.00");
}

#[test]
fn a_diagram_plans_the_months_with_heat() {
    let bills = Story::pt()
        .contract(json!({"diagram": {"agreed_gj": HEATING_DIAGRAM}}))
        .heat("2017-01", 100)
        .close("2017-02-01");
    // 384,000 / 8
    assert_eq!(bills.amount("standing", "2017-01"), "48,000.00");
}

#[test]
fn the_plan_holds_while_the_year_is_open() {
    // 384,000 / 12
    assert_eq!(heat_until_june().close("2017-12-31").amount("standing", "2017-01"), "32,000.00");
}

#[test]
fn the_closed_year_is_divided_by_the_months_that_had_heat() {
    // 384,000 / 6
    assert_eq!(heat_until_june().close("2018-01-01").amount("standing", "2017-01"), "64,000.00");
}

#[test]
fn half_a_year_of_contract_pays_half_the_years_amount() {
    let bills = Story::pt()
        .contract(json!({"from": "2017-07-01", "diagram": {"agreed_gj": HEATING_DIAGRAM}}))
        .heat("2017-07-01..2017-11-01", 100)
        .close("2017-11-01");
    // October to December are planned: 384,000 × 6 / 12 / 3
    assert_eq!(bills.amount("standing", "2017-10"), "64,000.00");
}

#[test]
fn a_part_month_goes_by_its_days() {
    let bills =
        Story::pt().contract(json!({"from": "2017-01-22"})).heat("2017-01-22..2017-02-01", 100).close("2017-02-01");
    // 32,000 × 10 / 31
    assert_eq!(bills.amount("standing", "2017-01"), "10,322.58");
}

#[test]
fn the_quantity_rate_is_paid_with_no_heat_too() {
    let bills = Story::pt().on_quantity_rate().heat("2017-01", 0).close("2017-02-01");
    // 1,200 × 140 / 8
    assert_eq!(bills.amount("standing", "2017-01"), "21,000.00");
}

#[test]
fn a_contract_with_no_standing_charge_pays_none() {
    let bills = Story::pt().contract(json!({"standing": "none"})).heat("2017-01", 100).close("2017-02-01");
    bills.assert_nothing("standing", "2017-01");
}

#[test]
fn a_leaver_gets_the_real_divisor_with_their_last_month() {
    let bills = heat_until_june().contract(json!({"to": "2017-09-01"})).close("2017-09-01");
    // 384,000 × 8 / 12 / 6
    assert_eq!(bills.amount("standing", "2017-01"), "42,666.67");
}

#[test]
fn a_hand_over_within_a_month_leaves_the_years_amount_whole() {
    let bills = heat_until_june().handed_over("2017-04-16", "D").close("2018-01-01");
    // C pays 384,000 × 4 / 12 / 4 for three and a half months, which is 112,000.
    assert_eq!(bills.amount_for("C", "standing", "2017-04"), "16,000.00");
    // D pays 384,000 × 9 / 12 / 3 for two and a half, which is 240,000. That leaves 32,000 of the 384,000.
    assert_eq!(bills.amount("standing", "2017-06"), "96,000.00");
    assert_eq!(bills.amount_for("hand_over", "standing", "2017-12"), "32,000.00");
}

#[test]
fn a_hand_over_between_two_months_needs_no_further_line() {
    // C pays 3 / 12 of the year, and D 9 / 12.
    heat_until_june().handed_over("2017-04-01", "D").close("2018-01-01").assert_nothing("standing", "2017-12");
}

#[test]
fn a_newcomer_with_another_capacity_pays_only_for_their_own_months() {
    let story = heat_until_june().handed_over("2017-04-16", "D").contract(json!({"capacity_kw": 500}));
    story.close("2018-01-01").assert_nothing("standing", "2017-12");
}

#[test]
fn a_later_version_that_cannot_be_settled_holds_the_instalments() {
    let story = heat_until_june().next_contract(json!({"from": "2017-07-01", "terms": "mistyped"}));
    story.close("2017-02-01").assert_held("standing", "2017-01", "mistyped");
}
