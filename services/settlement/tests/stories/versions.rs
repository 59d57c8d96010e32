//! A version of a contract or a tariff that changes nothing cuts no month, whatever the rule.

use crate::builder::*;

fn january(story: Story) -> Bills {
    story.heat("2017-01", 310).close("2017-02-01")
}

#[test]
fn a_repeated_contract_leaves_the_month_whole() {
    let bills = january(Story::veolia().next_contract(json!({"from": "2017-01-11"})));
    // 310 × 300
    assert_eq!(bills.line("energy", "2017-01").amount.to_string(), "93000.00");
}

#[test]
fn a_repeated_tariff_leaves_the_month_whole() {
    let bills = january(Story::veolia().prices_from("2017-01-11", json!({})));
    // 400 × 960 / 8
    assert_eq!(bills.line("standing", "2017-01").amount.to_string(), "48000.00");
}

#[test]
fn a_day_with_no_contract_between_two_equal_ones_is_not_billed() {
    let story = Story::veolia().contract(json!({"to": "2017-01-11"})).next_contract(json!({"from": "2017-01-12"}));
    // 48,000 × 30 / 31
    assert_eq!(january(story).amount("standing", "2017-01"), "46,451.61");
}

#[test]
fn payers_in_another_order_share_the_month_by_its_whole_use() {
    let payer = |name: &str| json!({"customer": name, "floor_area_m2": 500, "heat_channel": name});
    let story = Story::veolia()
        .contract(json!({"customer": null, "payers": [payer("A"), payer("B")]}))
        .next_contract(json!({"from": "2017-01-11", "payers": [payer("B"), payer("A")]}))
        .heat_on("A", "2017-01-01..2017-01-11", 30)
        .heat_on("A", "2017-01-11..2017-02-01", 0)
        .heat_on("B", "2017-01-01..2017-01-11", 0)
        .heat_on("B", "2017-01-11..2017-02-01", 10);
    // 48,000 × (0.4 × 0.5 + 0.6 × 0.75)
    assert_eq!(january(story).amount_for("A", "standing", "2017-01"), "31,200.00");
}
