//! Polish §32.4: the fixed charge for transmission, by ordered capacity.

use crate::builder::*;

#[test]
fn each_month_pays_a_twelfth_of_the_yearly_rate() {
    // 0.5 MW × 24,000 / 12
    assert_eq!(Story::polish().close("2017-02-01").amount("transmission_fixed", "2017-01"), "1,000.00");
}

#[test]
fn a_tariff_may_give_the_rate_by_the_month() {
    let bills = Story::polish()
        .prices(json!({"transmission_mw_year": null, "transmission_mw_month": 2100}))
        .close("2017-02-01");
    // 0.5 × 2,100
    assert_eq!(bills.amount("transmission_fixed", "2017-01"), "1,050.00");
}

#[test]
fn a_part_month_goes_by_its_days() {
    let bills = Story::polish().contract(json!({"from": "2017-01-22"})).close("2017-02-01");
    // 1,000 × 10 / 31
    assert_eq!(bills.amount("transmission_fixed", "2017-01"), "322.58");
}

#[test]
fn in_a_group_each_payer_pays_for_its_own_capacity() {
    let bills = Story::polish_group().close("2017-02-01");
    // 0.3 × 2,000 and 0.2 × 2,000
    assert_eq!(bills.amount_for("A", "transmission_fixed", "2017-01"), "600.00");
    assert_eq!(bills.amount_for("B", "transmission_fixed", "2017-01"), "400.00");
}

#[test]
fn a_producers_tariff_has_no_such_rate() {
    let bills = Story::polish().prices(json!({"transmission_mw_year": null})).close("2017-02-01");
    bills.assert_nothing("transmission_fixed", "2017-01");
}
