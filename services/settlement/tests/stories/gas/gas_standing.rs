//! E.ON 2.1.1, 2.1.12, 2.5 and 2.7: the monthly payment for capacity, under each pricing.

use crate::builder::*;

fn january(story: Story) -> String {
    story.close("2011-02-01").amount("standing", "2011-01")
}

fn band(annual_mwh: &str) -> Story {
    Story::gas()
        .contract(json!({"pricing": "band", "metering": "C", "capacity_m3": null}))
        .contract(json!({"annual_mwh": annual_mwh, "annual_m3": 6600}))
}

/// January 2011 is the highest month, and gives 84,000 / 21 × 31 / 31 = 4,000 m³ a day.
fn read_monthly_since(day: &str) -> Story {
    Story::gas()
        .contract(json!({"metering": "C"}))
        .volume(&format!("{day}..2011-01-01"), 400_000)
        .volume("2011-01", 84_000)
}

fn trial_with_a_day_of(m3: u32) -> Story {
    Story::gas().contract(json!({"pricing": "trial"})).volume_each_day("2011-01", 9000).volume("2011-01-10", m3)
}

fn history_of_10000_a_day_with_12000_on(day: &str) -> Story {
    Story::gas()
        .contract(json!({"pricing": "historical_max", "capacity_m3": null}))
        .volume_each_day("2009-10-01..2011-02-01", 10_000)
        .volume(day, 12_000)
}

#[test]
fn a_band_includes_its_upper_limit() {
    assert_eq!(january(band("1.89")), "56.33");
    assert_eq!(january(band("1.90")), "76.95");
}

#[test]
fn the_last_band_with_a_fee_ends_at_63_megawatt_hours() {
    assert_eq!(january(band("63")), "327.54");
}

#[test]
fn above_63_megawatt_hours_the_annual_volume_gives_a_capacity() {
    // 109,876.04 × 6,600 / 1000 / 110 / 12
    assert_eq!(january(band("63.01")), "549.38");
}

#[test]
fn firm_and_interruptible_capacity_are_priced_together() {
    // CK(10,000) × 10 / 12
    assert_eq!(january(Story::gas().contract(json!({"capacity_m3": 6000, "interruptible_m3": 4000}))), "200,601.79");
}

#[test]
fn a_part_month_goes_by_its_days() {
    // CK(10,000) × 10 / 12 × 10 / 31
    assert_eq!(january(Story::gas().contract(json!({"from": "2011-01-22"}))), "64,710.26");
}

#[test]
fn metering_c_is_assigned_the_capacity_of_its_highest_month_since_february() {
    // CK(4,000) × 4 / 12
    assert_eq!(january(read_monthly_since("2010-02-01")), "82,249.01");
}

#[test]
fn the_january_of_the_year_before_does_not_count_for_metering_c() {
    assert_eq!(january(read_monthly_since("2010-02-01").volume("2010-01", 126_000)), "82,249.01");
}

#[test]
fn with_one_day_of_those_months_unmeasured_the_contracts_capacity_holds() {
    // CK(10,000) × 10 / 12
    assert_eq!(january(read_monthly_since("2010-02-02")), "200,601.79");
}

#[test]
fn a_trial_pays_for_its_capacity_while_no_day_is_above_it() {
    // CK(10,000) × 10 / 12
    assert_eq!(january(trial_with_a_day_of(9999)), "200,601.79");
    assert_eq!(january(trial_with_a_day_of(10_000)), "200,601.79");
}

#[test]
fn a_higher_day_is_paid_for_at_the_same_price() {
    // CK(10,000) × 10.001 / 12
    assert_eq!(january(trial_with_a_day_of(10_001)), "200,621.85");
}

#[test]
fn a_trial_may_use_the_assigned_capacity_for_six_months() {
    let bills = read_monthly_since("2010-02-01")
        .next_contract(json!({"from": "2011-03-01", "pricing": "trial", "metering": "A", "capacity_m3": null}))
        .close("2011-10-01");
    // CK(4,000) × 4 / 12
    assert_eq!(bills.amount("standing", "2011-08"), "82,249.01");
    bills.assert_held("standing", "2011-09", "capacity_m3");
}

#[test]
fn the_historical_maximum_is_the_highest_day_until_the_end_of_september() {
    // (301.2829 × 1.05 − 6.5753 × ln 12,000) × 1000 × 12 / 12
    assert_eq!(january(history_of_10000_a_day_with_12000_on("2010-09-30")), "254,587.48");
}

#[test]
fn a_higher_day_in_october_does_not_count_yet() {
    // (301.2829 × 1.05 − 6.5753 × ln 10,000) × 1000 × 10 / 12
    assert_eq!(january(history_of_10000_a_day_with_12000_on("2010-10-01")), "213,155.24");
}

#[test]
fn the_single_price_and_filling_stations_pay_none() {
    for pricing in ["single", "cng"] {
        let bills = Story::gas()
            .contract(json!({"pricing": pricing, "annual_mwh": 1000}))
            .volume("2011-01", 8000)
            .close("2011-02-01");
        bills.assert_nothing("standing", "2011-01");
    }
}
