//! Windows that are too high to be believed.

use crate::story::*;
use meterflow_metering::Doubt;
use meterflow_metering::Verdict::*;
use meterflow_model::Fixed;
use meterflow_model::time::SECOND;

#[test]
fn a_window_is_judged_against_the_limit_though_each_span_is_within_it() {
    let mut story = Story::of(&[]).with_limits(|limits| limits.max_kw = Some(Fixed::whole(500)));
    story.readings.extend((1..=90).map(|at| Reading {
        time: start() + at * 10 * SECOND,
        kj: START_KJ + at * 20_000,
        ..Reading::default()
    }));
    assert_eq!(story.verdict(0), InDoubt(Doubt::Implausible));
}

#[test]
fn a_register_that_runs_at_twice_the_capacity_ever_since_it_leapt_proves_nothing() {
    let after_leap = |kilowatts: &[i64]| {
        Story::of(&[&[300; 8], kilowatts].concat()).changing(9.., |reading| reading.kj += 90_000_000)
    };
    assert_eq!(after_leap(&[1000; 12]).verdict(15), InDoubt(Doubt::OffTrack));
    assert_eq!(after_leap(&load(&[(300, 3), (1000, 9)])).verdict(15), RegisterAlone);
}
