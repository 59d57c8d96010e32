//! Polish §32.1: the ordered capacity, in twelve instalments.

use crate::builder::*;

#[test]
fn each_month_pays_a_twelfth_of_the_yearly_rate() {
    let bills = Story::polish().close("2017-08-01");
    // 0.5 MW × 60,000 / 12
    assert_eq!(bills.amount("standing", "2017-01"), "2,500.00");
    assert_eq!(bills.amount("standing", "2017-07"), "2,500.00");
}

#[test]
fn a_tariff_may_give_the_rate_by_the_month() {
    let bills =
        Story::polish().prices(json!({"capacity_mw_year": null, "capacity_mw_month": 5200})).close("2017-02-01");
    // 0.5 × 5,200
    assert_eq!(bills.amount("standing", "2017-01"), "2,600.00");
}

#[test]
fn a_part_month_goes_by_its_days() {
    let bills = Story::polish().contract(json!({"from": "2017-01-22"})).close("2017-02-01");
    // 2,500 × 10 / 31
    assert_eq!(bills.amount("standing", "2017-01"), "806.45");
}

#[test]
fn in_a_group_each_payer_pays_for_its_own_capacity() {
    let bills = Story::polish_group().close("2017-02-01");
    // 0.3 × 5,000 and 0.2 × 5,000
    assert_eq!(bills.amount_for("A", "standing", "2017-01"), "1,500.00");
    assert_eq!(bills.amount_for("B", "standing", "2017-01"), "1,000.00");
}

#[test]
fn a_point_with_no_meter_pays_flat_rates_instead() {
    let bills = Story::polish()
        .contract(json!({"measured_on": "nothing"}))
        .prices(json!({"flat_mw_month": 3000, "seasonal_mw_month": 8000}))
        .close("2017-02-01");
    bills.assert_nothing("standing", "2017-01");
}

#[test]
fn without_a_rate_the_line_is_held() {
    let bills = Story::polish().prices(json!({"capacity_mw_year": null})).close("2017-02-01");
    bills.assert_held("standing", "2017-01", "capacity_mw_year");
}
