//! Exports of per-interval values that overlap, fill and correct each other are billed as the one true export is.

use crate::support::*;
use std::ops::Range;

/// Of January 2017.
const HOURS: i64 = 31 * 24;
const START_SECONDS: i64 = 1_483_225_200;

fn true_kwh(hour: i64) -> String {
    (280 + hour * 7 % 40).to_string()
}

fn import(hours: Range<i64>, kwh: impl Fn(i64) -> String, flags: &[&str]) -> String {
    let rows: String = hours.map(|hour| format!("{},{}\n", START_SECONDS + 3600 * hour, kwh(hour))).collect();
    let mut command = meterflow();
    command.args(["import", "-", "--point", "P", "--intervals", "start"]).args(flags);
    succeeded(feed(&mut command, format!("Time,Consumption [kWh]\n{rows}")))
}

/// The true values, but for `written` in the `wrong` hours.
fn but(wrong: Range<i64>, written: &str) -> impl Fn(i64) -> String {
    move |hour| if wrong.contains(&hour) { written.to_owned() } else { true_kwh(hour) }
}

/// Each line's code and amount.
fn bill(imports: &[&str]) -> Vec<String> {
    let input = format!("{TARIFF}\n{}\n{}", contract("P", ""), imports.concat());
    settle(input, "2017-02-01").iter().map(|event| format!("{} {}", event.code, event.amount)).collect()
}

fn true_bill() -> Vec<String> {
    let bill = bill(&[&import(0..HOURS, true_kwh, &[])]);
    assert!(bill.iter().any(|line| line.starts_with("energy ")), "{bill:?}");
    bill
}

#[track_caller]
fn assert_true_in_either_order(one: &str, other: &str) {
    assert_eq!(bill(&[one, other]), true_bill());
    assert_eq!(bill(&[other, one]), true_bill());
}

#[test]
fn exports_that_overlap_count_once() {
    for second_start in [100, 399, 400] {
        assert_true_in_either_order(&import(0..400, true_kwh, &[]), &import(second_start..HOURS, true_kwh, &[]));
    }
}

#[test]
fn one_export_fills_the_holes_of_another() {
    let with_holes = import(0..HOURS, |hour| if hour % 100 == 50 { String::new() } else { true_kwh(hour) }, &[]);
    assert_ne!(bill(&[&with_holes]), true_bill());
    assert_true_in_either_order(&with_holes, &import(30..700, but(200..230, "-1"), &[]));
    assert_eq!(bill(&[&with_holes, &import(0..HOURS, true_kwh, &[])]), true_bill());
}

#[test]
fn the_export_that_moves_counts() {
    assert_true_in_either_order(&import(0..HOURS, but(216..HOURS, "0"), &[]), &import(216..HOURS, true_kwh, &[]));
    assert_true_in_either_order(&import(0..HOURS, true_kwh, &[]), &import(100..HOURS, but(500..HOURS, "0"), &[]));
}

#[test]
fn a_later_export_fills_an_outage_that_was_written_as_zeros() {
    let with_zeros = import(0..HOURS, but(240..300, "0"), &[]);
    for hours in [240..300, 200..400] {
        assert_true_in_either_order(&with_zeros, &import(hours, true_kwh, &[]));
    }
}

#[test]
fn a_slight_correction_by_the_export_that_starts_later_counts() {
    assert_true_in_either_order(&import(0..400, but(380..400, "290"), &[]), &import(200..HOURS, true_kwh, &[]));
}

#[test]
fn exports_that_disagree_hold_the_line_until_one_has_a_higher_revision() {
    let estimated = import(0..HOURS, but(200..300, "100"), &[]);
    let corrected = import(200..300, true_kwh, &[]);
    let with_zeros = import(100..400, but(200..300, "0"), &[]);
    for disagreeing in [bill(&[&estimated, &corrected]), bill(&[&import(0..HOURS, true_kwh, &[]), &with_zeros])] {
        assert!(disagreeing.iter().all(|line| line.starts_with("standing ")), "{disagreeing:?}");
    }
    let revised = import(200..300, true_kwh, &["--revision", "1"]);
    assert_eq!(bill(&[&estimated, &corrected, &revised]), true_bill());
    assert_true_in_either_order(&estimated, &revised);
    assert_true_in_either_order(&estimated, &import(0..300, true_kwh, &["--revision", "1"]));
}
