//! E.ON 2.3.2: each day of interruption refunds six days of the interruptible capacity, up to the year's payment.

use crate::builder::*;

fn curtailed_for(days: i32, mut story: Story) -> Story {
    let first_day: meterflow_model::Date = "2011-01-31".parse().unwrap();
    for offset in 0..days {
        story = story.record(json!({"type": "gas_curtailment", "point": "P", "date": first_day + offset}));
    }
    story
}

/// The 4,000 m³ cost CK(10,000) × 4 = 962,888.596 a year.
fn partly_interruptible() -> Story {
    Story::gas().contract(json!({"capacity_m3": 6000, "interruptible_m3": 4000}))
}

fn credit(story: Story) -> String {
    story.close("2012-01-01").amount("curtailment_credit", "2011")
}

#[test]
fn a_year_with_no_interruption_earns_nothing() {
    partly_interruptible().close("2012-01-01").assert_nothing("curtailment_credit", "2011");
}

#[test]
fn one_day_earns_six() {
    // −962,888.596 × 6 / 365
    assert_eq!(credit(curtailed_for(1, partly_interruptible())), "-15,828.31");
}

#[test]
fn sixty_days_earn_just_under_the_years_payment() {
    // −962,888.596 × 360 / 365
    assert_eq!(credit(curtailed_for(60, partly_interruptible())), "-949,698.34");
}

#[test]
fn sixty_one_days_earn_all_of_it_and_no_more() {
    assert_eq!(credit(curtailed_for(61, partly_interruptible())), "-962,888.60");
}

#[test]
fn firm_capacity_earns_nothing() {
    curtailed_for(1, Story::gas()).close("2012-01-01").assert_nothing("curtailment_credit", "2011");
}

#[test]
fn an_interruptible_reservation_earns_for_the_days_within_it() {
    let january = json!({
        "kind": "monthly", "from": "2011-01-01", "to": "2011-02-01", "capacity_m3": 2000, "interruptible": true,
    });
    // Only 31 January: −CK(12,000) × 2 × 6 / 365
    assert_eq!(credit(curtailed_for(2, Story::gas().fact("gas_reservation", january))), "-7,874.74");
}

#[test]
fn the_credit_waits_for_the_close_of_the_year() {
    curtailed_for(1, partly_interruptible()).close("2011-12-31").assert_not_yet("curtailment_credit", "2011");
}

#[test]
fn each_day_earns_by_its_own_capacity() {
    let halved = json!({"from": "2011-02-01", "capacity_m3": 8000, "interruptible_m3": 2000});
    // −(962,888.596 + 481,444.298) × 6 / 365
    assert_eq!(credit(curtailed_for(2, partly_interruptible().next_contract(halved))), "-23,742.46");
}

#[test]
fn a_leaver_is_credited_with_their_last_month() {
    let story = curtailed_for(1, partly_interruptible().contract(json!({"to": "2011-03-01"})));
    assert_eq!(story.close("2011-03-01").amount("curtailment_credit", "2011"), "-15,828.31");
}

#[test]
fn a_sliding_reservation_is_firm_and_earns_nothing() {
    let sliding = json!({
        "kind": "sliding", "from": "2011-01-20", "to": "2011-02-05", "capacity_m3": 2000, "interruptible": true,
    });
    let bills = curtailed_for(2, Story::gas().fact("gas_reservation", sliding)).close("2012-01-01");
    bills.assert_nothing("curtailment_credit", "2011");
}

#[test]
fn band_and_cng_pay_nothing_for_the_capacity_and_earn_nothing() {
    for pricing in ["band", "cng"] {
        let story = partly_interruptible().contract(json!({"pricing": pricing, "annual_mwh": 20})).volume("2011", 2000);
        curtailed_for(2, story).close("2012-01-01").assert_nothing("curtailment_credit", "2011");
    }
}

#[test]
fn a_former_customers_days_count_towards_the_years_limit() {
    let bills = curtailed_for(80, partly_interruptible().handed_over("2011-03-12", "D")).close("2012-01-01");
    // Forty days each: −962,888.596 × 240 / 365, and × the 125 / 365 that are left
    assert_eq!(bills.amount_for("C", "curtailment_credit", "2011"), "-633,132.23");
    assert_eq!(bills.amount_for("D", "curtailment_credit", "2011"), "-329,756.37");
}

#[test]
fn a_customer_who_comes_back_finds_the_days_between_counted() {
    let story = partly_interruptible().handed_over("2011-02-10", "D").handed_over("2011-03-22", "C");
    let bills = curtailed_for(80, story).close("2012-01-01");
    // Ten days, forty of D's, and thirty more: −962,888.596 × (60 + 65) / 365
    assert_eq!(bills.amount_for("C", "curtailment_credit", "2011"), "-329,756.37");
}
