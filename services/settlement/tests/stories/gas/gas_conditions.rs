//! E.ON 2.1.6 to 2.1.8, 2.2, 2.3.1 and 2.4.1: a contract that breaks the price list's conditions is signalled.

use crate::builder::*;

/// The pricing was last changed on 1 March 2011.
fn changed_back_on(day: &str) -> Bills {
    Story::gas()
        .next_contract(json!({"from": "2011-03-01", "pricing": "single"}))
        .next_contract(json!({"from": day, "pricing": "capacity"}))
        .close("2012-04-01")
}

fn with_a_reservation(contract: Value) -> Bills {
    let reservation = json!({"kind": "monthly", "from": "2011-01-01", "to": "2011-02-01", "capacity_m3": 2000});
    Story::gas().contract(contract).fact("gas_reservation", reservation).close("2011-02-01")
}

fn band_on(network: &str) -> Bills {
    Story::gas().contract(json!({"pricing": "band", "annual_mwh": 20, "network": network})).close("2011-02-01")
}

#[test]
fn a_first_change_of_pricing_may_come_at_any_time() {
    Story::gas()
        .next_contract(json!({"from": "2011-03-01", "pricing": "single"}))
        .close("2011-04-01")
        .assert_no_notice();
}

#[test]
fn a_second_change_one_day_short_of_twelve_months_is_signalled() {
    assert_eq!(changed_back_on("2012-02-29").notices(), ["pricing_changed_early"]);
}

#[test]
fn a_second_change_after_twelve_months_is_in_order() {
    changed_back_on("2012-03-01").assert_no_notice();
}

#[test]
fn the_single_price_allows_no_reservation() {
    assert_eq!(with_a_reservation(json!({"pricing": "single"})).notices(), ["single_with_reservations"]);
}

#[test]
fn metering_c_allows_no_reservation() {
    assert_eq!(with_a_reservation(json!({"metering": "C"})).notices(), ["reservations_with_metering_c"]);
}

#[test]
fn metering_b_allows_a_reservation() {
    with_a_reservation(json!({"metering": "B"})).assert_no_notice();
}

#[test]
fn band_prices_are_for_the_local_network_alone() {
    band_on("local").assert_no_notice();
    assert_eq!(band_on("high_pressure").notices(), ["band_on_high_pressure"]);
}

#[test]
fn a_new_version_does_not_restart_the_twelve_months() {
    Story::gas()
        .next_contract(json!({"from": "2011-03-01", "pricing": "single"}))
        .next_contract(json!({"from": "2011-09-01", "payment_days": 30}))
        .next_contract(json!({"from": "2012-03-01", "pricing": "capacity"}))
        .close("2012-04-01")
        .assert_no_notice();
}

#[test]
fn the_end_of_a_trial_is_no_early_change() {
    Story::gas()
        .next_contract(json!({"from": "2011-03-01", "pricing": "trial"}))
        .next_contract(json!({"from": "2011-09-01", "pricing": "capacity"}))
        .close("2011-10-01")
        .assert_no_notice();
}

#[test]
fn band_and_cng_prices_allow_no_reservation() {
    for pricing in ["band", "cng"] {
        let bills = with_a_reservation(json!({"pricing": pricing, "annual_mwh": 20}));
        assert_eq!(bills.notices(), ["reservations_with_band"]);
    }
}

#[test]
fn interruptible_capacity_needs_the_two_part_price_and_metering_a_or_b() {
    let with =
        |contract| Story::gas().contract(json!({"interruptible_m3": 1000})).contract(contract).close("2011-03-01");
    with(json!({"metering": "B"})).assert_no_notice();
    with(json!({"metering": "C"})).assert_only_notice("interruptible_with_metering_c", "2.3.1");
    with(json!({"pricing": "single"})).assert_only_notice("interruptible_with_single", "2.1.7");
    for pricing in ["band", "cng"] {
        with(json!({"pricing": pricing, "annual_mwh": 20})).assert_only_notice("interruptible_with_band", "2.3.1");
    }
}

#[test]
fn a_sliding_reservation_cannot_be_interruptible() {
    let sliding = json!({
        "id": "r", "kind": "sliding", "from": "2011-01-20", "to": "2011-01-25", "capacity_m3": 2000, "interruptible": true,
    });
    let bills = Story::gas().fact("gas_reservation", sliding).close("2011-02-01");
    bills.assert_only_notice("interruptible_sliding:r", "2.4.1");
}
