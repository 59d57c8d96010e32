//! Polish §33: with no meter, a flat rate all year and a seasonal rate in seven months.

use crate::builder::*;

fn unmetered_850_m2() -> Story {
    Story::polish()
        .contract(json!({"measured_on": "nothing", "floor_area_m2": 850}))
        .prices(json!({"flat_m2_month": "1.20", "seasonal_m2_month": "2.10"}))
}

#[test]
fn the_flat_rate_is_paid_in_and_out_of_season() {
    let bills = unmetered_850_m2().close("2018-01-01");
    // 850 × 1.20
    assert_eq!(bills.amount("flat_rate", "2017-01"), "1,020.00");
    assert_eq!(bills.amount("flat_rate", "2017-07"), "1,020.00");
}

#[test]
fn the_seasonal_rate_is_paid_until_april_and_from_october() {
    let bills = unmetered_850_m2().close("2018-01-01");
    // 850 × 2.10
    assert_eq!(bills.amount("seasonal_rate", "2017-04"), "1,785.00");
    assert_eq!(bills.amount("seasonal_rate", "2017-10"), "1,785.00");
}

#[test]
fn the_seasonal_rate_is_not_paid_from_may_to_september() {
    let bills = unmetered_850_m2().close("2018-01-01");
    bills.assert_nothing("seasonal_rate", "2017-05");
    bills.assert_nothing("seasonal_rate", "2017-09");
}

#[test]
fn with_no_floor_area_the_rates_go_by_capacity() {
    let bills = unmetered_850_m2()
        .contract(json!({"floor_area_m2": null}))
        .prices(json!({"flat_mw_month": 3000, "seasonal_mw_month": 8000}))
        .close("2017-02-01");
    // 0.5 MW × 3,000 and 0.5 MW × 8,000
    assert_eq!(bills.amount("flat_rate", "2017-01"), "1,500.00");
    assert_eq!(bills.amount("seasonal_rate", "2017-01"), "4,000.00");
}

#[test]
fn a_part_month_goes_by_its_days() {
    let bills = unmetered_850_m2().contract(json!({"from": "2017-04-21"})).close("2017-05-01");
    // 1,020 × 10 / 30
    assert_eq!(bills.amount("flat_rate", "2017-04"), "340.00");
}

#[test]
fn a_point_with_a_meter_pays_neither() {
    let bills = unmetered_850_m2().contract(json!({"measured_on": "energy"})).close("2017-02-01");
    bills.assert_nothing("flat_rate", "2017-01");
    bills.assert_nothing("seasonal_rate", "2017-01");
}
