//! PT C II.12 B: a diagram that consumption has missed by 30 % for three years in a row is signalled.

use crate::builder::*;

/// The diagram has 1,200 GJ, so 30 % are 360.
fn three_years_of([first, second, third]: [u32; 3]) -> Story {
    Story::pt()
        .contract(json!({"from": "2015-01-01", "standing": "quantity", "diagram": {"agreed_gj": HEATING_DIAGRAM}}))
        .heat("2015", first)
        .heat("2016", second)
        .heat("2017", third)
}

#[test]
fn three_years_at_30_percent_over_are_signalled() {
    assert_eq!(three_years_of([1560, 1560, 1560]).close("2018-01-01").notices(), ["diagram_missed"]);
}

#[test]
fn three_years_at_30_percent_under_are_signalled() {
    assert_eq!(three_years_of([840, 840, 840]).close("2018-01-01").notices(), ["diagram_missed"]);
}

#[test]
fn one_year_that_is_a_gigajoule_nearer_breaks_the_run() {
    three_years_of([1559, 1560, 1560]).close("2018-01-01").assert_no_notice();
    three_years_of([840, 840, 841]).close("2018-01-01").assert_no_notice();
}

#[test]
fn the_third_year_must_be_closed() {
    three_years_of([1560, 1560, 1560]).close("2017-12-31").assert_no_notice();
}
