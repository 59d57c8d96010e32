//! Veolia 9.4 b and 11.1, PT C I §1(4): the energy price follows the prices of its inputs.

use crate::builder::*;

/// Gas is half of the price, and goes up by a fifth: a factor of 1.1.
fn dearer_gas(date: &str) -> Value {
    let gas = json!({"name": "gas", "weight": "0.5", "old": 100, "new": 120});
    json!({"type": "price_index", "id": "T", "date": date, "inputs": [gas]})
}

fn ten_gj_a_day(story: Story) -> Bills {
    story.heat_each_day("2017-01-01..2017-04-01", 10).close("2017-04-01")
}

#[test]
fn an_index_moves_the_price_from_its_date_and_not_before() {
    let bills = ten_gj_a_day(Story::veolia().record(dearer_gas("2017-02-19")));
    // 310 × 300, and then 180 × 300 + 100 × 330
    assert_eq!(bills.amount("energy", "2017-01"), "93,000.00");
    assert_eq!(bills.amount("energy", "2017-02"), "87,000.00");
}

#[test]
fn the_new_price_is_rounded_before_it_is_used() {
    let inputs = json!([
        {"name": "gas", "weight": "0.95", "old": 100, "new": 110},
        {"name": "electricity", "weight": "0.04", "old": 100, "new": 105},
    ]);
    let bills = Story::pt()
        .prices(json!({"energy_gj": "427.60"}))
        .record(json!({"type": "price_index", "id": "T", "date": "2017-01-01", "inputs": inputs}))
        .heat("2017-01", 100)
        .close("2017-02-01");
    // 427.60 × (1.045 + 0.042 + 0.01) = 469.0772, so 100 × 469.08
    assert_eq!(bills.amount("energy", "2017-01"), "46,908.00");
}

#[test]
fn a_second_index_builds_on_the_first() {
    let bills = ten_gj_a_day(Story::veolia().record(dearer_gas("2017-02-01")).record(dearer_gas("2017-03-01")));
    // 310 × 300 × 1.1 × 1.1
    assert_eq!(bills.amount("energy", "2017-03"), "112,530.00");
}

#[test]
fn a_new_price_list_starts_afresh() {
    let story = Story::veolia().record(dearer_gas("2017-02-01")).prices_from("2017-03-01", json!({"energy_gj": 320}));
    // 310 × 320
    assert_eq!(ten_gj_a_day(story).amount("energy", "2017-03"), "99,200.00");
}

#[test]
fn the_price_of_capacity_stays() {
    let bills = ten_gj_a_day(Story::veolia().record(dearer_gas("2017-02-01")));
    // 400 × 960 / 8
    assert_eq!(bills.amount("standing", "2017-02"), "48,000.00");
}

#[test]
fn terms_without_the_clause_keep_the_list_price() {
    let bills = ten_gj_a_day(Story::primary().record(dearer_gas("2017-02-01")));
    // 280 × 300
    assert_eq!(bills.amount("energy", "2017-02"), "84,000.00");
}

#[test]
fn a_version_that_keeps_the_list_price_keeps_the_index() {
    let story = Story::veolia().record(dearer_gas("2017-02-01")).prices_from("2017-03-01", json!({"medium_t": 70}));
    // 310 × 300 × 1.1
    assert_eq!(ten_gj_a_day(story).amount("energy", "2017-03"), "102,300.00");
}
