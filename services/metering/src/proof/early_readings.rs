//! Readings that come early, and still hold a whole interval's draw: the clock that stamps them lost time.
//!
//! A gateway reads every 15 minutes, and its clock is set back by 5. One span then lasts 10 minutes by its stamps, and
//! shows a steady 300 kW as 450. No time comes twice, so only the broken cadence tells.

use super::window::Window;
use crate::math::{Millis, Pace, RawAmount, total};
use crate::register::{Span, Track};
use meterflow_model::Interval;

/// So many spans in a row of one length are a cadence.
const REGULAR_SPANS: usize = 6;
/// Stamps jitter, so a reading is on time within this share of the cadence.
const ON_TIME_PERCENT: i64 = 8;
/// A span is early if it is this share of the cadence, or shorter. A day of 23 hours is not.
const EARLY_PERCENT: i64 = 88;
/// A clock may also be slowed until it is right. Readings that stay early for longer have a new cadence.
const MOST_EARLY_SPANS: usize = 24;

/// Spread over the usual interval, what a lone early span holds is within this share of the load beside it.
const SAME_LOAD_PERCENT: i128 = 15;
/// A meter that sends on change also sends several early readings during a true peak, so those must match closely.
const SAME_LOAD_IN_A_ROW_PERCENT: i128 = 4;

/// Spans in a row that are all shorter than the cadence before them.
struct EarlySpans<'a> {
    last_regular: &'a Span,
    /// There is at least one.
    spans: &'a [Span],
    /// The first span after them, if one follows at once.
    next: Option<&'a Span>,
}

/// Whether a window holds early spans, and a clock that lost time would have raised it.
pub fn explain(window: &Window<'_>) -> bool {
    window.positions().filter_map(|at| EarlySpans::around(window.track, at)).any(|early| {
        window.is_raised_by(early.gained_in(window.interval))
            && early.hold_the_usual_load()
            && !early.keep_the_old_times()
    })
}

impl<'a> EarlySpans<'a> {
    /// Those that the span at a position is one of, if it is early.
    fn around(track: &'a Track, at: usize) -> Option<Self> {
        let regular_at = end_of_cadence_before(track, at)?;
        let last_regular = &track.spans[regular_at];
        let following = track.spans_after(regular_at).take(MOST_EARLY_SPANS + 1);
        let count = following.take_while(|span| is_early(last_regular, span)).count();
        let last_early_at = regular_at + count;
        if last_early_at < at || count > MOST_EARLY_SPANS {
            return None;
        }
        let spans = &track.spans[regular_at + 1..=last_early_at];
        Some(Self { last_regular, spans, next: track.span_after(last_early_at) })
    }

    fn cadence(&self) -> Millis {
        self.last_regular.length()
    }

    /// The pace of a span, if it really lasted the usual interval.
    fn true_pace(&self, span: &Span) -> Pace {
        Pace::of(span.amount, self.cadence())
    }

    /// How much less a window would hold, if they all did.
    fn gained_in(&self, window: Interval) -> RawAmount {
        let gained = |span: &Span| span.amount_within(window) - self.true_pace(span).over(span.time_within(window));
        total(self.spans.iter().map(gained))
    }

    /// Readings whose times are true hold less when they come sooner.
    fn hold_the_usual_load(&self) -> bool {
        let tolerance = if self.spans.len() == 1 { SAME_LOAD_PERCENT } else { SAME_LOAD_IN_A_ROW_PERCENT };
        let fits = |span: &Span, beside: &Span| {
            let true_pace = self.true_pace(span);
            let is_better_fit = true_pace.distance(beside.pace()) < span.pace().distance(beside.pace());
            is_better_fit && true_pace.agrees(tolerance, beside.pace())
        };
        let first = &self.spans[0];
        let last = &self.spans[self.spans.len() - 1];
        fits(first, self.last_regular) || self.next.is_some_and(|next| fits(last, next))
    }

    /// If a reading still came when it was due, the others are extra ones, and the clock is right.
    fn keep_the_old_times(&self) -> bool {
        let due = self.last_regular.interval.to + self.cadence();
        self.spans.iter().any(|span| is_jitter(span.interval.to - due, self.cadence()))
    }
}

/// The position of the nearest span that ends a cadence, by which the span at `at` is early.
fn end_of_cadence_before(track: &Track, at: usize) -> Option<usize> {
    let earlier = (0..at).rev().zip(track.spans_before(at));
    for (earlier_at, span) in earlier.take(MOST_EARLY_SPANS) {
        if is_early(span, &track.spans[at]) && ends_a_cadence(track, earlier_at) {
            return Some(earlier_at);
        }
    }
    None
}

fn ends_a_cadence(track: &Track, at: usize) -> bool {
    let cadence = track.spans[at].length();
    let earlier = track.spans_before(at).take(REGULAR_SPANS - 1);
    let regular = earlier.take_while(|span| is_jitter(span.length() - cadence, cadence));
    regular.count() == REGULAR_SPANS - 1
}

fn is_jitter(deviation: Millis, cadence: Millis) -> bool {
    deviation.abs() * 100 <= cadence * ON_TIME_PERCENT
}

fn is_early(regular: &Span, span: &Span) -> bool {
    span.length() * 100 <= regular.length() * EARLY_PERCENT
}
