//! Veolia 13.3 g, PT C II.12 B: a customer who lowered the proposed diagram, and then took over 10 % more than it
//! allows in the year's weather.

use crate::builder::*;

/// 1,200 GJ of hot water are agreed.
fn hot_water_with_proposal(monthly_gj: u32) -> Story {
    let diagram = json!({"agreed_gj": vec![100; 12], "proposed_gj": vec![monthly_gj; 12]});
    Story::veolia().contract(json!({"use": "hot_water", "standing": "quantity", "diagram": diagram}))
}

fn year_of(gj: u32, story: Story) -> Bills {
    story.heat("2017", gj).close("2018-01-01")
}

/// 1,020 GJ are agreed. Each heating day has 12 degree-days, against 10 in the reference year.
fn in_a_colder_year(story: Story, purpose: &str) -> Story {
    let agreed = [100, 100, 100, 100, 100, 40, 40, 40, 100, 100, 100, 100];
    let diagram = json!({"agreed_gj": agreed, "proposed_gj": vec![150; 12], "reference_year": 2015});
    story
        .contract(json!({"use": purpose, "standing": "quantity", "diagram": diagram}))
        .weather("2015", 10)
        .weather("2015-06-01..2015-09-01", 20)
        .weather("2017", 8)
        .weather("2017-06-01..2017-09-01", 20)
}

#[test]
fn up_to_ten_percent_over_the_diagram_is_free() {
    year_of(1319, hot_water_with_proposal(150)).assert_nothing("diagram_excess", "2017");
    year_of(1320, hot_water_with_proposal(150)).assert_nothing("diagram_excess", "2017");
}

#[test]
fn one_gigajoule_more_and_the_whole_excess_is_charged() {
    // 121 × 140 × 1,321 / 1,200
    assert_eq!(year_of(1321, hot_water_with_proposal(150)).amount("diagram_excess", "2017"), "18,648.12");
}

#[test]
fn pt_tolerates_ten_percent_too() {
    let story = || hot_water_with_proposal(150).contract(json!({"terms": "pt-2008"}));
    year_of(1320, story()).assert_nothing("diagram_excess", "2017");
    // 121 × 140 × 1,321 / 1,200
    assert_eq!(year_of(1321, story()).amount("diagram_excess", "2017"), "18,648.12");
}

#[test]
fn a_customer_who_agreed_to_the_proposal_is_not_evaluated() {
    year_of(1500, hot_water_with_proposal(100)).assert_nothing("diagram_excess", "2017");
}

#[test]
fn a_customer_who_lowered_the_proposal_a_little_is_evaluated() {
    // 300 × 140 × 1,500 / 1,200
    assert_eq!(year_of(1500, hot_water_with_proposal(101)).amount("diagram_excess", "2017"), "52,500.00");
}

#[test]
fn a_diagram_with_no_proposal_is_not_evaluated() {
    let story = hot_water_with_proposal(150).contract(json!({"diagram": {"agreed_gj": vec![100; 12]}}));
    year_of(1500, story).assert_nothing("diagram_excess", "2017");
}

#[test]
fn a_fixed_term_diagram_is_not_evaluated() {
    let diagram = json!({"agreed_gj": vec![100; 12], "proposed_gj": vec![150; 12], "fixed_term": true});
    let story = hot_water_with_proposal(150).contract(json!({"diagram": diagram}));
    year_of(1500, story).assert_nothing("diagram_excess", "2017");
}

#[test]
fn the_capacity_rate_is_not_evaluated() {
    let story = hot_water_with_proposal(150).contract(json!({"standing": "capacity"}));
    year_of(1500, story).assert_nothing("diagram_excess", "2017");
}

#[test]
fn a_colder_year_raises_what_is_free() {
    // 1,020 × 1.2 = 1,224 are expected, and 10 % more is 1,346.4
    year_of(1346, in_a_colder_year(Story::veolia(), "heating")).assert_nothing("diagram_excess", "2017");
}

#[test]
fn veolia_corrects_the_whole_year_for_the_weather() {
    let bills = year_of(1530, in_a_colder_year(Story::veolia(), "heating"));
    // (1,530 − 1,224) × 140 × 1.25
    assert_eq!(bills.amount("diagram_excess", "2017"), "53,550.00");
}

#[test]
fn pt_corrects_only_the_months_that_had_heating_days() {
    let bills = year_of(1500, in_a_colder_year(Story::pt(), "heating"));
    // 9 × 120 + 3 × 40 = 1,200 are expected: 300 × 140 × 1.25
    assert_eq!(bills.amount("diagram_excess", "2017"), "52,500.00");
}

#[test]
fn pt_leaves_the_hot_water_of_mixed_use_uncorrected() {
    let bills = year_of(1410, in_a_colder_year(Story::pt(), "mixed"));
    // June's 40 GJ are hot water, so 9 × (40 + 60 × 1.2) + 3 × 40 = 1,128 are expected: 282 × 140 × 1.25
    assert_eq!(bills.amount("diagram_excess", "2017"), "49,350.00");
}

#[test]
fn the_excess_waits_for_the_close_of_the_year() {
    hot_water_with_proposal(150).heat("2017", 1500).close("2017-12-31").assert_not_yet("diagram_excess", "2017");
}

#[test]
fn a_contract_that_ends_early_is_evaluated_for_its_months() {
    let bills = hot_water_with_proposal(150)
        .contract(json!({"to": "2017-04-01"}))
        .heat("2017-01-01..2017-04-01", 375)
        .close("2018-01-01");
    // 75 × 140 × 375 / 300
    assert_eq!(bills.amount("diagram_excess", "2017"), "13,125.00");
}

#[test]
fn a_contract_that_ends_early_pays_the_diagrams_share_of_the_standing_charge() {
    let bills = Story::veolia()
        .contract(json!({"to": "2017-04-01", "standing": "quantity", "diagram": {"agreed_gj": HEATING_DIAGRAM}}))
        .heat("2017-01-01..2017-04-01", 600)
        .close("2018-01-01");
    // (300 + 200 + 100) × 140, less three eighths of 168,000
    assert_eq!(bills.amount("standing_true_up", "2017"), "21,000.00");
}
