//! A register that stands still, and then catches up.

use crate::story::*;
use meterflow_metering::Cause::*;
use meterflow_model::Fixed;

#[test]
fn a_rise_that_is_too_fast_is_spread_over_the_standstill_before_it() {
    let story = Story::of(&load(&[(300, 8), (0, 99), (30_000, 1), (300, 8)]));
    assert_eq!(story.measured(), 300 * 116);
    assert_eq!(story.unmeasured(), []);
    assert_eq!(story.flags(), [(Stalled, 99)]);
    assert_eq!(story.peak_kw(), 300);
}

#[test]
fn a_leap_is_no_catch_up_if_the_standstill_cannot_hold_it() {
    let story = Story::of(&load(&[(300, 8), (0, 3), (50_000, 1), (300, 8)]));
    assert_eq!(story.measured(), 300 * 16);
    assert_eq!(story.unmeasured(), [(Leapt, 11, 12)]);
}

#[test]
fn one_step_is_always_plausible() {
    let story = Story::of(&[0, 9000, 0, 0, 9000, 0]);
    assert_eq!(story.measured(), 18_000);
    assert_eq!(story.flags(), []);
    let stated = Story::of(&[10_000]).with_limits(|limits| limits.bounds.energy_step = Some(Fixed::whole(9000)));
    assert_eq!(stated.measured(), 10_000);
}

#[test]
fn a_plausible_catch_up_goes_back_to_the_month_in_which_it_flowed() {
    let to_february = 22 * QUARTERS_A_DAY;
    let story = Story::of(&load(&[(300, to_february - 4), (0, 8), (2700, 1), (300, 4)]));
    assert_eq!(story.measured(), 300 * to_february as i64);
    assert_eq!(story.flags(), [(Stalled, 3)]);
}
