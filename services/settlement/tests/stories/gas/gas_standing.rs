//! E.ON 2.1.1, 2.1.12 and 2.5: the monthly payment for capacity, under each pricing.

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

/// With no capacity of its own, after January 2011 and eleven lower months.
fn trial_after_metering_c_from(day: &str) -> Story {
    read_monthly_since("2010-02-01")
        .next_contract(json!({"from": day, "pricing": "trial", "metering": "A", "capacity_m3": null}))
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
    let bills = trial_after_metering_c_from("2011-03-01").close("2011-10-01");
    // CK(4,000) × 4 / 12
    assert_eq!(bills.amount("standing", "2011-08"), "82,249.01");
    bills.assert_held("standing", "2011-09", "capacity_m3");
}

#[test]
fn neither_a_new_version_nor_a_new_customer_restarts_the_six_months() {
    for change in [json!({"payment_days": 30}), json!({"customer": "D"})] {
        let story =
            trial_after_metering_c_from("2011-03-01").next_contract(merged(json!({"from": "2011-06-01"}), change));
        let bills = story.close("2011-10-01");
        assert_eq!(bills.amount("standing", "2011-08"), "82,249.01");
        bills.assert_held("standing", "2011-09", "capacity_m3");
    }
}

#[test]
fn a_trial_that_starts_within_a_month_has_the_six_that_follow() {
    let bills = trial_after_metering_c_from("2011-03-15")
        .next_contract(json!({"from": "2011-09-20", "payment_days": 30}))
        .close("2011-11-01");
    // CK(4,000) × 4 / 12, as 19 and 11 of its 30 days: 52,091.04 + 30,157.97
    assert_eq!(bills.amount("standing", "2011-09"), "82,249.01");
    bills.assert_held("standing", "2011-10", "capacity_m3");
}

#[test]
fn a_trial_from_january_is_assigned_a_capacity_that_counts_that_january() {
    let story = read_monthly_since("2010-02-01").volume("2010-01", 126_000);
    // CK(4,000) × 4 / 12
    assert_eq!(january(story.contract(json!({"pricing": "trial", "metering": "A", "capacity_m3": null}))), "82,249.01");
}

#[test]
fn a_trial_keeps_its_assigned_capacity_into_the_next_year() {
    let bills = trial_after_metering_c_from("2011-11-01")
        .volume("2011-02-01..2012-01-01", 400_000)
        .volume("2012-01", 105_000)
        .next_contract(json!({"from": "2012-01-01", "payment_days": 30}))
        .close("2012-02-01");
    // CK(4,000) × 4 / 12
    assert_eq!(bills.amount("standing", "2012-01"), "82,249.01");
}

#[test]
fn a_trials_day_counts_as_one_of_24_hours() {
    let trial = || Story::gas().contract(json!({"pricing": "trial"})).volume_each_day("2011", 9000);
    // 10,400 × 24 / 25 = 9,984, so a day of 10,200 is the highest: CK(10,000) × 10.2 / 12
    let autumn = trial().volume("2011-10-29", 10_400).volume("2011-10-10", 10_200).close("2011-11-01");
    assert_eq!(autumn.amount("standing", "2011-10"), "204,613.83");
    // 9,775 × 24 / 23 = 10,200
    assert_eq!(trial().volume("2011-03-26", 9775).close("2011-04-01").amount("standing", "2011-03"), "204,613.83");
}

#[test]
fn a_hand_over_leaves_a_trials_month_as_it_is() {
    let bills =
        trial_with_a_day_of(12_000).next_contract(json!({"from": "2011-01-22", "customer": "D"})).close("2011-02-01");
    // CK(10,000) × 12 / 12, for 21 and 10 of 31 days
    assert_eq!(bills.amount_for("C", "standing", "2011-01"), "163,069.84");
    assert_eq!(bills.amount_for("D", "standing", "2011-01"), "77,652.31");
}

#[test]
fn a_day_within_its_own_capacity_or_after_the_trial_raises_no_other_days() {
    for pricing in ["trial", "capacity"] {
        let story = trial_with_a_day_of(9000)
            .volume("2011-01-25", 11_000)
            .next_contract(json!({"from": "2011-01-22", "pricing": pricing, "capacity_m3": 12_000}));
        // CK(10,000) × 10 / 12 × 21 / 31 + CK(12,000) × 12 / 12 × 10 / 31
        assert_eq!(january(story), "213,157.13");
    }
}

#[test]
fn each_pricing_cites_its_own_clause() {
    let clause = |story: Story| story.close("2011-02-01").line("standing", "2011-01").explanation.clause.clone();
    assert_eq!(clause(band("63")), "2.1.1");
    assert_eq!(clause(band("64")), "2.1.12.3");
    assert_eq!(clause(Story::gas()), "2.1.12.1");
    assert_eq!(clause(read_monthly_since("2010-02-01")), "2.1.12.2");
    assert_eq!(clause(trial_with_a_day_of(9000)), "2.5");
    assert_eq!(clause(Story::gas().contract(json!({"pricing": "historical_max"}))), "2.7.5");
    assert_eq!(clause(Story::gas().contract(json!({"role": "producer"}))), "2.11");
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

#[test]
fn a_month_that_lacks_only_time_without_supply_counts_towards_the_assigned_capacity() {
    let story = Story::gas()
        .contract(json!({"metering": "C"}))
        .volume("2010-02-01..2010-07-01", 200_000)
        .volume("2010-07-01..2010-07-03", 0)
        .volume("2010-07-03..2011-01-01", 200_000)
        .volume("2011-01", 84_000);
    let two_days = json!({"from": at("2010-07-01 06:00"), "to": at("2010-07-03 06:00")});
    // CK(4,000) × 4 / 12
    assert_eq!(january(story.fact("meter_fault", two_days.clone()).fact("supply_fault", two_days)), "82,249.01");
}

#[test]
fn a_reservation_does_not_shield_a_trials_highest_day() {
    let reservation = json!({"kind": "monthly", "from": "2011-01-01", "to": "2011-02-01", "capacity_m3": 2000});
    // CK(10,000) × 12 / 12
    assert_eq!(january(trial_with_a_day_of(12_000).fact("gas_reservation", reservation)), "240,722.15");
}
