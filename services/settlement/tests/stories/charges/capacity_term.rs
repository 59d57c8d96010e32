//! Polish §39: an ordered capacity holds for twelve months. An earlier change is billed, and signalled.

use crate::builder::*;

fn followed_by(contract: Value) -> Bills {
    Story::polish().next_contract(contract).close("2018-02-01")
}

#[test]
fn a_change_one_day_short_of_twelve_months_is_signalled() {
    let bills = followed_by(json!({"from": "2017-12-31", "capacity_kw": 400}));
    assert_eq!(bills.notices(), ["capacity_changed_early"]);
    // 0.4 MW × 60,000 / 12
    assert_eq!(bills.amount("standing", "2018-01"), "2,000.00");
}

#[test]
fn a_change_after_twelve_months_is_in_order() {
    followed_by(json!({"from": "2018-01-01", "capacity_kw": 400})).assert_no_notice();
}

#[test]
fn a_new_version_with_the_same_capacity_does_not_restart_the_twelve_months() {
    let bills = Story::polish()
        .next_contract(json!({"from": "2017-07-01"}))
        .next_contract(json!({"from": "2018-01-01", "capacity_kw": 400}))
        .close("2018-02-01");
    bills.assert_no_notice();
}

#[test]
fn a_new_customer_orders_afresh() {
    followed_by(json!({"from": "2017-07-01", "customer": "D", "capacity_kw": 400})).assert_no_notice();
}

#[test]
fn each_payer_has_its_own_twelve_months_in_whatever_order_they_are_listed() {
    let payer = |customer, kw| json!({"customer": customer, "capacity_kw": kw});
    let from_july = |payers: Value| {
        Story::polish()
            .contract(json!({"customer": null, "capacity_kw": null, "billed_whole": true}))
            .contract(json!({"payers": [payer("A", 300), payer("B", 200)]}))
            .next_contract(json!({"from": "2017-07-01", "payers": payers}))
            .close("2017-08-01")
    };
    from_july(json!([payer("B", 200), payer("A", 300)])).assert_no_notice();
    from_july(json!([payer("A", 300), payer("D", 100)])).assert_no_notice();
    assert_eq!(from_july(json!([payer("B", 300), payer("A", 200)])).notices(), ["capacity_changed_early"]);
    assert_eq!(from_july(json!([payer("A", 250), payer("D", 100)])).notices(), ["capacity_changed_early"]);
}
