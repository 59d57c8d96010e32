//! Decree 108/2011: unmeasured gas is billed from a comparable earlier period, at 75.82 + 1.10 = 76.92 a MWh.

use crate::builder::*;

/// 8,000 m³, which is 80 MWh, each day. Monday 31 January is unmeasured.
fn read_daily_since(day: &str) -> Story {
    Story::gas().contract(json!({"from": day})).volume_each_day(&format!("{day}..2011-01-31"), 8000)
}

/// The last ten days of January 2011 are unmeasured.
fn read_monthly_since(day: &str) -> Story {
    Story::gas()
        .contract(json!({"metering": "C"}))
        .volume(&format!("{day}..2010-02-01"), 31_000)
        .volume("2010-02-01..2011-01-22", 500_000)
}

fn january(story: Story) -> String {
    story.close("2011-02-01").amount("substitute", "2011-01")
}

#[test]
fn a_day_is_the_mean_of_the_last_four_of_its_weekday() {
    let story = read_daily_since("2011-01-03").volume("2011-01-03", 10_000).volume("2011-01-30", 9000);
    // (100 + 80 + 80 + 80) / 4 × 76.92
    assert_eq!(january(story), "6,538.20");
}

#[test]
fn the_fifth_last_of_the_weekday_does_not_count() {
    let story = read_daily_since("2010-12-27").volume("2010-12-27", 10_000);
    // 80 × 76.92
    assert_eq!(january(story), "6,153.60");
}

#[test]
fn with_only_three_earlier_days_of_the_weekday_the_line_is_held() {
    read_daily_since("2011-01-04").close("2011-02-01").assert_held("substitute", "2011-01", "4 measured gas days");
}

#[test]
fn half_an_unmeasured_day_gets_half_the_mean() {
    // 40 × 76.92
    assert_eq!(january(read_daily_since("2011-01-01").volume("2011-01-31..2011-01-31 18:00", 4000)), "3,076.80");
}

#[test]
fn metering_c_goes_by_the_same_month_a_year_before() {
    // 10 MWh × 10 × 76.92
    assert_eq!(january(read_monthly_since("2010-01-01")), "7,692.00");
}

#[test]
fn if_the_month_a_year_before_lacks_a_day_the_line_is_held() {
    read_monthly_since("2010-01-02").close("2011-02-01").assert_held("substitute", "2011-01", "a measured month");
}

#[test]
fn an_agreed_volume_overrides_the_formula_and_proves_no_overrun() {
    let bills = read_daily_since("2011-01-01")
        .fact("substitute_basis", json!({"period": "2011-01", "quantity": 20_000}))
        .close("2011-02-01");
    // 200 × 76.92
    assert_eq!(bills.amount("substitute", "2011-01"), "15,384.00");
    bills.assert_nothing("capacity_overrun", "2011-01");
}

#[test]
fn mere_silence_is_provisional() {
    assert!(read_daily_since("2011-01-01").close("2011-02-01").line("substitute", "2011-01").provisional);
}

#[test]
fn a_producer_gets_none() {
    let bills = read_daily_since("2011-01-01").contract(json!({"role": "producer"})).close("2011-02-01");
    bills.assert_nothing("substitute", "2011-01");
}

fn without_supply(from: &str, to: &str, story: Story) -> Story {
    story.fact("supply_fault", json!({"from": at(&format!("{from} 06:00")), "to": at(&format!("{to} 06:00"))}))
}

#[test]
fn a_day_without_supply_gets_none() {
    let story = without_supply("2011-01-31", "2011-02-01", read_daily_since("2011-01-01"));
    story.close("2011-02-01").assert_nothing("substitute", "2011-01");
}

#[test]
fn a_day_without_supply_is_not_compared_with() {
    let story = read_daily_since("2010-12-27").volume("2011-01-10", 1000);
    // 80 × 76.92
    assert_eq!(january(without_supply("2011-01-10", "2011-01-11", story)), "6,153.60");
}

#[test]
fn the_month_a_year_before_counts_its_days_of_supply() {
    // 310 MWh / 20 × 10 × 76.92
    assert_eq!(january(without_supply("2010-01-01", "2010-01-12", read_monthly_since("2010-01-01"))), "11,922.60");
}
