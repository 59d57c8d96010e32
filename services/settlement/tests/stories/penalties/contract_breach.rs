//! Polish §44.2: twice the prices for each month in which heat was taken against the contract.

use crate::builder::*;

fn breach_from_31_january_to(day: &str) -> Story {
    Story::polish()
        .heat("2017-01", 100)
        .heat("2017-02", 80)
        .fact("contract_breach", json!({"from": "2017-01-31", "to": day}))
}

#[test]
fn one_day_doubles_its_whole_month_and_no_other() {
    let bills = breach_from_31_january_to("2017-02-01").close("2017-03-01");
    // 0.5 MW × 7,000 + 100 × 40, once more
    assert_eq!(bills.amount("breach_surcharge", "2017-01"), "7,500.00");
    bills.assert_nothing("breach_surcharge", "2017-02");
}

#[test]
fn a_day_more_doubles_the_next_month_too() {
    // 0.5 MW × 7,000 + 80 × 40
    assert_eq!(
        breach_from_31_january_to("2017-02-02").close("2017-03-01").amount("breach_surcharge", "2017-02"),
        "6,700.00"
    );
}

#[test]
fn two_breaches_in_a_month_double_it_once() {
    let bills = breach_from_31_january_to("2017-02-01")
        .fact("contract_breach", json!({"from": "2017-01-10", "to": "2017-01-12"}))
        .close("2017-02-01");
    assert_eq!(bills.amount("breach_surcharge", "2017-01"), "7,500.00");
}

#[test]
fn in_a_group_only_the_payer_who_is_named_pays() {
    let bills = Story::polish_group()
        .fact("contract_breach", json!({"from": "2017-01-10", "to": "2017-01-12", "customer": "A"}))
        .close("2017-02-01");
    // 0.3 MW × 7,000 + (100 + 24) × 40
    assert_eq!(bills.amount_for("A", "breach_surcharge", "2017-01"), "7,060.00");
    assert_eq!(bills.amount("breach_surcharge", "2017-01"), "7,060.00");
}

#[test]
fn a_multiple_of_one_turns_it_off() {
    let bills = breach_from_31_january_to("2017-02-01")
        .contract(json!({"overrides": {"breach_multiple": 1}}))
        .close("2017-02-01");
    bills.assert_nothing("breach_surcharge", "2017-01");
}

#[test]
fn after_a_hand_over_only_the_customer_of_its_days_pays() {
    let bills = Story::polish()
        .heat("2017-01", 310)
        .next_contract(json!({"from": "2017-01-22", "customer": "D"}))
        .fact("contract_breach", json!({"from": "2017-01-25", "to": "2017-01-26"}))
        .close("2017-02-01");
    // 0.5 MW × 7,000 × 10 / 31 + 100 × 40
    assert_eq!(bills.amount_for("D", "breach_surcharge", "2017-01"), "5,129.03");
    assert_eq!(bills.amount("breach_surcharge", "2017-01"), "5,129.03");
}

#[test]
fn a_new_version_does_not_cut_the_month_that_is_doubled() {
    let bills = breach_from_31_january_to("2017-02-01")
        .next_contract(json!({"from": "2017-01-22", "payment_days": 30}))
        .close("2017-02-01");
    assert_eq!(bills.amount("breach_surcharge", "2017-01"), "7,500.00");
}

#[test]
fn customer_service_and_make_up_water_are_doubled_too() {
    let bills = breach_from_31_january_to("2017-02-01")
        .prices(json!({"service_mw_year": 1200}))
        .makeup("2017-01", 4)
        .close("2017-02-01");
    // 7,500 + 0.5 MW × 1,200 / 12 + 4 t × 15
    assert_eq!(bills.amount("breach_surcharge", "2017-01"), "7,610.00");
}

#[test]
fn a_payer_pays_again_for_its_own_share_of_the_make_up_water() {
    let bills = Story::polish_group()
        .makeup("2017-01", 4)
        .fact("contract_breach", json!({"from": "2017-01-10", "to": "2017-01-12", "customer": "A"}))
        .close("2017-02-01");
    // 4 t × 15 × 200 / 250 kW of heating
    assert_eq!(bills.amount_for("makeup_water", "breach_surcharge", "2017-01"), "48.00");
}

#[test]
fn a_point_with_no_meter_pays_its_flat_rates_twice() {
    let bills = Story::polish()
        .contract(json!({"measured_on": "nothing", "capacity_kw": null, "floor_area_m2": 850}))
        .prices(json!({"flat_m2_month": "1.2", "seasonal_m2_month": "2.1"}))
        .fact("contract_breach", json!({"from": "2017-01-10", "to": "2017-01-12"}))
        .close("2017-02-01");
    // 850 × (1.20 + 2.10)
    assert_eq!(bills.amount("breach_surcharge", "2017-01"), "2,805.00");
}
