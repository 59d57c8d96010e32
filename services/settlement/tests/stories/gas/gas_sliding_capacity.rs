//! E.ON 2.4: capacity that is reserved for any run of days, at the mean of their F and the highest of their Fs.

use crate::builder::*;

fn sliding(from: &str, to: &str) -> Story {
    Story::gas().fact("gas_reservation", json!({"kind": "sliding", "from": from, "to": to, "capacity_m3": 2000}))
}

#[test]
fn days_within_february_have_its_factors() {
    let bills = sliding("2011-02-24", "2011-03-01").close("2011-04-01");
    // CK(12,000) × 0.4 × 1.8 × 2
    assert_eq!(bills.amount("sliding_capacity", "2011-02"), "344,913.60");
}

#[test]
fn days_within_april_have_the_lowest_factors() {
    let bills = sliding("2011-04-01", "2011-04-11").close("2011-05-01");
    // CK(12,000) × 0.083 × 1.2 × 2
    assert_eq!(bills.amount("sliding_capacity", "2011-04"), "47,713.05");
}

#[test]
fn a_reservation_that_runs_into_march_is_billed_whole_in_february() {
    let bills = sliding("2011-02-26", "2011-03-02").close("2011-04-01");
    // CK(12,000) × (3 × 0.4 + 0.2) / 4 × 1.8 × 2
    assert_eq!(bills.amount("sliding_capacity", "2011-02"), "301,799.40");
    bills.assert_nothing("sliding_capacity", "2011-03");
}

#[test]
fn a_later_month_can_give_the_highest_factor() {
    let bills = sliding("2011-10-27", "2011-11-06").close("2011-11-01");
    // CK(12,000) × (5 × 0.083 + 5 × 0.2) / 10 × 1.4 × 2
    assert_eq!(bills.amount("sliding_capacity", "2011-10"), "94,899.14");
}

#[test]
fn only_what_is_reserved_on_its_first_day_lowers_the_price() {
    let beside_february = |from| {
        let monthly = json!({"kind": "monthly", "from": "2011-02-01", "to": "2011-03-01", "capacity_m3": 1000});
        sliding(from, "2011-02-10").fact("gas_reservation", monthly).close("2011-03-01")
    };
    // CK(12,000) × 0.4 × 1.8 × 2 and CK(13,000) × 0.4 × 1.8 × 2
    assert_eq!(beside_february("2011-01-31").amount("sliding_capacity", "2011-01"), "344,913.60");
    assert_eq!(beside_february("2011-02-01").amount("sliding_capacity", "2011-02"), "344,155.72");
}

#[test]
fn a_monthly_reservation_has_no_such_line() {
    let monthly = json!({"kind": "monthly", "from": "2011-01-01", "to": "2011-02-01", "capacity_m3": 2000});
    Story::gas().fact("gas_reservation", monthly).close("2011-02-01").assert_nothing("sliding_capacity", "2011-01");
}

#[test]
fn a_customer_who_takes_over_pays_for_their_own_days() {
    let bills = sliding("2011-01-28", "2011-02-07")
        .next_contract(json!({"from": "2011-02-04", "customer": "D"}))
        .close("2011-03-01");
    // CK(12,000) × 0.4 × 1.8 × 2, for 7 and 3 of 10 days
    assert_eq!(bills.amount_for("C", "sliding_capacity", "2011-01"), "241,439.52");
    assert_eq!(bills.amount("sliding_capacity", "2011-02"), "103,474.08");
    assert_eq!(bills.line("sliding_capacity", "2011-02").customer, "D");
}

#[test]
fn a_new_version_or_an_end_leaves_it_whole() {
    let reserved = || sliding("2011-01-28", "2011-02-07");
    for story in [
        reserved().next_contract(json!({"from": "2011-02-04", "payment_days": 30})),
        reserved().contract(json!({"to": "2011-02-04"})),
    ] {
        let bills = story.close("2011-03-01");
        // CK(12,000) × 0.4 × 1.8 × 2
        assert_eq!(bills.amount("sliding_capacity", "2011-01"), "344,913.60");
        bills.assert_nothing("sliding_capacity", "2011-02");
    }
}
