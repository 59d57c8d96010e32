//! The window that is judged, and the traces that screening and tracking have left around it.

use crate::amounts::{Pace, percent};
use crate::cause::{Cause, Suspect};
use crate::screen::Screened;
use crate::spans::{Span, Spans};
use meterflow_model::time::DAY;
use meterflow_model::{Interval, Time};
use std::ops::Range;

/// Less than this share of a window, moved into it from another time, makes no false peak.
const MATTERS_PERCENT: i128 = 2;
/// A window is off the track if this share of its time is. A day is not spoilt by one stray quarter-hour, since the
/// readings on both sides of that lie within it.
const OFF_TRACK_PERCENT: i64 = 10;
/// Beside a break, a span at this share of the next one's pace may hold a part of the jump.
const BESIDE_BREAK_PERCENT: i128 = 110;
/// Within a day of a jump, so may a window at these shares of the capacity, and of the median of so many spans on
/// each side.
const LEFT_OVER_PERCENT_OF_CAPACITY: i128 = 200;
const LEFT_OVER_PERCENT: i128 = 250;
const SPANS_AROUND: usize = 4;

pub struct Window<'a> {
    pub interval: Interval,
    /// Without `step`.
    pub amount: i128,
    pub step: i128,
    /// All the register's measured spans, and the positions of those that cover the window.
    pub all: &'a [Span],
    pub positions: Range<usize>,
}

impl<'a> Window<'a> {
    pub fn spans(&self) -> &'a [Span] {
        &self.all[self.positions.clone()]
    }

    /// Whether so much, moved into the window, would raise it by more than the step that is taken off anyway.
    pub fn is_raised_by(&self, moved: i128) -> bool {
        moved.saturating_sub(self.step) > percent(MATTERS_PERCENT, self.amount)
    }

    /// The span that ends where the one at a position starts.
    pub fn span_before(&self, at: usize) -> Option<&'a Span> {
        self.all[..at].last().filter(|before| before.is_followed_by(&self.all[at]))
    }

    pub fn span_after(&self, at: usize) -> Option<&'a Span> {
        self.all.get(at + 1).filter(|after| self.all[at].is_followed_by(after))
    }
}

/// A clock that is set back sends its times again, and the span into the first of them holds all that flowed meanwhile.
pub fn time_came_twice(window: &Window<'_>, screened: &Screened<'_>) -> bool {
    let mut rows = window.spans().iter().flat_map(|span| span.opening_row..=span.closing_row);
    rows.any(|row| screened.row(row).contested)
}

pub fn is_off_track(window: &Window<'_>, spans: &Spans) -> bool {
    let bridging = window.spans().iter().filter(|span| passes_over(span, spans, &[Cause::OffTrack, Cause::Zero]));
    let bridged: i64 = bridging.map(|span| span.millis_within(window.interval)).sum();
    bridged * 100 >= window.interval.length() * OFF_TRACK_PERCENT
        || window.positions.clone().any(|at| holds_part_of_a_jump(window, spans, at))
}

/// Two faults can overlap, so that no jump undoes another. What is left over is a window at several times the load
/// around it, near a place where the register was off its track or the clock was set back.
pub fn is_left_over(window: &Window<'_>, spans: &Spans, screened: &Screened<'_>, capacity: Pace) -> bool {
    let Interval { from, to } = window.interval;
    let pace = Pace::of(window.amount, to - from);
    let time_of = |suspect: &Suspect| screened.series.rows[suspect.row].time;
    let first = spans.suspects.partition_point(|suspect| time_of(suspect) < from - DAY);
    let mut nearby = spans.suspects[first..].iter().take_while(|suspect| time_of(suspect) < to + DAY);
    let left_its_track = |suspect: &Suspect| {
        matches!(suspect.cause, Cause::OffTrack | Cause::Fell | Cause::Leapt | Cause::OtherScale | Cause::SecondMeter)
    };
    let rows = &screened.series.rows;
    let rows_nearby =
        || rows[rows.partition_point(|row| row.time < from - DAY)..].iter().take_while(|row| row.time < to + DAY);
    if !pace.is_above(LEFT_OVER_PERCENT_OF_CAPACITY, capacity)
        || !(nearby.any(left_its_track) || rows_nearby().any(|row| row.contested))
    {
        return false;
    }
    let end = window.all.len().min(window.positions.end + SPANS_AROUND);
    let around = &window.all[window.positions.start.saturating_sub(SPANS_AROUND)..end];
    pace.is_above(LEFT_OVER_PERCENT, Pace::median(around.iter().map(Span::pace)))
}

/// Nonsense can hide a change of scale. What is left is a register that has run far above the capacity ever since its
/// track broke, within the last day.
pub fn races_since_a_break(window: &Window<'_>, spans: &Spans, capacity: Pace) -> bool {
    let is_racing = |pace: Pace| capacity > Pace::ZERO && pace.is_above(LEFT_OVER_PERCENT_OF_CAPACITY, capacity);
    if !is_racing(Pace::of(window.amount, window.interval.length())) {
        return false;
    }
    let races = |at: &usize| is_racing(window.all[*at].pace());
    let is_recent = |at: &usize| window.all[*at].interval.from >= window.interval.from - DAY;
    let mut racing = (0..=window.positions.start).rev().take_while(is_recent).take_while(races);
    racing.any(|at| is_broken_at(spans, window.all[at].interval.from - 1))
}

fn is_broken_at(spans: &Spans, time: Time) -> bool {
    let broken = spans.broken.get(spans.broken.partition_point(|broken| broken.interval.to <= time));
    let broken = broken.filter(|broken| broken.interval.contains(time));
    broken.is_some_and(|broken| matches!(broken.cause, Cause::Fell | Cause::Leapt | Cause::OtherScale))
}

/// Whether a span passes over readings that were set aside for one of these causes.
fn passes_over(span: &Span, spans: &Spans, causes: &[Cause]) -> bool {
    let first = spans.suspects.partition_point(|suspect| suspect.row <= span.opening_row as usize);
    let mut between = spans.suspects[first..].iter().take_while(|suspect| suspect.row < span.closing_row as usize);
    between.any(|suspect| causes.contains(&suspect.cause))
}

/// The value at the edge of a run may be off the track too, by too little to fall or to leap.
fn holds_part_of_a_jump(window: &Window<'_>, spans: &Spans, at: usize) -> bool {
    if spans.suspects.is_empty() {
        return false;
    }
    let span = &window.all[at];
    let (before, after) = (window.span_before(at), window.span_after(at));
    let is_jump = |beside: Option<&Span>, time| match beside {
        Some(beside) => passes_over(beside, spans, &[Cause::OffTrack]),
        None => is_broken_at(spans, time),
    };
    if !is_jump(before, span.interval.from - 1) && !is_jump(after, span.interval.to) {
        return false;
    }
    let usual = before.into_iter().chain(after).map(Span::pace).max().unwrap_or_default();
    let surplus = span.amount_within(window.interval) - usual.over(span.millis_within(window.interval));
    span.pace().is_above(BESIDE_BREAK_PERCENT, usual) && window.is_raised_by(surplus)
}
