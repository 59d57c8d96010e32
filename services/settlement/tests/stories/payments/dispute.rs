//! Veolia 12.5 and 12.6, PT C II.4: while a month is disputed, an earlier month's heat is paid for provisionally.

use crate::builder::*;

/// January had 500 GJ, and February, which was due on 15 March, had 900.
fn february_disputed(story: Story, dispute: Value) -> Bills {
    story
        .heat("2017-01", 500)
        .heat("2017-02", 900)
        .fact("dispute", merged(json!({"period": "2017-02", "due": "2017-03-15"}), dispute))
        .close("2017-03-01")
}

#[test]
fn in_a_first_year_the_previous_month_is_paid_for() {
    let bills = february_disputed(Story::veolia(), json!({"filed": "2017-03-10"}));
    // 500 × 300 × 1.15
    assert_eq!(bills.amount("dispute_provisional", "2017-02"), "172,500.00");
}

#[test]
fn the_same_month_a_year_before_comes_first() {
    let story = Story::veolia()
        .contract(json!({"from": "2016-02-01"}))
        .heat("2016-02", 400)
        .heat("2016-03-01..2017-01-01", 2000);
    // 400 × 300 × 1.15
    assert_eq!(
        february_disputed(story, json!({"filed": "2017-03-10"})).amount("dispute_provisional", "2017-02"),
        "138,000.00"
    );
}

#[test]
fn the_price_is_that_of_the_day_of_filing() {
    let filed = |day| {
        february_disputed(Story::veolia().prices_from("2017-04-01", json!({"energy_gj": 400})), json!({"filed": day}))
    };
    // 500 × 300 × 1.15 and 500 × 400 × 1.15
    assert_eq!(filed("2017-03-31").amount("dispute_provisional", "2017-02"), "172,500.00");
    assert_eq!(filed("2017-04-01").amount("dispute_provisional", "2017-02"), "230,000.00");
}

#[test]
fn six_months_after_the_due_date_is_still_in_time() {
    let bills = february_disputed(Story::veolia(), json!({"filed": "2017-09-15"}));
    assert_eq!(bills.amount("dispute_provisional", "2017-02"), "172,500.00");
    bills.assert_no_notice();
}

#[test]
fn six_months_and_a_day_after_the_due_date_is_too_late() {
    let bills = february_disputed(Story::veolia(), json!({"filed": "2017-09-16"}));
    bills.assert_nothing("dispute_provisional", "2017-02");
    assert_eq!(bills.notices(), ["dispute_too_late"]);
}

#[test]
fn a_resolved_dispute_asks_for_nothing() {
    let bills = february_disputed(Story::veolia(), json!({"filed": "2017-03-10", "resolved": true}));
    bills.assert_nothing("dispute_provisional", "2017-02");
}

#[test]
fn the_first_month_has_nothing_to_compare_with_and_is_due_as_billed() {
    let bills = Story::veolia()
        .heat("2017-01", 500)
        .fact("dispute", json!({"period": "2017-01", "filed": "2017-02-10"}))
        .close("2017-02-01");
    bills.assert_nothing("dispute_provisional", "2017-01");
    assert_eq!(bills.notices(), ["dispute_without_comparison"]);
}

#[test]
fn pt_and_the_primary_network_allow_six_months_too() {
    for terms in [Story::pt, Story::primary] {
        february_disputed(terms(), json!({"filed": "2017-09-15"})).assert_no_notice();
        assert_eq!(february_disputed(terms(), json!({"filed": "2017-09-16"})).notices(), ["dispute_too_late"]);
    }
}

#[test]
fn the_contracts_payment_days_move_the_last_day() {
    let story = || Story::veolia().contract(json!({"payment_days": 60}));
    // February is due on 30 April.
    february_disputed(story(), json!({"due": null, "filed": "2017-10-30"})).assert_no_notice();
    assert_eq!(february_disputed(story(), json!({"due": null, "filed": "2017-10-31"})).notices(), ["dispute_too_late"]);
}

#[test]
fn at_a_hand_over_only_the_named_customer_pays_provisionally_and_for_their_own_days() {
    let story = || Story::veolia().handed_over("2017-02-22", "D");
    // 172,500 × 21 / 28
    let named = february_disputed(story(), json!({"filed": "2017-03-10", "customer": "C"}));
    assert_eq!(named.amount("dispute_provisional", "2017-02"), "129,375.00");
    let unnamed = february_disputed(story(), json!({"filed": "2017-03-10"}));
    assert_eq!(unnamed.amount("dispute_provisional", "2017-02"), "172,500.00");
}

#[test]
fn a_named_payer_pays_provisionally_for_their_share() {
    let story = Story::veolia().with_a_payer_replaced("2017-02-22");
    let bills = february_disputed(story, json!({"filed": "2017-03-10", "customer": "D"}));
    // 172,500 × 7 / 28 / 2
    assert_eq!(bills.line("dispute_provisional", "2017-02").customer, "D");
    assert_eq!(bills.amount("dispute_provisional", "2017-02"), "21,562.50");
}

#[test]
fn the_contract_of_the_day_of_filing_gives_the_price() {
    let story = Story::veolia().next_contract(json!({"from": "2017-03-01", "energy_price_factor": "0.5"}));
    // 500 × 150 × 1.15
    let bills = february_disputed(story, json!({"filed": "2017-03-10"}));
    assert_eq!(bills.amount("dispute_provisional", "2017-02"), "86,250.00");
}

#[test]
fn a_month_with_no_heat_to_go_by_gives_a_notice() {
    let bills = Story::veolia()
        .heat("2017-01", 0)
        .heat("2017-02", 900)
        .fact("dispute", json!({"period": "2017-02", "filed": "2017-03-10"}))
        .close("2017-03-01");
    assert_eq!(bills.notices(), ["dispute_without_amount"]);
}
