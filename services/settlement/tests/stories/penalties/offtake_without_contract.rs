//! Polish §44.1 and §44.3: five times the usual charges, for the proven period or else a year.

use crate::builder::*;

/// For 100 kW, a year's fixed charges are 0.1 × 12 × 7,000 = 8,400, and its full input is 3,153.6 GJ.
fn charge_for_100_kw(story: Story, proof: Value) -> String {
    let offtake =
        json!({"customer": "X", "terms": "pl-2004", "tariff": "T", "discovered": "2017-04-20", "input_kw": 100});
    let bills = story.without_contract().fact("unauthorised_offtake", merged(offtake, proof)).close("2017-05-01");
    bills.amount_for("X", "unauthorised_offtake", "2017-04")
}

#[test]
fn with_no_proof_it_is_a_year_at_full_input() {
    // 5 × (8,400 + 3,153.6 × 40)
    assert_eq!(charge_for_100_kw(Story::polish(), json!({})), "672,720.00");
}

#[test]
fn a_proven_period_takes_the_place_of_the_year() {
    // 672,720 × 73 / 365
    assert_eq!(charge_for_100_kw(Story::polish(), json!({"from": "2017-02-06"})), "134,544.00");
}

#[test]
fn proven_hours_lower_the_heat_but_not_the_capacity() {
    // 5 × (8,400 + 1,576.8 × 40)
    assert_eq!(charge_for_100_kw(Story::polish(), json!({"hours_per_day": 12})), "357,360.00");
}

#[test]
fn metered_heat_takes_the_place_of_full_input() {
    // 5 × (8,400 + 100 × 40)
    assert_eq!(charge_for_100_kw(Story::polish(), json!({"metered_gj": 100})), "62,000.00");
}

#[test]
fn a_producer_charges_no_transmission() {
    let story = Story::polish().prices(json!({"transmission_mw_year": null, "transmission_gj": null}));
    // 5 × (6,000 + 3,153.6 × 30)
    assert_eq!(charge_for_100_kw(story, json!({})), "503,040.00");
}
