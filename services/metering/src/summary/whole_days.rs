//! The verdict on each whole day, for gas and for the terms that read a day's mean power.

use super::days::MonthDays;
use crate::math::raw_per_unit;
use crate::proof::Judge;
use crate::register::{Span, Track, amount_within, longest_evidence};
use crate::usage::Judgement;
use meterflow_model::time::DAY;
use meterflow_model::{Field, Interval};

/// A day has none unless short enough spans cover it.
pub fn judge_days(judge: &Judge<'_>, field: Field, track: &Track, days: &MonthDays<'_>) -> Vec<Option<Judgement>> {
    let judge_day = |day: Interval| {
        let as_read = amount_within(spans_that_show(track, day)?, day);
        let step = judge.step_to_take_off(day, day.length()).min(as_read);
        let verdict = judge.verdict(day, as_read - step, step);
        Some(Judgement::new(verdict, step, raw_per_unit(field)))
    };
    days.each().map(judge_day).collect()
}

/// The spans of a day, if they cover it and none is too long to show its mean.
pub fn spans_that_show(track: &Track, day: Interval) -> Option<&[Span]> {
    track.covering(day).filter(|spans| spans.iter().all(|span| span.length() <= longest_evidence(DAY)))
}
