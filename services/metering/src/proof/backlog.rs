//! Readings that crowd in after a silence are a backlog, stamped on arrival: each holds a whole interval's draw.
//!
//! Six hours of quarter-hourly readings that arrive ten seconds apart put six hours of heat into four minutes.

use super::trace::Window;
use crate::Setup;
use crate::amounts::Pace;
use crate::spans::Span;
use meterflow_model::{Interval, Time};

/// Of the usual time between readings: a silence is at least the first, and a crowded span at most the second.
const SILENCE_PERCENT: i64 = 115;
const CROWDED_PERCENT: i64 = 85;
/// The spans before a silence that show the usual time between readings.
const USUAL_SPANS: usize = 12;
/// A backlog squeezes the draw by as much as it squeezes the readings. Half of that is enough for doubt. Readings
/// that really became more frequent show the same pace as the silence.
const SQUEEZE_PERCENT: i128 = 50;
const FASTER_PERCENT: i128 = 110;

struct Backlog {
    silent_since: Time,
    crowd: Interval,
}

/// In order of time, and apart.
pub struct Backlogs(Vec<Backlog>);

impl Backlogs {
    pub fn new(spans: &[Span], setup: &Setup) -> Self {
        let mut backlogs = Vec::new();
        let mut at = 1;
        while at < spans.len() {
            let crowd = crowd_from(spans, at, setup);
            if let (Some(first), Some(last)) = (crowd.first(), crowd.last())
                && is_squeezed(&spans[at - 1], crowd, usual_interval(spans, at - 1, setup))
            {
                let silent_since = spans[at - 1].interval.from;
                backlogs.push(Backlog { silent_since, crowd: first.interval.hull(last.interval) });
            }
            at += crowd.len().max(1);
        }
        Self(backlogs)
    }

    /// Whether a window holds readings that may be from before it.
    pub fn reach_into(&self, window: &Window<'_>) -> bool {
        let first = self.0.partition_point(|backlog| backlog.crowd.to <= window.interval.from);
        let Some(backlog) = self.0.get(first).filter(|backlog| backlog.silent_since < window.interval.from) else {
            return false;
        };
        let Some(crowded) = backlog.crowd.within(window.interval) else { return false };
        let held = window.spans().iter().map(|span| span.amount_within(crowded)).fold(0, i128::saturating_add);
        window.is_raised_by(held)
    }
}

/// The crowd that starts at a span, if the one before it is a silence.
#[inline]
fn crowd_from<'a>(spans: &'a [Span], first: usize, setup: &Setup) -> &'a [Span] {
    let silence = &spans[first - 1];
    let is_shorter = spans[first].length() * SILENCE_PERCENT <= silence.length() * CROWDED_PERCENT;
    if !is_shorter || !silence.is_followed_by(&spans[first]) {
        return &[];
    }
    let usual = usual_interval(spans, first - 1, setup);
    if silence.length() * 100 < usual * SILENCE_PERCENT {
        return &[];
    }
    let mut end = first;
    while let Some(span) = spans.get(end).filter(|span| spans[end - 1].is_followed_by(span)) {
        // The first reading that is on time again comes early by what the last of the backlog was late.
        let is_crowded = span.length() * 100 <= usual * CROWDED_PERCENT;
        if is_crowded || (end > first && span.length() * 100 < usual * 98) {
            end += 1;
        }
        if !is_crowded {
            break;
        }
    }
    &spans[first..end]
}

/// What the readings before a silence show, or the contract says where they are too few or further apart.
fn usual_interval(spans: &[Span], silence: usize, setup: &Setup) -> i64 {
    let agreed = setup.limits_at(spans[silence].interval.from).reading_interval;
    let mut lengths: Vec<i64> = spans[..silence].iter().rev().take(USUAL_SPANS).map(Span::length).collect();
    lengths.sort_unstable();
    let median = lengths.get(lengths.len() / 2).copied();
    let is_regular = |median: &i64| lengths.iter().filter(|length| *length == median).count() > USUAL_SPANS / 2;
    median
        .filter(|median| *median < agreed || (is_regular(median) && *median < spans[silence].length()))
        .unwrap_or(agreed)
}

fn is_squeezed(silence: &Span, crowd: &[Span], usual: i64) -> bool {
    let amount = crowd.iter().map(|span| span.amount).fold(0, i128::saturating_add);
    let millis: i64 = crowd.iter().map(Span::length).sum();
    // No more readings can have queued than were due. Far more of them mean that the meter is read more often now.
    let due = (silence.length() + millis) / usual.max(1) + 1;
    let unsqueezed = Pace::of(amount, usual.saturating_mul(crowd.len() as i64));
    crowd.len() as i64 <= 2 * due
        && Pace::of(amount, millis).is_above(FASTER_PERCENT, silence.pace())
        && !unsqueezed.is_below(SQUEEZE_PERCENT, silence.pace())
}
