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
