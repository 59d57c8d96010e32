//! Primary IX.2 and decree 478/2006: heat taken with no contract, at the price of the day of its discovery.

use crate::builder::*;

/// 50 kW for 16 hours are 2.88 GJ, which cost 864 a day.
fn discovered_on(day: &str, proof: Value) -> Story {
    let usual = json!({"customer": "X", "terms": "cz-primary", "tariff": "T", "discovered": day, "input_kw": 50});
    Story::primary().without_contract().fact("unauthorised_offtake", merged(usual, proof))
}

fn damages(story: Story, month: &str) -> String {
    story.close("2018-01-01").amount_for("X", "unauthorised_offtake", month)
}

#[test]
fn with_no_proof_it_is_full_input_for_16_hours_on_100_days() {
    // 100 × 864
    assert_eq!(damages(discovered_on("2017-09-02", json!({"use": "hot_water"})), "2017-09"), "86,400.00");
}

#[test]
fn heating_counts_the_days_until_the_end_of_may() {
    // 100 × 864
    assert_eq!(damages(discovered_on("2017-06-01", json!({"use": "heating"})), "2017-06"), "86,400.00");
}

#[test]
fn heating_does_not_count_the_first_of_june() {
    // 99 × 864
    assert_eq!(damages(discovered_on("2017-06-02", json!({"use": "heating"})), "2017-06"), "85,536.00");
}

#[test]
fn heating_counts_again_from_the_first_of_september() {
    // 25 to 31 May, and 1 September: 8 × 864
    assert_eq!(damages(discovered_on("2017-09-02", json!({"use": "heating"})), "2017-09"), "6,912.00");
}

#[test]
fn a_proven_start_takes_the_place_of_the_100_days() {
    // 10 × 864
    assert_eq!(damages(discovered_on("2017-04-20", json!({"from": "2017-04-10"})), "2017-04"), "8,640.00");
}

#[test]
fn proven_hours_take_the_place_of_the_16() {
    // 86,400 × 8 / 16
    assert_eq!(damages(discovered_on("2017-04-20", json!({"hours_per_day": 8})), "2017-04"), "43,200.00");
}

#[test]
fn metered_heat_takes_the_place_of_both() {
    // 100 × 300
    assert_eq!(damages(discovered_on("2017-04-20", json!({"metered_gj": 100})), "2017-04"), "30,000.00");
}

#[test]
fn all_the_heat_has_the_price_of_the_day_of_discovery() {
    let dearer_from = |day| discovered_on("2017-04-20", json!({})).prices_from(day, json!({"energy_gj": 400}));
    // 288 × 400 and 288 × 300
    assert_eq!(damages(dearer_from("2017-04-20"), "2017-04"), "115,200.00");
    assert_eq!(damages(dearer_from("2017-04-21"), "2017-04"), "86,400.00");
}
