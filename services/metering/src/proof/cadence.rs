//! Readings that come early, and still hold a whole interval's draw: the clock that stamps them lost time.
//!
//! A gateway reads every 15 minutes, and its clock is set back by 5. One span then lasts 10 minutes by its stamps, and
//! shows a steady 300 kW as 450. No time comes twice, so only the broken cadence tells.

use super::trace::Window;
use crate::amounts::Pace;
use crate::spans::Span;
use meterflow_model::Interval;

/// So many spans in a row, each within this share of the last one's length, are a cadence. Stamps jitter.
const REGULAR_SPANS: usize = 6;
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
struct EarlyRun<'a> {
    last_regular: &'a Span,
    spans: &'a [Span],
    /// The first span after them, if one follows at once.
    next: Option<&'a Span>,
}

/// Whether a window holds early spans, and a clock that lost time would have raised it.
pub fn is_squeezed(window: &Window<'_>) -> bool {
    window.positions.clone().filter_map(|at| EarlyRun::holding(window, at)).any(|run| {
        let gained = run.spans.iter().map(|span| run.gained_in(span, window.interval)).fold(0, i128::saturating_add);
        window.is_raised_by(gained) && run.holds_the_usual_load() && !run.keeps_the_old_times()
    })
}

impl<'a> EarlyRun<'a> {
    /// The run that the span at a position is part of.
    fn holding(window: &Window<'a>, at: usize) -> Option<Self> {
        let candidates = (0..=at).rev().take(MOST_EARLY_SPANS);
        let mut joined = candidates.map_while(|first| Some((first, window.span_before(first)?)));
        let (first, last_regular) =
            joined.find(|(first, before)| is_early(before, &window.all[at]) && ends_a_cadence(window, first - 1))?;
        let following = (first - 1..).map_while(|before| window.span_after(before));
        let count = following.take(MOST_EARLY_SPANS + 1).take_while(|span| is_early(last_regular, span)).count();
        let end = first + count;
        (at < end && count <= MOST_EARLY_SPANS).then(|| Self {
            last_regular,
            spans: &window.all[first..end],
            next: window.span_after(end - 1),
        })
    }

    /// The pace of a span, if it really lasted the usual interval.
    fn true_pace(&self, span: &Span) -> Pace {
        Pace::of(span.amount, self.last_regular.length())
    }

    fn gained_in(&self, span: &Span, window: Interval) -> i128 {
        span.amount_within(window) - self.true_pace(span).over(span.millis_within(window))
    }

    /// Readings whose times are true hold less when they come sooner.
    fn holds_the_usual_load(&self) -> bool {
        let tolerance = if self.spans.len() == 1 { SAME_LOAD_PERCENT } else { SAME_LOAD_IN_A_ROW_PERCENT };
        let fits = |span: &Span, beside: &Span| {
            let true_pace = self.true_pace(span);
            let is_better_fit = true_pace.distance(beside.pace()) < span.pace().distance(beside.pace());
            is_better_fit && true_pace.agrees(tolerance, beside.pace())
        };
        let last = &self.spans[self.spans.len() - 1];
        fits(&self.spans[0], self.last_regular) || self.next.is_some_and(|next| fits(last, next))
    }

    /// If a reading still came when it was due, the others are extra ones, and the clock is right.
    fn keeps_the_old_times(&self) -> bool {
        let usual = self.last_regular.length();
        let due = self.last_regular.interval.to + usual;
        self.spans.iter().any(|span| (span.interval.to - due).abs() * 100 <= usual * ON_TIME_PERCENT)
    }
}

fn is_on_time(regular: &Span, span: &Span) -> bool {
    (span.length() - regular.length()).abs() * 100 <= regular.length() * ON_TIME_PERCENT
}

fn is_early(regular: &Span, span: &Span) -> bool {
    span.length() * 100 <= regular.length() * EARLY_PERCENT
}

fn ends_a_cadence(window: &Window<'_>, last: usize) -> bool {
    let earlier = (0..=last).rev().map_while(|at| window.span_before(at));
    let regular = earlier.take(REGULAR_SPANS - 1).take_while(|span| is_on_time(&window.all[last], span));
    regular.count() == REGULAR_SPANS - 1
}
