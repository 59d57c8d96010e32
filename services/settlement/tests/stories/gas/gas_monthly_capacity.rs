//! E.ON 2.2 and 2.3.1.2: capacity that is reserved for whole months, at the month's factor F.

use crate::builder::*;

fn reserving(reservation: Value) -> Story {
    let usual =
        json!({"id": "extra", "kind": "monthly", "from": "2011-01-01", "to": "2012-01-01", "capacity_m3": 2000});
    Story::gas().fact("gas_reservation", merged(usual, reservation))
}

fn all_year() -> Bills {
    reserving(json!({})).close("2012-01-01")
}

#[test]
fn december_to_february_have_the_highest_factor() {
    let bills = all_year();
    // CK(12,000) × 0.4 × 2
    for month in ["2011-01", "2011-02", "2011-12"] {
        assert_eq!(bills.amount("monthly_capacity", month), "191,618.66");
    }
}

#[test]
fn march_and_november_have_half_the_highest_factor() {
    let bills = all_year();
    // CK(12,000) × 0.2 × 2
    assert_eq!(bills.amount("monthly_capacity", "2011-03"), "95,809.33");
    assert_eq!(bills.amount("monthly_capacity", "2011-11"), "95,809.33");
}

#[test]
fn april_to_october_have_the_lowest_factor() {
    let bills = all_year();
    // CK(12,000) × 0.083 × 2
    assert_eq!(bills.amount("monthly_capacity", "2011-04"), "39,760.87");
    assert_eq!(bills.amount("monthly_capacity", "2011-10"), "39,760.87");
}

#[test]
fn only_the_reserved_months_are_billed() {
    let bills = reserving(json!({"from": "2011-02-01", "to": "2011-03-01"})).close("2011-04-01");
    bills.assert_nothing("monthly_capacity", "2011-01");
    assert_eq!(bills.amount("monthly_capacity", "2011-02"), "191,618.66");
    bills.assert_nothing("monthly_capacity", "2011-03");
}

#[test]
fn another_monthly_reservation_lowers_the_price_and_a_sliding_one_does_not() {
    let beside = |kind| {
        let other = json!({"kind": kind, "from": "2011-01-01", "to": "2011-02-01", "capacity_m3": 1000});
        reserving(json!({})).fact("gas_reservation", other).close("2011-02-01")
    };
    // CK(13,000) × 0.4 × 2 and CK(12,000) × 0.4 × 2
    assert_eq!(beside("monthly").amount_for("extra", "monthly_capacity", "2011-01"), "191,197.62");
    assert_eq!(beside("sliding").amount("monthly_capacity", "2011-01"), "191,618.66");
}

#[test]
fn an_interruptible_reservation_costs_the_same() {
    let bills = reserving(json!({"interruptible": true})).close("2011-02-01");
    assert_eq!(bills.amount("monthly_capacity", "2011-01"), "191,618.66");
}

#[test]
fn a_calendar_month_is_paid_once_though_billing_months_start_on_the_15th() {
    let bills = reserving(json!({"from": "2011-03-01", "to": "2011-04-01"}))
        .contract(json!({"month_starts_on": 15}))
        .close("2011-05-01");
    // CK(12,000) × March's 0.2 × 2, for 14 and 17 of 31 days
    assert_eq!(bills.amount("monthly_capacity", "2011-02"), "43,268.73");
    assert_eq!(bills.amount("monthly_capacity", "2011-03"), "52,540.60");
}

#[test]
fn a_reserved_billing_month_takes_each_days_factor() {
    let bills = reserving(json!({"from": "2011-02-15", "to": "2011-03-15"}))
        .contract(json!({"month_starts_on": 15}))
        .close("2011-05-01");
    // CK(12,000) × (14 × 0.4 + 14 × 0.2) / 28 × 2
    assert_eq!(bills.amount("monthly_capacity", "2011-02"), "143,714.00");
    bills.assert_nothing("monthly_capacity", "2011-03");
}

#[test]
fn the_customers_of_its_days_pay_for_it() {
    let reserved_from = |day| {
        reserving(json!({"from": day}))
            .next_contract(json!({"from": "2011-01-22", "customer": "D"}))
            .close("2011-02-01")
    };
    // CK(12,000) × 0.4 × 2, for 10 of 31 days, and then whole
    assert_eq!(reserved_from("2011-01-01").amount_for("D", "monthly_capacity", "2011-01"), "61,812.47");
    let by_the_newcomer = reserved_from("2011-01-22");
    assert_eq!(by_the_newcomer.amount_for("D", "monthly_capacity", "2011-01"), "191,618.66");
    assert_eq!(by_the_newcomer.amount("monthly_capacity", "2011-01"), "191,618.66");
}
