//! Veolia 13.2 c and 13.3 b: the year's charge in eighths over the heating season, or in twelfths for hot water.

use crate::builder::*;

fn year_with(contract: Value) -> Bills {
    Story::veolia().contract(contract).heat("2017", 1200).close("2018-01-01")
}

fn january_in_bands(capacity_kw: u32) -> Bills {
    Story::veolia()
        .contract(json!({"capacity_kw": capacity_kw}))
        .prices(json!({"capacity_kw_year": [{"up_to": 400, "price": 960}, {"price": 900}]}))
        .close("2017-02-01")
}

#[test]
fn heating_pays_an_eighth_until_may_and_from_october() {
    let bills = year_with(json!({"use": "heating"}));
    // 400 × 960 / 8
    assert_eq!(bills.amount("standing", "2017-05"), "48,000.00");
    assert_eq!(bills.amount("standing", "2017-10"), "48,000.00");
}

#[test]
fn heating_pays_nothing_from_june_to_september() {
    let bills = year_with(json!({"use": "heating"}));
    bills.assert_nothing("standing", "2017-06");
    bills.assert_nothing("standing", "2017-09");
}

#[test]
fn mixed_use_pays_as_heating_does() {
    let bills = year_with(json!({"use": "mixed"}));
    // 400 × 960 / 8
    assert_eq!(bills.amount("standing", "2017-05"), "48,000.00");
    bills.assert_nothing("standing", "2017-06");
}

#[test]
fn hot_water_pays_a_twelfth_all_year() {
    let bills = year_with(json!({"use": "hot_water"}));
    // 400 × 960 / 12
    assert_eq!(bills.amount("standing", "2017-01"), "32,000.00");
    assert_eq!(bills.amount("standing", "2017-07"), "32,000.00");
}

#[test]
fn the_quantity_rate_goes_by_the_diagrams_total() {
    let bills = year_with(json!({"standing": "quantity", "diagram": {"agreed_gj": HEATING_DIAGRAM}}));
    // 1,200 × 140 / 8
    assert_eq!(bills.amount("standing", "2017-01"), "21,000.00");
}

#[test]
fn a_diagram_returned_blank_is_agreed_as_proposed() {
    let bills = year_with(json!({"standing": "quantity", "diagram": {"proposed_gj": HEATING_DIAGRAM}}));
    // 1,200 × 140 / 8
    assert_eq!(bills.amount("standing", "2017-01"), "21,000.00");
}

#[test]
fn a_fixed_term_diagram_is_the_consumption_of_two_years_before() {
    let bills = Story::veolia()
        .contract(json!({"from": "2015-01-01", "standing": "quantity"}))
        .contract(json!({"diagram": {"agreed_gj": HEATING_DIAGRAM, "fixed_term": true}}))
        .heat("2015", 1600)
        .heat("2016", 2000)
        .close("2017-02-01");
    // 1,600 × 140 / 8
    assert_eq!(bills.amount("standing", "2017-01"), "28,000.00");
}

#[test]
fn a_capacity_at_the_limit_of_a_band_has_that_bands_price() {
    // 400 × 960 / 8
    assert_eq!(january_in_bands(400).amount("standing", "2017-01"), "48,000.00");
}

#[test]
fn one_kilowatt_more_puts_all_of_it_in_the_next_band() {
    // 401 × 900 / 8
    assert_eq!(january_in_bands(401).amount("standing", "2017-01"), "45,112.50");
}

#[test]
fn a_part_month_goes_by_its_days() {
    let bills = Story::veolia().contract(json!({"from": "2017-01-22"})).close("2017-02-01");
    // 48,000 × 10 / 31
    assert_eq!(bills.amount("standing", "2017-01"), "15,483.87");
}

#[test]
fn a_contract_with_no_standing_charge_pays_none() {
    year_with(json!({"standing": "none"})).assert_nothing("standing", "2017");
}

#[test]
fn another_supplier_can_have_other_heating_months() {
    let rules = r#"
        [[rule]]
        use = "standing_seasonal"
        clause = "3.2"
        heating_months = [1, 2, 3, 10, 11, 12]
    "#;
    let bills = Story::veolia().own_terms(rules).heat("2017-01", 100).close("2017-02-01");
    // 400 × 960 / 6
    assert_eq!(bills.amount("standing", "2017-01"), "64,000.00");
}
