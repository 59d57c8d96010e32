//! Primary X.22: the advances that a contract lists, under terms that have no formula for them.

use crate::builder::*;

fn listing(story: Story, advances: Value) -> Story {
    story.contract(json!({"advances": advances}))
}

fn two_months() -> Value {
    json!([{"period": "2017-02", "amount": 50_000}, {"period": "2017-03", "amount": "40000.50", "due": "2017-03-01"}])
}

#[test]
fn the_listed_advances_go_out_when_the_year_begins() {
    let bills = listing(Story::primary(), two_months()).close("2017-01-01");
    assert_eq!(bills.amount("advance", "2017-02"), "50,000.00");
    assert_eq!(bills.amount("advance", "2017-03"), "40,000.50");
    assert_eq!(bills.periods_with("advance"), ["2017-02", "2017-03"]);
}

#[test]
fn one_is_due_on_its_own_day_or_else_on_the_15th() {
    let bills = listing(Story::primary(), two_months()).close("2017-01-01");
    let due = |month| bills.line("advance", month).due.unwrap().to_string();
    assert_eq!([due("2017-02"), due("2017-03")], ["2017-02-15", "2017-03-01"]);
}

#[test]
fn polish_heat_and_gas_have_them_too() {
    let annual = |year: &str| json!([{"period": year, "amount": 9000}]);
    assert_eq!(listing(Story::polish(), annual("2017")).close("2017-01-01").amount("advance", "2017"), "9,000.00");
    assert_eq!(listing(Story::gas(), annual("2011")).close("2011-01-01").amount("advance", "2011"), "9,000.00");
}

#[test]
fn an_end_takes_away_those_after_it() {
    let bills = listing(Story::primary(), two_months()).contract(json!({"to": "2017-02-10"})).close("2017-01-01");
    assert_eq!(bills.periods_with("advance"), ["2017-02"]);
}

#[test]
fn a_contract_that_asks_for_advances_and_lists_none_gets_a_notice() {
    let bills = Story::primary().contract(json!({"advance": "monthly"})).heat("2017-01", 100).close("2017-02-01");
    assert_eq!(bills.notices(), ["advances_not_listed"]);
}

#[test]
fn a_version_that_comes_after_an_advances_day_cannot_change_it() {
    let raised = json!([{"period": "2017-02", "amount": 70_000}, {"period": "2017-03", "amount": 60_000}]);
    let story =
        listing(Story::primary(), two_months()).next_contract(json!({"from": "2017-02-10", "advances": raised}));
    let bills = story.heat("2017", 3000).close("2017-03-01");
    assert_eq!(bills.amount("advance", "2017-02"), "50,000.00");
    assert_eq!(bills.amount("advance", "2017-03"), "60,000.00");
    assert_eq!(bills.notices(), ["advance_without_effect:2017-02"]);
}

#[test]
fn a_version_that_repeats_the_list_gets_no_notice() {
    let story =
        listing(Story::primary(), two_months()).next_contract(json!({"from": "2017-02-10", "capacity_kw": 500}));
    story.heat("2017", 3000).close("2017-03-01").assert_no_notice();
}
