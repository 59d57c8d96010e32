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

#[test]
fn a_part_month_has_its_days_of_the_diagram() {
    let bills = hot_water_with_proposal(150)
        .contract(json!({"to": "2017-04-16"}))
        .heat("2017-01-01..2017-04-16", 420)
        .close("2017-05-01");
    // 350 are agreed: 70 × 140 × 1.2
    assert_eq!(bills.amount("diagram_excess", "2017"), "11,760.00");
}

#[test]
fn each_month_goes_by_the_diagram_of_its_time() {
    let doubled = json!({"agreed_gj": vec![200; 12], "proposed_gj": vec![250; 12]});
    let story = || hot_water_with_proposal(150).next_contract(json!({"from": "2017-07-01", "diagram": doubled}));
    // 6 × 100 + 6 × 200 = 1,800 are agreed.
    year_of(1980, story()).assert_nothing("diagram_excess", "2017");
    // 450 × 140 × 1.25
    assert_eq!(year_of(2250, story()).amount("diagram_excess", "2017"), "78,750.00");
}

#[test]
fn the_excess_has_the_price_of_the_years_last_day() {
    let story = hot_water_with_proposal(150).prices_from("2017-12-31", json!({"quantity_gj": 200}));
    // 300 × 200 × 1.25
    assert_eq!(year_of(1500, story).amount("diagram_excess", "2017"), "75,000.00");
}

#[test]
fn a_calendar_year_is_evaluated_once_whatever_day_its_months_start_on() {
    let bills = year_of(1500, hot_water_with_proposal(150).contract(json!({"month_starts_on": 15})));
    // 300 × 140 × 1.25
    assert_eq!(bills.amount("diagram_excess", "2017"), "52,500.00");
    assert_eq!(bills.periods_with("diagram_excess"), ["2017"]);
}

#[test]
fn payers_who_come_and_go_share_the_excess_by_the_heat_of_their_days() {
    let bills = hot_water_with_proposal(150)
        .with_a_payer_replaced("2017-07-01")
        .heat("2017-01-01..2017-07-01", 1200)
        .heat("2017-07-01..2018-01-01", 300)
        .close("2018-01-01");
    // Of 52,500, B has half of four fifths, and D half of one fifth.
    assert_eq!(bills.amount_for("B", "diagram_excess", "2017"), "21,000.00");
    assert_eq!(bills.amount_for("D", "diagram_excess", "2017"), "5,250.00");
    bills.assert_nothing("standing_true_up", "2017");
}

#[test]
fn the_explanation_shows_each_month() {
    let bills = year_of(1530, in_a_colder_year(Story::veolia(), "heating"));
    let inputs = &bills.line("diagram_excess", "2017").explanation.inputs;
    let value = |name: &str| inputs.iter().find(|input| input.name == name).unwrap().value.to_string();
    // February has 28 days, each of 12 degree-days against 10.
    assert_eq!([value("agreed_2"), value("G_2"), value("G_reference_2")], ["100", "336", "280"]);
    assert_eq!(inputs.iter().filter(|input| input.name.starts_with("billed_")).count(), 12);
}

/// 1,200 GJ at 140 are 168,000, or 21,000 in each heating month.
fn on_the_heating_diagram() -> Story {
    Story::veolia().on_quantity_rate()
}

fn true_up_of(customer: &str, story: Story) -> String {
    year_of(1000, story).amount_for(customer, "standing_true_up", "2017")
}

#[test]
fn a_leavers_days_each_have_their_own_price() {
    let story = on_the_heating_diagram().contract(json!({"to": "2017-02-15"}));
    // 300 × 140 + 100 × 200, less 21,000 and half of 30,000
    assert_eq!(true_up_of("C", story.prices_from("2017-02-01", json!({"quantity_gj": 200}))), "26,000.00");
}

#[test]
fn whoever_takes_over_with_the_same_figures_gets_back_what_the_leaver_added() {
    let story = || on_the_heating_diagram().handed_over("2017-04-01", "D");
    // 600 × 140 − 3 × 21,000
    assert_eq!(true_up_of("C", story()), "21,000.00");
    assert_eq!(true_up_of("D", story()), "-21,000.00");
    // A later price would not have changed one customer's total, so it changes nothing here.
    assert_eq!(true_up_of("D", story().prices_from("2017-07-01", json!({"quantity_gj": 200}))), "-21,000.00");
}

#[test]
fn a_second_hand_over_leaves_the_total_alone_too() {
    let story = || on_the_heating_diagram().handed_over("2017-02-01", "D").handed_over("2017-06-01", "E");
    // C has 300 × 140 − 21,000, and D 500 × 140 − 4 × 21,000.
    assert_eq!(true_up_of("D", story()), "-14,000.00");
    assert_eq!(true_up_of("E", story()), "-7,000.00");
}

#[test]
fn a_newcomer_with_another_diagram_pays_its_share_for_their_days() {
    let story = on_the_heating_diagram()
        .handed_over("2017-04-01", "D")
        .contract(json!({"diagram": {"agreed_gj": vec![50; 12]}}));
    // 450 × 140, less five eighths of 84,000
    assert_eq!(true_up_of("D", story), "10,500.00");
}

#[test]
fn a_points_first_customer_and_a_change_of_rate_have_no_true_up() {
    let starts_in_april = on_the_heating_diagram().contract(json!({"from": "2017-04-01"}));
    year_of(1000, starts_in_april).assert_nothing("standing_true_up", "2017");
    let changes_rate = on_the_heating_diagram().next_contract(json!({"from": "2017-04-01", "standing": "capacity"}));
    year_of(1000, changes_rate).assert_nothing("standing_true_up", "2017");
}

#[test]
fn a_newcomer_after_a_gap_or_after_the_capacity_rate_has_no_true_up() {
    let after_a_gap = on_the_heating_diagram().handed_over("2017-02-01", "D").contract(json!({"from": "2017-04-01"}));
    let bills = year_of(1000, after_a_gap);
    assert_eq!(bills.line("standing_true_up", "2017").customer, "C");
    let after_capacity = Story::veolia().handed_over("2017-04-01", "D").on_quantity_rate();
    year_of(1000, after_capacity).assert_nothing("standing_true_up", "2017");
}

#[test]
fn the_true_up_cites_its_own_clause() {
    let bills = year_of(1000, on_the_heating_diagram().contract(json!({"to": "2017-04-01"})));
    assert_eq!(bills.line("standing_true_up", "2017").explanation.clause, "1.1 v");
    assert_eq!(bills.line("standing", "2017-01").explanation.clause, "13.3 b");
}

#[test]
fn a_leaver_settles_their_days_on_the_quantity_rate_whatever_rate_they_leave_on() {
    let story = on_the_heating_diagram()
        .next_contract(json!({"from": "2017-04-01", "to": "2017-04-02", "standing": "capacity"}));
    // 600 × 140 − 3 × 21,000
    assert_eq!(true_up_of("C", story), "21,000.00");
}

#[test]
fn a_newcomers_true_up_waits_for_the_leavers_terms() {
    let story = on_the_heating_diagram().contract(json!({"terms": "mistyped"})).handed_over("2017-04-01", "D");
    let bills = year_of(1000, story.contract(json!({"terms": "veolia-2016"})));
    bills.assert_held_for("D", "standing_true_up", "2017", "mistyped");
}
