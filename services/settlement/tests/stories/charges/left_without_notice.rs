//! Primary III.5: a customer who left without notice answers for the point until the next one comes.

use crate::builder::*;

fn leaves_after_january(story: Story, without_notice: bool) -> Story {
    story
        .contract(json!({"to": "2017-02-01", "left_without_notice": without_notice}))
        .heat_each_day("2017-01-01..2017-04-01", 10)
}

#[test]
fn one_who_left_without_notice_goes_on_paying() {
    let bills = leaves_after_january(Story::primary(), true).close("2017-03-01");
    // 280 × 300, and 400 × 960 / 12
    assert_eq!(bills.amount_for("C", "energy", "2017-02"), "84,000.00");
    assert_eq!(bills.amount_for("C", "standing", "2017-02"), "32,000.00");
}

#[test]
fn the_leaver_pays_until_the_next_contract_starts() {
    let bills = leaves_after_january(Story::primary(), true)
        .next_contract(json!({"from": "2017-03-11", "customer": "D", "left_without_notice": null}))
        .close("2017-04-01");
    // 100 × 300 and 210 × 300
    assert_eq!(bills.amount_for("C", "energy", "2017-03"), "30,000.00");
    assert_eq!(bills.amount_for("D", "energy", "2017-03"), "63,000.00");
}

#[test]
fn after_one_who_gave_notice_the_heat_waits_for_a_contract() {
    let bills = leaves_after_january(Story::primary(), false).close("2017-03-01");
    bills.assert_held("energy", "2017-02", "a contract");
    bills.assert_nothing("standing", "2017-02");
}

#[test]
fn terms_without_the_clause_let_the_leaver_go() {
    let bills = leaves_after_january(Story::veolia(), true).close("2017-03-01");
    bills.assert_held("energy", "2017-02", "a contract");
    bills.assert_nothing("standing", "2017-02");
}
