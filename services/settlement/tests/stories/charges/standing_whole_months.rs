//! Primary X.8, X.9 and X.13 to X.15: a whole standing charge for each month that the contract touches, except during a
//! long interruption.

use crate::builder::*;

fn interrupted_from_10_january_to(day: &str) -> Story {
    Story::primary().fact("supply_fault", json!({"from": at("2017-01-10"), "to": at(day)}))
}

#[test]
fn every_month_pays_a_twelfth() {
    let bills = Story::primary().close("2017-08-01");
    // 400 × 960 / 12
    assert_eq!(bills.amount("standing", "2017-01"), "32,000.00");
    assert_eq!(bills.amount("standing", "2017-07"), "32,000.00");
}

#[test]
fn a_contract_that_starts_on_the_last_day_pays_the_whole_month() {
    let bills = Story::primary().contract(json!({"from": "2017-01-31"})).close("2017-02-01");
    assert_eq!(bills.amount("standing", "2017-01"), "32,000.00");
}

#[test]
fn a_contract_that_ends_with_january_pays_no_february() {
    let bills = Story::primary().contract(json!({"to": "2017-02-01"})).close("2017-03-01");
    bills.assert_nothing("standing", "2017-02");
}

#[test]
fn a_contract_that_ends_a_day_later_pays_all_of_february() {
    let bills = Story::primary().contract(json!({"to": "2017-02-02"})).close("2017-03-01");
    assert_eq!(bills.amount("standing", "2017-02"), "32,000.00");
}

#[test]
fn at_a_hand_over_the_leaver_alone_pays_the_month() {
    let bills = Story::primary()
        .contract(json!({"to": "2017-01-10"}))
        .next_contract(json!({"from": "2017-01-10", "customer": "D"}))
        .close("2017-02-01");
    assert_eq!(bills.amount_for("C", "standing", "2017-01"), "32,000.00");
    assert_eq!(bills.amount("standing", "2017-01"), "32,000.00");
}

#[test]
fn the_price_factor_applies_to_capacity_too() {
    let bills = Story::primary().contract(json!({"energy_price_factor": "0.9"})).close("2017-02-01");
    // 32,000 × 0.9
    assert_eq!(bills.amount("standing", "2017-01"), "28,800.00");
}

#[test]
fn an_interruption_of_exactly_a_month_frees_nothing() {
    let bills = interrupted_from_10_january_to("2017-02-10").close("2017-03-01");
    assert_eq!(bills.amount("standing", "2017-02"), "32,000.00");
}

#[test]
fn a_longer_interruption_frees_the_month_in_which_supply_resumed_and_no_other() {
    let bills = interrupted_from_10_january_to("2017-02-11").close("2017-04-01");
    assert_eq!(bills.amount("standing", "2017-01"), "32,000.00");
    bills.assert_nothing("standing", "2017-02");
    assert_eq!(bills.amount("standing", "2017-03"), "32,000.00");
}

#[test]
fn the_quantity_rate_pays_the_diagrams_month_even_in_an_interruption() {
    let bills = interrupted_from_10_january_to("2017-02-11").on_quantity_rate().close("2017-03-01");
    // 300 × 140 and 200 × 140
    assert_eq!(bills.amount("standing", "2017-01"), "42,000.00");
    assert_eq!(bills.amount("standing", "2017-02"), "28,000.00");
}

#[test]
fn a_contract_with_no_standing_charge_pays_none() {
    let bills = Story::primary().contract(json!({"standing": "none"})).heat("2017-01", 100).close("2017-02-01");
    bills.assert_nothing("standing", "2017-01");
}

#[test]
fn days_under_other_terms_do_not_pay_for_the_month() {
    let story = Story::veolia().next_contract(json!({"from": "2017-02-15", "terms": "cz-primary"}));
    // 48,000 × 14 / 28, and the whole 32,000
    assert_eq!(story.heat("2017", 3000).close("2017-03-01").amount("standing", "2017-02"), "56,000.00");
}
