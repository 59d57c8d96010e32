//! A young register, whose reset can be mistaken for a misreading.

use crate::story::*;
use meterflow_metering::Cause::*;

#[test]
fn a_young_register_that_is_reset_loses_only_that_span() {
    for age in [3, 5, 10] {
        let story = steady(40).on_a_young_register().reset_after(age, 0);
        let reset = age as i64;
        assert_eq!(story.measured(), 300 * 39, "{age}");
        assert_eq!(story.unmeasured(), [(Fell, reset, reset + 1)], "{age}");
    }
}

#[test]
fn a_reset_is_found_though_the_load_drops_as_the_winter_ends() {
    let story = Story::of(&[390, 260, 0, 90, 45, 45, 45, 80, 180, 290]).on_a_young_register();
    let story = story.reset_after(2, 9000);
    assert_eq!(story.unmeasured(), [(Fell, 2, 3)]);
}

#[test]
fn a_reset_is_found_though_only_one_reading_follows_it() {
    let story = steady(11).on_a_young_register().changing(11.., |reading| reading.kj = 200_000);
    assert_eq!(story.measured(), 300 * 10);
    assert_eq!(story.unmeasured(), [(Fell, 10, 11)]);
}

#[test]
fn a_dropped_digit_on_a_young_register_is_no_reset_though_the_heating_starts() {
    let story = Story::of(&load(&[(20, 8), (300, 20)])).on_a_young_register();
    let story = story.changing(7..=7, |reading| reading.kj /= 10);
    assert_eq!(story.measured(), 20 * 8 + 300 * 20);
    assert_eq!(story.flags(), [(OffTrack, 1)]);
}
