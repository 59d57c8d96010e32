//! Two meters that are heard at once.

use crate::story::*;
use meterflow_metering::Cause::*;

/// Meter A is read at every quarter-hour, and B too from number 20 on.
fn two_meters(of_a: &[i64], of_b: &[i64]) -> Story {
    let mut story = Story::of(of_a).changing(.., |reading| reading.meter = "A");
    story.readings.extend(Story::of(of_b).changing(.., |reading| reading.meter = "B").readings.split_off(20));
    story
}

#[test]
fn of_two_meters_the_one_that_moves_counts() {
    let story = two_meters(&load(&[(300, 20), (0, 40)]), &[300; 60]);
    assert_eq!(story.measured(), 300 * 60);
    assert_eq!(story.unmeasured(), []);
    assert_eq!(story.flags(), [(SecondMeter, 40)]);
    assert_eq!(two_meters(&[300; 60], &[0; 60]).measured(), 300 * 60);
}

#[test]
fn two_meters_that_move_count_once_if_they_agree_and_not_at_all_if_they_do_not() {
    assert_eq!(two_meters(&[300; 60], &[305; 60]).measured(), 300 * 60);
    assert_eq!(two_meters(&[300; 60], &[350; 60]).unmeasured(), [(MetersDisagree, 20, 60)]);
}

#[test]
fn leading_zeros_make_no_other_serial() {
    let story = steady(40).changing(.., |reading| reading.meter = if reading.kj % 7 < 3 { "0042" } else { "42" });
    assert_eq!(story.measured(), 300 * 40);
    assert_eq!(story.usage().meters, [String::new(), "0042".into()]);
}
