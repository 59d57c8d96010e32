//! Polish §42, §43 and §41.3: a credit for power that was due and not delivered, doubled above 40 %.
//! A kW that is short for two days earns 0.001 × (0.25 × 60,000 × 2 / 365 + 0.4 × 3.6 × 24 × 2 × 30) = 2.1557918.

use crate::builder::*;

/// For two days, of the 500 kW that were due.
fn short_by(kw: u32, story: Story) -> Bills {
    let curtailment =
        json!({"id": "cut", "from": "2017-01-10", "to": "2017-01-12", "due_kw": 500, "delivered_kw": 500 - kw});
    story.fact("curtailment", curtailment).close("2017-02-01")
}

#[track_caller]
fn assert_tolerates(kw: u32, contract: Value) {
    let story = || Story::polish().contract(contract.clone());
    assert_eq!(short_by(kw, story()).notices(), ["within_tolerance:cut"]);
    short_by(kw + 1, story()).assert_no_notice();
}

#[test]
fn up_to_40_percent_the_credit_is_single() {
    // −199 × 2.1557918 and −200 × 2.1557918
    assert_eq!(short_by(199, Story::polish()).amount("curtailment_credit", "2017-01"), "-429.00");
    assert_eq!(short_by(200, Story::polish()).amount("curtailment_credit", "2017-01"), "-431.16");
}

#[test]
fn one_kilowatt_over_40_percent_doubles_the_whole_credit() {
    // −201 × 2.1557918 × 2
    assert_eq!(short_by(201, Story::polish()).amount("curtailment_credit", "2017-01"), "-866.63");
}

#[test]
fn a_shortfall_within_the_tolerance_is_credited_all_the_same() {
    // −50 × 2.1557918
    assert_eq!(short_by(50, Story::polish()).amount("curtailment_credit", "2017-01"), "-107.79");
}

#[test]
fn a_shortfall_is_signalled_up_to_10_percent_for_water_and_17_for_steam() {
    assert_tolerates(50, json!({"medium": "water"}));
    assert_tolerates(85, json!({"medium": "steam"}));
}

#[test]
fn into_a_network_a_shortfall_is_signalled_up_to_7_and_10_percent() {
    assert_tolerates(35, json!({"medium": "water", "into_network": true}));
    assert_tolerates(50, json!({"medium": "steam", "into_network": true}));
}

#[test]
fn each_month_is_credited_for_its_own_days() {
    let bills = Story::polish()
        .fact("curtailment", json!({"from": "2017-01-30", "to": "2017-02-02", "due_kw": 500, "delivered_kw": 300}))
        .close("2017-03-01");
    // −200 × 2.1557918 for two days, and half of that for one
    assert_eq!(bills.amount("curtailment_credit", "2017-01"), "-431.16");
    assert_eq!(bills.amount("curtailment_credit", "2017-02"), "-215.58");
}

#[test]
fn a_group_shares_the_credit_by_capacity() {
    let bills = short_by(200, Story::polish_group());
    // −431.16 by 300 and 200 kW
    assert_eq!(bills.amount_for("A", "curtailment_credit", "2017-01"), "-258.70");
    assert_eq!(bills.amount_for("B", "curtailment_credit", "2017-01"), "-172.46");
    assert_eq!(bills.clauses("curtailment_credit", "2017-01"), ["§43", "§43"]);
}

#[test]
fn each_day_goes_by_its_own_prices_and_customer() {
    let story = Story::polish()
        .prices_from("2017-01-11", json!({"energy_gj": 60}))
        .next_contract(json!({"from": "2017-01-11", "customer": "D"}));
    let bills = short_by(200, story);
    // −0.2 × (0.25 × 60,000 / 365 + 0.4 × 3.6 × 24 × 30), and the same at 60
    assert_eq!(bills.amount_for("C", "curtailment_credit", "2017-01"), "-215.58");
    assert_eq!(bills.amount_for("D", "curtailment_credit", "2017-01"), "-422.94");
}

#[test]
fn a_day_that_two_facts_name_counts_once_for_the_larger_shortfall() {
    let milder = json!({"id": "mild", "from": "2017-01-11", "to": "2017-01-13", "due_kw": 500, "delivered_kw": 400});
    let bills = short_by(200, Story::polish().fact("curtailment", milder));
    // −200 × 2.1557918, and −100 × half of that for 12 January alone
    assert_eq!(bills.amount_for("cut", "curtailment_credit", "2017-01"), "-431.16");
    assert_eq!(bills.amount_for("mild", "curtailment_credit", "2017-01"), "-107.79");
}

#[test]
fn a_severe_shortfall_cites_its_own_clause() {
    let clause = |kw| short_by(kw, Story::polish()).line("curtailment_credit", "2017-01").explanation.clause.clone();
    assert_eq!(clause(200), "§42.1.1");
    assert_eq!(clause(201), "§42.1.2");
}
