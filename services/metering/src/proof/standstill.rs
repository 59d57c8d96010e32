//! The first rise after a standstill may have flowed at any time since the register last moved.
//!
//! 300, 0, 600, 300 kW is what one repeated value makes of a steady 300.

use super::trace::Window;
use crate::spans::Span;
use meterflow_model::{Interval, Time};

/// The standstill is looked at over so many spans at most. If it began earlier, that changes no verdict.
const MOST_SPANS: usize = 200;

/// A register that creeps at under this share of the rise that follows is as good as standing.
const CREEPS_PERCENT: i128 = 2;

/// The standstill that began before a window, and whose first rise the window holds.
pub fn before(window: &Window<'_>) -> Option<Interval> {
    window.positions.clone().filter(|at| window.all[*at].amount > 0).find_map(|at| {
        let rise = &window.all[at];
        let standstill = Interval::new(still_since(window, at)?, rise.interval.from);
        let matters = || window.is_raised_by(could_be_older(window, at));
        (standstill.from < window.interval.from && matters()).then_some(standstill)
    })
}

fn still_since(window: &Window<'_>, rise_at: usize) -> Option<Time> {
    let pace = window.all[rise_at].pace();
    let is_still = |span: &&Span| span.amount == 0 || span.pace().is_below(CREEPS_PERCENT, pace);
    let mut since = rise_at;
    while rise_at - since < MOST_SPANS && window.span_before(since).filter(is_still).is_some() {
        since -= 1;
    }
    (since < rise_at).then(|| window.all[since].interval.from)
}

/// A first rise like the next ones is the start of a draw, if the register had only been creeping, or if the window has
/// many spans. That lets a works that stands at night prove its days.
fn could_be_older(window: &Window<'_>, at: usize) -> i128 {
    const MANY_SPANS: i64 = 8;
    let rise = &window.all[at];
    let held = rise.amount_within(window.interval);
    let had_stopped = window.span_before(at).is_some_and(|before| before.amount == 0);
    let is_among_many = rise.length().saturating_mul(MANY_SPANS) <= window.interval.length();
    if had_stopped && !is_among_many {
        return held;
    }
    let count = if is_among_many { MANY_SPANS as usize } else { 1 };
    let following = (at..window.all.len()).take(count).map_while(|at| window.span_after(at));
    let next = following.map(Span::pace).max().unwrap_or_default();
    held - next.over(rise.millis_within(window.interval))
}
