//! The first rise after a standstill may have flowed at any time since the register last moved.
//!
//! 300, 0, 600, 300 kW is what one repeated value makes of a steady 300.

use super::trace::Window;
use crate::spans::Span;
use meterflow_model::Interval;

/// The standstill is looked at over so many spans at most. If it began earlier, that changes no verdict.
const MOST_SPANS: usize = 200;

/// The standstill that began before a window, and whose first rise the window holds.
pub fn before(window: &Window<'_>) -> Option<Interval> {
    let at = window.positions.clone().find(|at| window.all[*at].amount > 0)?;
    let rise = &window.all[at];
    let mut since = at;
    while at - since < MOST_SPANS && window.span_before(since).is_some_and(|before| before.amount == 0) {
        since -= 1;
    }
    let standstill = Interval::new(window.all[since].interval.from, rise.interval.from);
    if since == at || standstill.from >= window.interval.from {
        return None;
    }
    window.is_raised_by(could_be_older(window, at)).then_some(standstill)
}

/// In a window of many spans, a first rise like the next one is plainly the start of a draw. That lets a works that
/// stands at night prove its days.
fn could_be_older(window: &Window<'_>, at: usize) -> i128 {
    const MANY_SPANS: i64 = 8;
    let rise = &window.all[at];
    let held = rise.amount_within(window.interval);
    if rise.length() * MANY_SPANS > window.interval.length() {
        return held;
    }
    let next = window.span_after(at).map(Span::pace).unwrap_or_default();
    held - next.over(rise.millis_within(window.interval))
}
