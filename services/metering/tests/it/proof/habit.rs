//! A register that falls behind and catches up by habit.

use crate::story::*;
use meterflow_metering::Doubt;
use meterflow_metering::Verdict::*;

#[test]
fn a_register_that_is_renewed_every_20_minutes_shows_no_peak() {
    let beats: Vec<i64> = (0..96).map(|at| if at % 4 == 3 { 0 } else { 440 + at / 2 }).collect();
    let story = Story::of(&beats);
    assert!(story.peak_kw() < CAPACITY_KW, "{}", story.peak_kw());
}

#[test]
fn a_beat_that_is_out_of_step_is_in_doubt_and_a_higher_peak_is_not() {
    let after_beats = |kw: i64| {
        let beats = [280, 280, 280, 280, 280, 700].repeat(5);
        Story::of(&[&beats[..], &[280; 33], &[kw], &[280; 8]].concat()).verdict(63)
    };
    assert_eq!(after_beats(600), InDoubt(Doubt::UnevenByHabit));
    assert_eq!(after_beats(790), RegisterAlone);
}
