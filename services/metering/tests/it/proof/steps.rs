//! The step that is taken off the windows of a coarse register.

use crate::story::*;
use meterflow_model::Fixed;
use meterflow_model::time::MINUTE;

#[test]
fn one_step_is_taken_off_where_the_rises_flicker() {
    assert_eq!(Story::of(&[360, 400, 360, 360, 400, 360, 360, 400, 360]).peak_kw(), 360);
    assert_eq!(Story::of(&[360, 400, 360, 360, 400, 360]).peak_kw(), 400, "two flickers show no step");
    assert_eq!(Story::of(&[400; 20]).peak_kw(), 400, "nor does a constant rise");
    assert_eq!(Story::of(&[392, 400, 392, 392, 400, 392, 392, 400, 392]).peak_kw(), 400, "2 % is fine enough");
    let stated = amid_steady(&[600]).with_limits(|limits| limits.bounds.energy_step = Some(Fixed::whole(36)));
    assert_eq!(stated.peak_kw(), 560);
}

#[test]
fn a_step_shows_in_daily_readings_too() {
    let story = Story::of_days(&[360, 400, 360, 360, 360, 400, 360, 360, 360, 360, 400, 360]);
    assert!(story.judgement_of_day(5).step.is_some());
}

#[test]
fn a_load_that_the_power_shows_to_switch_is_no_flicker() {
    let switching = [600, 600, 600, 0].repeat(12);
    let powers: Vec<i64> = switching.iter().zip(0..).map(|(kw, at)| kw + at % 2).collect();
    assert_eq!(Story::of(&switching).with_power(&powers).peak_kw(), 600);
}

#[test]
fn a_register_that_is_read_more_often_than_it_is_renewed_has_no_step() {
    let wavering = (0..96).map(|at| 298 + at % 5);
    let mut story = Story::of(&wavering.chain([569]).chain([300; 8]).collect::<Vec<_>>());
    let repeat =
        |reading: &Reading| [5, 10].map(|minutes| Reading { time: reading.time + minutes * MINUTE, ..*reading });
    let repeats: Vec<Reading> = story.readings.iter().flat_map(repeat).collect();
    story.readings.extend(repeats);
    assert_eq!(story.peak_kw(), 569);
}
