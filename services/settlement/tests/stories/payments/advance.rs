//! Veolia 15.2 to 15.5, PT C III.3 and III.4: requests to pay ahead, as a part of the expected revenue with VAT.

use crate::builder::*;

/// With the standing charge, the year is expected to bring (384,000 + 1,200 × 300) × 1.15 = 855,600.
fn heating(story: Story, advance: &str) -> Story {
    story.contract(json!({"advance": advance, "diagram": {"agreed_gj": HEATING_DIAGRAM}}))
}

/// With no standing charge, each GJ a month adds 300 × 1.15 × 75 % = 258.75 to a monthly advance, and
/// 12 × 300 × 1.15 × 9 % = 372.60 to an annual one.
fn small(story: Story, advance: &str, monthly_gj: &str) -> Bills {
    story
        .contract(json!({"advance": advance, "standing": "none", "diagram": {"agreed_gj": vec![monthly_gj; 12]}}))
        .heat("2017", 200)
        .close("2018-01-01")
}

fn due_date(bills: &Bills, period: &str) -> String {
    bills.line("advance", period).due.unwrap().to_string()
}

#[test]
fn a_monthly_advance_is_three_quarters_of_its_month_and_is_due_on_the_15th() {
    let bills = heating(Story::veolia(), "monthly").close("2017-01-01");
    // (48,000 + 200 × 300) × 1.15 × 75 %
    assert_eq!(bills.amount("advance", "2017-02"), "93,150.00");
    assert_eq!(due_date(&bills, "2017-02"), "2017-02-15");
}

#[test]
fn pt_spreads_the_year_over_the_months_by_their_heat() {
    // 855,600 × 200 / 1,200 × 75 %
    assert_eq!(heating(Story::pt(), "monthly").close("2017-01-01").amount("advance", "2017-02"), "106,950.00");
}

#[test]
fn an_annual_advance_is_nine_percent_of_the_year_and_is_due_on_25_january() {
    let bills = heating(Story::veolia(), "annual").close("2017-01-01");
    // 855,600 × 9 %
    assert_eq!(bills.amount("advance", "2017"), "77,004.00");
    assert_eq!(due_date(&bills, "2017"), "2017-01-25");
}

#[test]
fn an_annual_advance_can_be_due_on_the_last_of_january() {
    let story = heating(Story::veolia(), "annual").contract(json!({"overrides": {"annual_due_day": 31}}));
    assert_eq!(due_date(&story.close("2017-01-01"), "2017"), "2017-01-31");
}

#[test]
fn pt_has_the_same_due_days() {
    assert_eq!(due_date(&heating(Story::pt(), "monthly").close("2017-01-01"), "2017-02"), "2017-02-15");
    assert_eq!(due_date(&heating(Story::pt(), "annual").close("2017-01-01"), "2017"), "2017-01-25");
}

#[test]
fn the_default_kind_is_annual() {
    assert_eq!(heating(Story::veolia(), "default").close("2017-01-01").amount("advance", "2017"), "77,004.00");
}

#[test]
fn a_contract_that_names_no_kind_has_no_advance() {
    let bills =
        heating(Story::veolia(), "annual").contract(json!({"advance": null})).heat("2017", 1200).close("2018-01-01");
    bills.assert_nothing("advance", "2017");
}

#[test]
fn the_next_years_advances_wait_for_its_first_day() {
    heating(Story::veolia(), "monthly").heat("2017", 1200).close("2017-12-31").assert_not_yet("advance", "2018");
}

#[test]
fn the_heat_billed_a_year_before_takes_the_place_of_the_diagram() {
    let bills = heating(Story::veolia(), "monthly")
        .heat("2017-01", 250)
        .heat("2017-02-01..2018-01-01", 900)
        .close("2018-01-01");
    // (48,000 + 250 × 300) × 1.15 × 75 %
    assert_eq!(bills.amount("advance", "2018-01"), "106,087.50");
}

#[test]
fn with_no_history_and_no_diagram_the_declared_load_decides() {
    let bills = Story::veolia()
        .contract(json!({"advance": "monthly", "use": "hot_water", "standing": "none"}))
        .close("2017-01-01");
    // 0.1 MW × 16 h × 3.6 × 31 = 178.56 GJ, × 300 × 1.15 × 75 %
    assert_eq!(bills.amount("advance", "2017-01"), "46,202.40");
}

#[test]
fn a_declared_heating_load_counts_by_the_usual_share_of_its_month() {
    for terms in [Story::veolia, Story::pt] {
        let bills =
            terms().contract(json!({"advance": "monthly", "use": "mixed", "standing": "none"})).close("2017-01-01");
        // (0.3 MW × 0.65 + 0.1 MW) × 16 h × 3.6 × 31 = 526.752 GJ, × 258.75
        assert_eq!(bills.amount("advance", "2017-01"), "136,297.08");
    }
}

#[test]
fn a_contract_that_starts_in_october_gets_the_remaining_ones_at_its_start() {
    let bills = heating(Story::veolia(), "monthly").contract(json!({"from": "2017-10-01"})).close("2017-10-01");
    // (48,000 + 100 × 300) × 1.15 × 75 %
    assert_eq!(bills.amount("advance", "2017-10"), "67,275.00");
}

#[test]
fn veolia_waives_a_monthly_advance_under_5000() {
    // 4,999.83 and 5,000.09
    small(Story::veolia(), "monthly", "19.323").assert_nothing("advance", "2017");
    assert_eq!(small(Story::veolia(), "monthly", "19.324").amount("advance", "2017-01"), "5,000.09");
}

#[test]
fn an_advance_of_exactly_the_least_amount_is_asked_for() {
    let story = Story::veolia().contract(json!({"overrides": {"least_monthly": 5175}}));
    // 20 × 258.75
    assert_eq!(small(story, "monthly", "20").amount("advance", "2017-01"), "5,175.00");
}

#[test]
fn veolia_waives_an_annual_advance_under_7000() {
    // 6,999.66 and 7,000.04
    small(Story::veolia(), "annual", "18.786").assert_nothing("advance", "2017");
    assert_eq!(small(Story::veolia(), "annual", "18.787").amount("advance", "2017"), "7,000.04");
}

#[test]
fn pt_raises_a_monthly_advance_to_3000() {
    // 2,998.91 and 3,001.50
    assert_eq!(small(Story::pt(), "monthly", "11.59").amount("advance", "2017-01"), "3,000.00");
    assert_eq!(small(Story::pt(), "monthly", "11.60").amount("advance", "2017-01"), "3,001.50");
}

#[test]
fn pt_raises_an_annual_advance_to_5000() {
    // 4,996.57 and 5,000.29
    assert_eq!(small(Story::pt(), "annual", "13.41").amount("advance", "2017"), "5,000.00");
    assert_eq!(small(Story::pt(), "annual", "13.42").amount("advance", "2017"), "5,000.29");
}

fn dearer_from(day: &str, story: Story) -> Story {
    story.prices_from(day, json!({"energy_gj": 400}))
}

#[test]
fn a_later_price_version_or_end_leaves_the_annual_advance_alone() {
    let annual = || heating(Story::pt(), "annual");
    let gas = json!({"name": "gas", "weight": "0.5", "old": 100, "new": 120});
    let stories = [
        dearer_from("2017-01-02", annual()),
        annual().record(json!({"type": "price_index", "id": "T", "date": "2017-03-01", "inputs": [gas]})),
        annual().next_contract(json!({"from": "2017-07-01", "capacity_kw": 800})),
        annual().contract(json!({"to": "2017-04-16"})),
    ];
    for story in stories {
        // 855,600 × 9 %
        assert_eq!(story.close("2017-01-01").amount("advance", "2017"), "77,004.00");
    }
}

#[test]
fn a_price_moves_the_monthly_advances_that_start_under_it() {
    let bills = dearer_from("2017-10-02", heating(Story::veolia(), "monthly")).close("2017-01-01");
    // (48,000 + 100 × 300) × 1.15 × 75 %, and then with 100 × 400
    assert_eq!(bills.amount("advance", "2017-10"), "67,275.00");
    assert_eq!(bills.amount("advance", "2017-11"), "75,900.00");
}

#[test]
fn under_pt_each_month_plans_the_year_at_its_own_prices() {
    let bills = dearer_from("2017-10-01", heating(Story::pt(), "monthly")).close("2017-01-01");
    // 855,600 × 100 / 1,200 × 75 %, and then (384,000 + 1,200 × 400) × 1.15 × 100 / 1,200 × 75 %
    assert_eq!(bills.amount("advance", "2017-05"), "53,475.00");
    assert_eq!(bills.amount("advance", "2017-10"), "62,100.00");
}

#[test]
fn an_end_takes_away_only_the_monthly_advances_after_it() {
    let bills = heating(Story::pt(), "monthly").contract(json!({"to": "2017-02-10"})).close("2017-01-01");
    // 855,600 × 200 / 1,200 × 75 %
    assert_eq!(bills.amount("advance", "2017-02"), "106,950.00");
    assert_eq!(bills.periods_with("advance"), ["2017-01", "2017-02"]);
}

#[test]
fn a_new_kind_starts_with_the_next_month() {
    let changed = |from: &str, to: &str| {
        heating(Story::veolia(), from).next_contract(json!({"from": "2017-10-15", "advance": to})).close("2017-11-01")
    };
    assert_eq!(changed("annual", "monthly").periods_with("advance"), ["2017", "2017-11", "2017-12"]);
    let to_annual = changed("monthly", "annual");
    assert_eq!(to_annual.periods_with("advance").last().unwrap(), "2017-10");
    // November and December: (96,000 + 300 × 300) × 1.15 × 9 %
    assert_eq!(to_annual.amount("advance", "2017"), "19,251.00");
}

#[test]
fn a_calendar_year_has_one_annual_advance_whatever_day_its_months_start_on() {
    let bills = heating(Story::veolia(), "annual").contract(json!({"month_starts_on": 15})).close("2017-01-15");
    assert_eq!(bills.periods_with("advance"), ["2017"]);
}

#[test]
fn payers_who_come_later_are_asked_for_no_second_annual_advance() {
    let bills = heating(Story::veolia(), "annual").with_a_payer_replaced("2017-07-01").close("2017-07-01");
    assert_eq!(bills.amount("advance", "2017"), "77,004.00");
    assert_eq!(bills.amount_for("B", "advance", "2017"), "38,502.00");
}

#[test]
fn a_listed_advance_overrides_the_formula_for_its_own_month() {
    let listed = json!([{"period": "2017-01", "amount": 1000}, {"period": "2017-03", "amount": 0}]);
    let bills = heating(Story::veolia(), "monthly").contract(json!({"advances": listed})).close("2017-01-01");
    assert_eq!(bills.amount("advance", "2017-01"), "1,000.00");
    // (48,000 + 200 × 300) × 1.15 × 75 %
    assert_eq!(bills.amount("advance", "2017-02"), "93,150.00");
    bills.assert_not_yet("advance", "2017-03");
}

#[test]
fn listed_months_take_the_place_of_an_annual_advance() {
    let listed = json!([{"period": "2017-02", "amount": 1000}]);
    let bills = heating(Story::veolia(), "annual").contract(json!({"advances": listed})).close("2017-01-01");
    assert_eq!(bills.periods_with("advance"), ["2017-02"]);
}

#[test]
fn a_due_day_that_february_lacks_is_its_last() {
    let story = heating(Story::veolia(), "monthly").contract(json!({"overrides": {"monthly_due_day": 30}}));
    let bills = story.close("2017-01-01");
    assert_eq!([due_date(&bills, "2017-01"), due_date(&bills, "2017-02")], ["2017-01-30", "2017-02-28"]);
}

#[test]
fn a_month_that_starts_after_the_15th_is_due_on_the_next() {
    let bills = heating(Story::veolia(), "monthly").contract(json!({"month_starts_on": 20})).close("2017-01-20");
    assert_eq!(due_date(&bills, "2017-02"), "2017-03-15");
}

#[test]
fn a_change_of_terms_asks_for_no_period_twice() {
    let moved = |listed: &str, kind: &str| {
        let story =
            heating(Story::primary(), kind).contract(json!({"advances": [{"period": listed, "amount": 50_000}]}));
        story
            .next_contract(json!({"from": "2017-02-10", "terms": "veolia-2016", "advances": null}))
            .heat("2017", 1200)
            .close("2017-03-01")
    };
    assert_eq!(moved("2017", "annual").amount("advance", "2017"), "50,000.00");
    assert_eq!(moved("2017-02", "monthly").amount("advance", "2017-02"), "50,000.00");
}

#[test]
fn each_part_of_the_revenue_bears_the_vat_of_its_own_rule() {
    let veolia = include_str!("../../../terms/veolia-2016.toml");
    let rules = veolia[veolia.find("[[rule]]").unwrap()..]
        .replace("use = \"energy\"", "use = \"energy\"\nvat = \"none\"")
        .replace("use = \"standing_seasonal\"", "use = \"standing_seasonal\"\nvat = 21");
    let story =
        heating(Story::veolia().on_quantity_rate(), "monthly").own_terms(&rules).contract(json!({"to": "2017-02-01"}));
    let bills = story.heat("2017-01", 300).close("2017-02-01");
    // (21,000 × 1.21 + 300 × 300) × 75 %
    assert_eq!(bills.amount("advance", "2017-01"), "86,557.50");
    assert_eq!(bills.line("standing_true_up", "2017").vat_percent.unwrap().to_string(), "21");
}

#[test]
fn a_first_version_that_cannot_be_settled_does_not_make_the_next_one_the_first() {
    let story = heating(Story::veolia(), "annual").contract(json!({"terms": "mistyped"}));
    let bills = story.next_contract(json!({"from": "2017-04-01", "terms": "veolia-2016"})).close("2017-04-01");
    assert!(bills.periods_with("advance").is_empty());
}
