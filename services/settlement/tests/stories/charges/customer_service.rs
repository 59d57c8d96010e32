//! Polish §32.6: a trader's charge for serving the customer, by ordered capacity.

use crate::builder::*;

#[test]
fn each_month_pays_a_twelfth_of_the_yearly_rate() {
    let bills = Story::polish().prices(json!({"service_mw_year": 1200})).close("2017-02-01");
    // 0.5 MW × 1,200 / 12
    assert_eq!(bills.amount("customer_service", "2017-01"), "50.00");
}

#[test]
fn a_tariff_may_give_the_rate_by_the_month() {
    let bills = Story::polish().prices(json!({"service_mw_month": 110})).close("2017-02-01");
    // 0.5 × 110
    assert_eq!(bills.amount("customer_service", "2017-01"), "55.00");
}

#[test]
fn in_a_group_each_payer_pays_for_its_own_capacity() {
    let bills = Story::polish_group().prices(json!({"service_mw_year": 1200})).close("2017-02-01");
    // 0.3 × 100 and 0.2 × 100
    assert_eq!(bills.amount_for("A", "customer_service", "2017-01"), "30.00");
    assert_eq!(bills.amount_for("B", "customer_service", "2017-01"), "20.00");
}

#[test]
fn only_a_traders_tariff_has_the_rate() {
    Story::polish().close("2017-02-01").assert_nothing("customer_service", "2017-01");
}
