//! Readings and values that are unusable on their face.

use crate::story::*;
use meterflow_metering::Cause::*;

#[test]
fn the_span_across_an_error_is_unmeasured() {
    let story = steady(10).changing(5..=5, |reading| reading.is_error = true);
    assert_eq!(story.unmeasured(), [(ErrorStatus, 4, 6)]);
    assert_eq!(story.measured(), 300 * 8);
}

#[test]
fn a_repeated_energy_is_frozen_only_with_a_repeated_power() {
    let story = |powers: &[i64]| Story::of(&[300, 0, 600]).with_power(powers);
    assert_eq!(story(&[300, 300, 301]).flags(), [(Frozen, 1)]);
    assert_eq!(story(&[300, 299, 301]).flags(), []);
}

#[test]
fn a_power_above_the_plausible_limit_is_a_sentinel_and_the_register_still_counts() {
    let story = |kw: i64| steady(3).with_power(&[300, kw, 301]);
    assert_eq!(story(PLAUSIBLE_KW).flags(), []);
    assert_eq!(story(PLAUSIBLE_KW + 1).flags(), [(Sentinel, 1)]);
    assert_eq!(story(PLAUSIBLE_KW + 1).measured(), 300 * 3);
}
