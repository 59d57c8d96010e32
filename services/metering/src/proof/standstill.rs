//! The first rise after a standstill may have flowed at any time since the register last moved.
//!
//! 300, 0, 600, 300 kW is what one repeated value makes of a steady 300. So the 600 is in doubt.

use super::window::Window;
use crate::math::{Pace, RawAmount};
use crate::register::{Span, Track};
use meterflow_model::{Interval, Time};

/// A standstill is followed back over so many spans at most. If it began earlier, that changes no verdict.
const MOST_SPANS: usize = 200;
/// A register that creeps at under this share of the rise that follows is as good as standing.
const CREEPS_PERCENT: i128 = 2;
/// A window that has room for so many spans like its first rise is long enough to show what the load then was.
const MANY_SPANS: usize = 8;

/// The standstill that began before a window, and whose first rise the window holds.
pub fn before(window: &Window<'_>) -> Option<Interval> {
    for at in window.positions() {
        let rise = &window.track.spans[at];
        if rise.amount > 0
            && let Some(stopped) = still_since(window.track, at)
            && stopped < window.interval.from
            && window.is_raised_by(could_be_older(window, at))
        {
            return Some(Interval::new(stopped, rise.interval.from));
        }
    }
    None
}

/// When the register stopped, if it stood just before the span at a position.
fn still_since(track: &Track, rise_at: usize) -> Option<Time> {
    let rise_pace = track.spans[rise_at].pace();
    let is_still = |span: &&Span| span.amount == 0 || span.pace().is_below(CREEPS_PERCENT, rise_pace);
    let first_still = track.spans_before(rise_at).take(MOST_SPANS).take_while(is_still).last()?;
    Some(first_still.interval.from)
}

/// How much of what a first rise gives the window may have flowed earlier.
///
/// After a full stop, all of it may. But if the register had only been creeping, or if the window has many spans, a
/// first rise like the next ones is the start of a draw. That lets a works that stands at night prove its days.
fn could_be_older(window: &Window<'_>, rise_at: usize) -> RawAmount {
    let track = window.track;
    let rise = &track.spans[rise_at];
    let held = rise.amount_within(window.interval);
    let had_stopped = track.span_before(rise_at).is_some_and(|before| before.amount == 0);
    let is_among_many = rise.length().saturating_mul(MANY_SPANS as i64) <= window.interval.length();
    if had_stopped && !is_among_many {
        return held;
    }
    let compared_spans = if is_among_many { MANY_SPANS } else { 1 };
    let draw_after = track.spans_after(rise_at).take(compared_spans).map(Span::pace).max().unwrap_or(Pace::ZERO);
    held - draw_after.over(rise.time_within(window.interval))
}
