//! Primary V.3: unmeasured time is billed from the check meter, or else from the month nearest in temperature.

use crate::builder::*;

/// January used 10 GJ a day at 0 °C, and February 6 at 10 °C. The last ten days of March are unmeasured.
fn march_at(celsius: i32) -> Story {
    Story::primary()
        .weather("2017-01", 0)
        .weather("2017-02", 10)
        .weather("2017-03", celsius)
        .heat("2017-01", 310)
        .heat("2017-02", 168)
        .heat("2017-03-01..2017-03-22", 168)
}

fn march_substitute(story: Story) -> String {
    story.close("2017-04-01").amount("substitute", "2017-03")
}

#[test]
fn a_check_meter_that_covers_all_the_unmeasured_time_is_billed() {
    // 85 × 300
    assert_eq!(march_substitute(march_at(4).heat_on("check", "2017-03-22..2017-04-01", 85)), "25,500.00");
}

#[test]
fn a_check_meter_that_is_a_minute_short_is_passed_over() {
    // January: 10 × 10 × 300
    assert_eq!(march_substitute(march_at(4).heat_on("check", "2017-03-22..2017-03-31 23:59", 85)), "30,000.00");
}

#[test]
fn a_check_meter_that_the_parties_did_not_agree_to_is_passed_over() {
    let story = march_at(4).contract(json!({"use_check_meter": false})).heat_on("check", "2017-03-22..2017-04-01", 85);
    // January: 10 × 10 × 300
    assert_eq!(march_substitute(story), "30,000.00");
}

#[test]
fn the_nearest_month_gives_its_daily_mean_with_no_scaling() {
    // January: 10 × 10 × 300
    assert_eq!(march_substitute(march_at(4)), "30,000.00");
}

#[test]
fn of_two_months_as_near_the_later_is_compared() {
    // February: 6 × 10 × 300
    assert_eq!(march_substitute(march_at(5)), "18,000.00");
}

#[test]
fn a_pinned_month_overrides_the_check_meter() {
    let story = march_at(4)
        .heat_on("check", "2017-03-22..2017-04-01", 85)
        .fact("substitute_basis", json!({"period": "2017-03", "comparable_month": "2017-02"}));
    // 6 × 10 × 300
    assert_eq!(march_substitute(story), "18,000.00");
}

#[test]
fn with_no_check_meter_and_no_earlier_month_the_line_is_held() {
    let bills = Story::primary().weather("2017-01", 0).heat("2017-01-01..2017-01-22", 210).close("2017-02-01");
    bills.assert_held("substitute", "2017-01", "a measured month");
}

#[test]
fn mere_silence_is_provisional() {
    assert!(march_at(4).close("2017-04-01").line("substitute", "2017-03").provisional);
}

#[test]
fn a_month_that_is_wholly_measured_has_no_substitute() {
    march_at(4).close("2017-04-01").assert_nothing("substitute", "2017-02");
}

fn without_supply(from: &str, to: &str, story: Story) -> Story {
    story.fact("supply_fault", json!({"from": at(from), "to": at(to)}))
}

#[test]
fn time_without_supply_gets_no_substitute() {
    // 10 × 4 × 300
    assert_eq!(march_substitute(without_supply("2017-03-26", "2017-04-01", march_at(4))), "12,000.00");
    without_supply("2017-03-22", "2017-04-01", march_at(4)).close("2017-04-01").assert_nothing("substitute", "2017-03");
}

#[test]
fn the_month_compared_with_counts_its_days_of_supply() {
    // February, 168 GJ in 14 days: 12 × 10 × 300
    assert_eq!(march_substitute(without_supply("2017-02-01", "2017-02-15", march_at(10))), "36,000.00");
}

#[test]
fn a_month_with_no_supply_is_passed_over() {
    // January: 10 × 10 × 300
    assert_eq!(march_substitute(without_supply("2017-02-01", "2017-03-01", march_at(10))), "30,000.00");
}

#[test]
fn the_check_meter_need_not_cover_time_without_supply() {
    let story = march_at(4).heat_on("check", "2017-03-22..2017-03-28 12:00", 45);
    // 45 × 300
    assert_eq!(march_substitute(without_supply("2017-03-28 12:00", "2017-04-01", story)), "13,500.00");
}

#[test]
fn a_check_meter_that_reads_high_is_corrected() {
    let story = march_at(4)
        .heat_on("check", "2017-03-22..2017-04-01", 85)
        .fact("meter_error", json!({"channel": "check", "percent": 25, "to": "2017-04-01"}));
    // 85 / 1.25 × 300
    assert_eq!(march_substitute(story), "20,400.00");
}

#[test]
fn a_fault_over_all_the_silence_lifts_the_provisional_mark() {
    let is_provisional = |from| {
        let bills = march_at(4).fact("meter_fault", json!({"from": at(from)})).close("2017-04-01");
        bills.line("substitute", "2017-03").provisional
    };
    assert!(!is_provisional("2017-03-22"));
    assert!(is_provisional("2017-03-23"));
}

#[test]
fn silence_in_time_without_supply_makes_nothing_provisional() {
    let story = march_at(4).fact("meter_fault", json!({"from": at("2017-03-24")}));
    let bills = without_supply("2017-03-22", "2017-03-24", story).close("2017-04-01");
    // 10 × 8 × 300
    assert_eq!(bills.amount("substitute", "2017-03"), "24,000.00");
    assert!(!bills.line("substitute", "2017-03").provisional);
}

#[test]
fn a_new_version_of_the_contract_does_not_change_the_month_compared_with() {
    let story = march_at(0).weather("2017-03-29..2017-04-01", 10);
    // The gap's 3 °C is nearest to January, though its last three days are not: 10 × 10 × 300
    assert_eq!(march_substitute(story.next_contract(json!({"from": "2017-03-29", "payment_days": 30}))), "30,000.00");
}

#[test]
fn an_agreed_quantity_is_billed_once_across_a_hand_over_and_a_new_price() {
    let bills = march_at(4)
        .next_contract(json!({"from": "2017-03-24", "customer": "D"}))
        .prices_from("2017-03-29", json!({"energy_gj": 400}))
        .fact("substitute_basis", json!({"period": "2017-03", "quantity": 100}))
        .close("2017-04-01");
    // 20 × 300, and 50 × 300 + 30 × 400
    assert_eq!(bills.amount_for("C", "substitute", "2017-03"), "6,000.00");
    assert_eq!(bills.amount_for("D", "substitute", "2017-03"), "27,000.00");
}

#[test]
fn an_agreed_quantity_is_not_spread_over_days_on_which_its_meter_was_not_billed() {
    let bills = Story::primary()
        .next_contract(json!({"from": "2017-01-22", "use": "mixed", "hot_water_meter": true}))
        .heat("2017-01", 310)
        .fact("substitute_basis", json!({"period": "2017-01", "channel": "hot_water", "quantity": 10}))
        .close("2017-02-01");
    // 10 × 300
    assert_eq!(bills.amount("substitute", "2017-01"), "3,000.00");
}

#[test]
fn with_no_other_a_month_serves_that_lacks_only_time_without_supply() {
    let story = Story::primary().weather("2017", 0).heat("2017-01-01..2017-01-22", 210);
    let bills = without_supply("2017-01-22", "2017-02-01", story).close("2017-03-01");
    // 210 / 21 × 28 × 300
    assert_eq!(bills.amount("substitute", "2017-02"), "84,000.00");
}

#[test]
fn what_the_check_meter_counted_without_supply_is_left_out() {
    let story =
        || march_at(4).heat_on("check", "2017-03-22..2017-03-25", 72).heat_on("check", "2017-03-25..2017-04-01", 70);
    // Three days: 72 × 300
    assert_eq!(march_substitute(without_supply("2017-03-25", "2017-04-01", story())), "21,600.00");
    // One hour of those 72: 1 × 300
    assert_eq!(march_substitute(without_supply("2017-03-22 01:00", "2017-04-01", story())), "300.00");
}

#[test]
fn a_check_meter_that_stood_still_in_an_outage_loses_nothing_by_it() {
    let story = march_at(4)
        .heat_on("check", "2017-03-22..2017-03-22 12:00", 5)
        .heat_on("check", "2017-03-22 12:00..2017-03-23", 0)
        .heat_on("check", "2017-03-23..2017-04-01", 80);
    // (5 + 80) × 300
    assert_eq!(march_substitute(without_supply("2017-03-22 12:00", "2017-03-23", story)), "25,500.00");
}
