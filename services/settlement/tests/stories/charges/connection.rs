//! Polish §35: a connection is paid once, by the metre.

use crate::builder::*;

fn built_42_metres(story: Story, completed: &str) -> Bills {
    story
        .prices(json!({"connection_m": 180}))
        .fact("connection", json!({"completed": completed, "metres": 42}))
        .close("2017-03-01")
}

#[test]
fn a_connection_completed_on_31_january_is_billed_in_january() {
    let bills = built_42_metres(Story::polish(), "2017-01-31");
    // 42 × 180
    assert_eq!(bills.amount("connection", "2017-01"), "7,560.00");
    bills.assert_nothing("connection", "2017-02");
}

#[test]
fn a_connection_completed_on_1_february_is_billed_in_february() {
    let bills = built_42_metres(Story::polish(), "2017-02-01");
    bills.assert_nothing("connection", "2017-01");
    assert_eq!(bills.amount("connection", "2017-02"), "7,560.00");
}

#[test]
fn a_connection_completed_before_the_contract_is_billed_when_supply_starts() {
    assert_eq!(built_42_metres(Story::polish(), "2016-11-15").amount("connection", "2017-01"), "7,560.00");
}

#[test]
fn a_group_shares_the_cost_by_capacity() {
    let bills = built_42_metres(Story::polish_group(), "2017-01-10");
    // 7,560 by 300 and 200 kW
    assert_eq!(bills.amount_for("A", "connection", "2017-01"), "4,536.00");
    assert_eq!(bills.amount_for("B", "connection", "2017-01"), "3,024.00");
}

#[test]
fn the_customer_of_the_day_of_completion_pays_alone() {
    let bills =
        built_42_metres(Story::polish().next_contract(json!({"from": "2017-01-22", "customer": "D"})), "2017-01-25");
    assert_eq!(bills.amount_for("D", "connection", "2017-01"), "7,560.00");
    assert_eq!(bills.amount("connection", "2017-01"), "7,560.00");
}
