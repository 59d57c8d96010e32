//! The verdict on each whole day, for gas and for the terms that read a day's mean power.

use crate::Judgement;
use crate::amounts::units_per_one;
use crate::proof::{Judge, longest_evidence};
use crate::spans::{Span, Spans};
use meterflow_model::time::DAY;
use meterflow_model::{Exact, Field, Interval, Time};

/// A day has none unless short enough spans cover it.
pub fn judge_days(judge: &Judge<'_>, field: Field, spans: &Spans, edges: &[Time]) -> Vec<Option<Judgement>> {
    let judge_day = |day: Interval| {
        let covering = covering_spans(spans, day)?;
        let as_read = covering.iter().map(|span| span.amount_within(day)).fold(0, i128::saturating_add);
        let step = judge.step_to_take_off(day, day.length()).min(as_read);
        let verdict = judge.judge(day, as_read - step, step);
        Some(Judgement { verdict, step: (step > 0).then(|| Exact::ratio(step, units_per_one(field))) })
    };
    edges.windows(2).map(|day| judge_day(Interval::new(day[0], day[1]))).collect()
}

/// The spans of a day, if they cover it and none is too long to show its mean.
pub fn covering_spans(spans: &Spans, day: Interval) -> Option<&[Span]> {
    spans.covering(day).filter(|covering| covering.iter().all(|span| span.length() <= longest_evidence(DAY)))
}
