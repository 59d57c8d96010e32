//! E.ON 2.6, 2.10 and III.4: the month's largest excess, among days more than 3.8 % above all that is reserved.

use crate::builder::*;

fn year_of_9000_a_day() -> Story {
    Story::gas().volume_each_day("2011", 9000)
}

fn with_a_day(day: &str, m3: u32) -> Bills {
    year_of_9000_a_day().volume(day, m3).close("2012-01-01")
}

fn january_with_a_day_of_11000(contract: Value) -> Bills {
    year_of_9000_a_day().contract(contract).volume("2011-01-10", 11_000).close("2011-02-01")
}

/// It takes 11,000 m³ on 10 January 2011.
fn hand_over_read_since(day: &str) -> Story {
    Story::gas()
        .contract(json!({"role": "hand_over"}))
        .volume_each_day(&format!("{day}..2011-02-01"), 9000)
        .volume("2011-01-10", 11_000)
}

fn hand_over_that_once_took(m3: u32) -> Bills {
    hand_over_read_since("2009-10-01").volume("2010-01-10", m3).close("2011-02-01")
}

#[test]
fn a_day_up_to_the_tolerance_is_free() {
    with_a_day("2011-01-10", 10_379).assert_nothing("capacity_overrun", "2011-01");
    with_a_day("2011-01-10", 10_380).assert_nothing("capacity_overrun", "2011-01");
}

#[test]
fn one_cubic_metre_more_and_the_whole_excess_is_charged() {
    // 2 × CK(10,000) × 0.381
    assert_eq!(with_a_day("2011-01-10", 10_381).amount("capacity_overrun", "2011-01"), "183,430.28");
}

#[test]
fn only_the_months_largest_excess_is_charged() {
    let bills = year_of_9000_a_day()
        .volume("2011-01-05", 10_500)
        .volume("2011-01-15", 11_000)
        .volume("2011-01-25", 10_700)
        .close("2011-02-01");
    // 2 × CK(10,000) × 1
    assert_eq!(bills.amount("capacity_overrun", "2011-01"), "481,444.30");
}

#[test]
fn the_factor_falls_from_february_to_april() {
    // 2, 1 and 0.3, × CK(10,000) × 1
    assert_eq!(with_a_day("2011-02-28", 11_000).amount("capacity_overrun", "2011-02"), "481,444.30");
    assert_eq!(with_a_day("2011-03-01", 11_000).amount("capacity_overrun", "2011-03"), "240,722.15");
    assert_eq!(with_a_day("2011-04-01", 11_000).amount("capacity_overrun", "2011-04"), "72,216.64");
}

#[test]
fn the_factor_rises_from_october_to_december() {
    // 0.3, 1 and 2, × CK(10,000) × 1
    assert_eq!(with_a_day("2011-10-31", 11_000).amount("capacity_overrun", "2011-10"), "72,216.64");
    assert_eq!(with_a_day("2011-11-01", 11_000).amount("capacity_overrun", "2011-11"), "240,722.15");
    assert_eq!(with_a_day("2011-12-01", 11_000).amount("capacity_overrun", "2011-12"), "481,444.30");
}

#[test]
fn a_gas_day_of_23_hours_has_a_lower_limit() {
    // The limit is 9,583.33, and 9,947.5 is free: 1 × CK(10,000) × 0.364667
    with_a_day("2011-03-26", 9947).assert_nothing("capacity_overrun", "2011-03");
    assert_eq!(with_a_day("2011-03-26", 9948).amount("capacity_overrun", "2011-03"), "87,783.34");
}

#[test]
fn a_gas_day_of_25_hours_has_a_higher_limit() {
    // The limit is 10,416.67, and 10,812.5 is free: 0.3 × CK(10,000) × 0.396333
    with_a_day("2011-10-29", 10_812).assert_nothing("capacity_overrun", "2011-10");
    assert_eq!(with_a_day("2011-10-29", 10_813).amount("capacity_overrun", "2011-10"), "28,621.86");
}

#[test]
fn a_reservation_raises_the_limit_until_its_last_day() {
    let with_13000_on = |day| {
        let reservation = json!({"kind": "sliding", "from": "2011-01-05", "to": "2011-01-15", "capacity_m3": 2000});
        year_of_9000_a_day().fact("gas_reservation", reservation).volume(day, 13_000).close("2011-02-01")
    };
    // 2 × CK(12,000) × 1, and a day later 2 × CK(10,000) × 3
    assert_eq!(with_13000_on("2011-01-14").amount("capacity_overrun", "2011-01"), "479,046.66");
    assert_eq!(with_13000_on("2011-01-15").amount("capacity_overrun", "2011-01"), "1,444,332.89");
}

#[test]
fn the_single_price_is_watched_too() {
    // 2 × CK(10,000) × 1
    assert_eq!(
        january_with_a_day_of_11000(json!({"pricing": "single"})).amount("capacity_overrun", "2011-01"),
        "481,444.30"
    );
}

#[test]
fn the_other_pricings_are_not_watched() {
    for pricing in ["band", "trial", "historical_max", "cng"] {
        let bills =
            january_with_a_day_of_11000(json!({"pricing": pricing, "annual_mwh": 30_000, "annual_m3": 3_000_000}));
        bills.assert_nothing("capacity_overrun", "2011-01");
    }
}

#[test]
fn metering_c_is_not_watched() {
    january_with_a_day_of_11000(json!({"metering": "C"})).assert_nothing("capacity_overrun", "2011-01");
}

#[test]
fn a_hand_over_point_that_reserved_its_historical_maximum_is_free() {
    hand_over_that_once_took(10_000).assert_nothing("capacity_overrun", "2011-01");
}

#[test]
fn a_hand_over_point_that_reserved_a_cubic_metre_less_is_charged() {
    // 2 × CK(10,000) × 1
    assert_eq!(hand_over_that_once_took(10_001).amount("capacity_overrun", "2011-01"), "481,444.30");
}

#[test]
fn a_hand_over_points_history_counts_however_late_it_starts_but_only_until_september() {
    let with_12000_on = |day| hand_over_read_since("2010-01-01").volume(day, 12_000).close("2011-02-01");
    // 2 × CK(10,000) × 1
    assert_eq!(with_12000_on("2010-09-30").amount("capacity_overrun", "2011-01"), "481,444.30");
    with_12000_on("2010-10-01").assert_nothing("capacity_overrun", "2011-01");
}

#[test]
fn a_hand_over_point_with_no_history_is_free() {
    hand_over_read_since("2011-01-01").close("2011-02-01").assert_nothing("capacity_overrun", "2011-01");
}

#[test]
fn a_hand_over_points_firm_reservation_counts_towards_its_maximum_and_an_interruptible_one_does_not() {
    let reserving = |interruptible: bool| {
        let reservation = json!({"kind": "monthly", "from": "2011-01-01", "to": "2011-02-01", "capacity_m3": 2000});
        hand_over_read_since("2010-09-01")
            .volume("2010-09-10", 12_000)
            .volume("2011-01-10", 13_000)
            .fact("gas_reservation", merged(reservation, json!({"interruptible": interruptible})))
            .close("2011-02-01")
    };
    reserving(false).assert_nothing("capacity_overrun", "2011-01");
    // 2 × CK(12,000) × 1
    assert_eq!(reserving(true).amount("capacity_overrun", "2011-01"), "479,046.66");
    assert_eq!(reserving(true).line("capacity_overrun", "2011-01").explanation.clause, "2.10");
}

#[test]
fn a_month_that_starts_on_the_15th_takes_the_factor_of_the_day() {
    let bills =
        year_of_9000_a_day().contract(json!({"month_starts_on": 15})).volume("2011-03-10", 11_000).close("2011-04-01");
    // March's 1 × CK(10,000) × 1
    assert_eq!(bills.amount("capacity_overrun", "2011-02"), "240,722.15");
}

#[test]
fn a_point_that_changes_hands_pays_once_for_its_worst_day() {
    let bills = year_of_9000_a_day()
        .volume("2011-01-10", 10_500)
        .volume("2011-01-25", 11_000)
        .next_contract(json!({"from": "2011-01-22", "customer": "D"}))
        .close("2011-02-01");
    // 2 × CK(10,000) × 1
    assert_eq!(bills.amount_for("D", "capacity_overrun", "2011-01"), "481,444.30");
    assert_eq!(bills.amount("capacity_overrun", "2011-01"), "481,444.30");
}
