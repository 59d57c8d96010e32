//! A register that leaves its track, and comes back.

use crate::story::*;
use meterflow_metering::Cause::*;
use meterflow_model::time::SECOND;

#[test]
fn a_run_off_the_track_is_ignored_however_long() {
    for length in [2, 12, 13, 400] {
        for offset in [600_000, -600_000, 90_000_000, -90_000_000] {
            let story = steady(440).changing(20..20 + length, |reading| reading.kj += offset);
            assert_eq!(story.flags(), [(OffTrack, length as u32)], "{length} by {offset}");
            assert_eq!(story.measured(), 300 * 440, "{length} by {offset}");
            assert_eq!(story.peak_kw(), 300, "{length} by {offset}");
        }
    }
}

#[test]
fn a_constant_or_another_meters_register_is_off_the_track() {
    let nines = steady(200).changing(20..120, |reading| reading.kj = 6_000_000_000);
    let neighbours = steady(200).changing(20..120, |reading| reading.kj = 4_000_000_000 + 2 * (reading.kj - START_KJ));
    for story in [nines, neighbours] {
        assert_eq!(story.measured(), 300 * 200);
        assert_eq!(story.flags(), [(OffTrack, 100)]);
    }
}

#[test]
fn a_neighbours_register_is_off_the_track_though_it_is_near_the_right_one() {
    for offset in [60_000_000, -60_000_000] {
        let story = steady(400);
        let crossed_at = story.readings[100].kj;
        let story = story.changing(100..300, |reading| reading.kj += offset + (reading.kj - crossed_at) / 2);
        assert_eq!(story.measured(), 300 * 400, "{offset}");
        assert_eq!(story.peak_kw(), 300, "{offset}");
    }
}

#[test]
fn a_misreading_of_a_few_spans_draw_is_paired_though_it_lasts_for_weeks() {
    let story = steady(1500).changing(20..1400, |reading| reading.kj += 700_000);
    assert_eq!(story.flags(), [(OffTrack, 1380)]);
    assert_eq!(story.peak_kw(), 300);
}

#[test]
fn a_queue_that_arrives_backwards_does_not_pair_with_a_true_peak_days_before() {
    let mut story = Story::of(&load(&[(300, 20), (600, 1), (300, 300)]));
    let mut arrival = quarter(258);
    for reading in story.readings[250..258].iter_mut().rev() {
        arrival = arrival + 10 * SECOND;
        reading.time = arrival;
    }
    story.readings.remove(258);
    assert_eq!(story.measured(), 300 * 322);
    assert_eq!(story.peak_kw(), 600);
}

#[test]
fn a_reset_and_a_later_unrelated_jump_are_no_pair() {
    let story = steady(200)
        .changing(20.., |reading| reading.kj -= START_KJ)
        .changing(120.., |reading| reading.kj += START_KJ + 60_000_000);
    assert_eq!(story.unmeasured(), [(Fell, 19, 20), (Leapt, 119, 120)]);
    assert_eq!(story.measured(), 300 * 198);
}
