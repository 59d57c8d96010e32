//! Polish §38: a thirtieth of the monthly capacity charge, 2,500, for each started day by which heating is late.

use crate::builder::*;

fn delayed(from: &str, to: &str) -> Bills {
    Story::polish().fact("supply_delay", json!({"from": at(from), "to": at(to)})).close("2017-03-01")
}

#[test]
fn one_minute_starts_a_day() {
    // −2,500 / 30
    assert_eq!(delayed("2017-01-10 08:00", "2017-01-10 08:01").amount("delay_credit", "2017-01"), "-83.33");
}

#[test]
fn exactly_24_hours_are_still_one_day() {
    assert_eq!(delayed("2017-01-10 08:00", "2017-01-11 08:00").amount("delay_credit", "2017-01"), "-83.33");
}

#[test]
fn a_minute_more_starts_the_second() {
    // −2,500 / 30 × 2
    assert_eq!(delayed("2017-01-10 08:00", "2017-01-11 08:01").amount("delay_credit", "2017-01"), "-166.67");
}

#[test]
fn a_delay_is_credited_whole_in_the_month_in_which_it_began() {
    let bills = delayed("2017-01-31 23:00", "2017-02-03 23:00");
    // −2,500 / 30 × 3
    assert_eq!(bills.amount("delay_credit", "2017-01"), "-250.00");
    bills.assert_nothing("delay_credit", "2017-02");
}

#[test]
fn a_delay_that_has_not_ended_holds_the_line() {
    let bills = Story::polish().fact("supply_delay", json!({"from": at("2017-01-10")})).close("2017-02-01");
    bills.assert_held("delay_credit", "2017-01", "the end of supply delay");
}

#[test]
fn in_a_group_only_the_payers_who_are_named_are_credited() {
    let bills = Story::polish_group()
        .fact("supply_delay", json!({"from": at("2017-01-10"), "to": at("2017-01-11"), "payers": ["A"]}))
        .close("2017-02-01");
    // −0.3 MW × 5,000 / 30
    assert_eq!(bills.amount_for("A", "delay_credit", "2017-01"), "-50.00");
    assert_eq!(bills.amount("delay_credit", "2017-01"), "-50.00");
}

#[test]
fn each_24_hours_go_to_the_customer_under_whom_they_start() {
    let with_next_contract = |change| {
        Story::polish()
            .next_contract(merged(json!({"from": "2017-02-01"}), change))
            .fact("supply_delay", json!({"from": at("2017-01-31 23:00"), "to": at("2017-02-03 23:00")}))
            .close("2017-03-01")
    };
    // −2,500 / 30, once and twice
    let handed_over = with_next_contract(json!({"customer": "D"}));
    assert_eq!(handed_over.amount_for("C", "delay_credit", "2017-01"), "-83.33");
    assert_eq!(handed_over.amount_for("D", "delay_credit", "2017-02"), "-166.67");

    let new_version = with_next_contract(json!({"payment_days": 30}));
    assert_eq!(new_version.amount("delay_credit", "2017-01"), "-250.00");
    new_version.assert_nothing("delay_credit", "2017-02");
}

#[test]
fn delays_that_overlap_count_as_one() {
    let bills = Story::polish()
        .fact("supply_delay", json!({"from": at("2017-01-11 08:00"), "to": at("2017-01-13 08:00")}))
        .fact("supply_delay", json!({"from": at("2017-01-10 08:00"), "to": at("2017-01-12 08:00")}))
        .close("2017-02-01");
    // −2,500 / 30 × 3
    assert_eq!(bills.amount("delay_credit", "2017-01"), "-250.00");
}
