//! Primary X.22: a customer whose points together plan over 20,000 a month must agree advances. The rule bills nothing;
//! `meterflow check` reports it.

use crate::builder::*;

const NO_FAULT: [&str; 0] = [];

/// Each kW plans 960 / 12 = 80 a month.
fn capacity_of(kw: u32) -> Story {
    Story::primary().contract(json!({"capacity_kw": kw}))
}

#[test]
fn up_to_20000_a_month_no_advances_are_needed() {
    assert_eq!(capacity_of(249).faulty_fields(), NO_FAULT);
    assert_eq!(capacity_of(250).faulty_fields(), NO_FAULT);
}

#[test]
fn over_20000_a_month_advances_are_needed() {
    // 250.01 × 80 = 20,000.80
    assert_eq!(capacity_of(250).contract(json!({"capacity_kw": "250.01"})).faulty_fields(), ["advance"]);
}

#[test]
fn a_contract_that_agrees_advances_is_in_order() {
    assert_eq!(capacity_of(251).contract(json!({"advance": "monthly"})).faulty_fields(), NO_FAULT);
}

#[test]
fn the_heat_of_the_diagram_counts_too() {
    let with_diagram = |kw, gj: u32| capacity_of(kw).contract(json!({"diagram": {"agreed_gj": vec![gj; 12]}}));
    // 100 × 80 + 40 × 300 = 20,000
    assert_eq!(with_diagram(100, 40).faulty_fields(), NO_FAULT);
    assert_eq!(with_diagram(100, 41).faulty_fields(), ["advance"]);
}

#[test]
fn one_customers_points_count_together() {
    let story = capacity_of(150).next_contract(json!({"point": "Q", "capacity_kw": 101}));
    assert_eq!(story.faulty_fields(), ["advance"]);
}

#[test]
fn another_customers_point_does_not_count() {
    let story = capacity_of(150).next_contract(json!({"point": "Q", "customer": "D", "capacity_kw": 101}));
    assert_eq!(story.faulty_fields(), NO_FAULT);
}

#[test]
fn terms_without_the_clause_ask_for_none() {
    assert_eq!(Story::veolia().faulty_fields(), NO_FAULT);
}
