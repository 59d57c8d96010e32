//! Finds the step in which a register moves, from its values and not from their digits.
//!
//! A register with steps of 10 kWh shows a draw of 37 kWh a span as 40, 30, 40, 40, 40, 30, 40. A rise that differs
//! from two equal neighbours, by an amount of which all three are multiples, is a *flicker*. Three flickers of one size
//! show the step. A few round numbers or a constant rise have none.

use super::span::{Span, positions_in};
use crate::math::{Millis, RawAmount, amounts_agree, pairs, percent_of, widened};
use meterflow_model::time::{DAY, HOUR};
use meterflow_model::{Interval, Time};

/// A step of more than this share of the contracted capacity over a window is taken off that window.
pub const COARSE_STEP_PERCENT: i128 = 2;

/// One or two flickers of a size can be chance.
const FEWEST_FLICKERS: usize = 3;
/// Flickers are sought within a day or, where readings are hours apart, among so many spans on each side. Every month
/// is metered with as many of its neighbours'.
const SPANS_SEARCHED: usize = 24;
/// A longer span is a silence, and does not widen that search.
const LONGEST_SPAN_SEARCHED: Millis = 2 * DAY;
/// Of the step. A value that was converted to another unit and rounded is not an exact multiple.
const TOLERANCE_PERCENT: i128 = 4;
/// Beyond this many steps in a rise, chance makes multiples. Such a step is too fine to matter, too.
const MOST_STEPS_IN_A_RISE: i128 = 100;
/// The share of the rises nearby that must be multiples of the step. The rest may be faults.
const MULTIPLES_PERCENT: usize = 80;
/// A clock is behind a register's moves if this share of them comes at one interval,
const PUNCTUAL_MOVES_PERCENT: usize = 90;
/// give or take this share of that interval.
const PUNCTUAL_TOLERANCE_PERCENT: i64 = 10;

struct Flicker {
    time: Time,
    step: RawAmount,
}

/// The flickers of one register.
pub struct Steps<'a> {
    spans: &'a [Span],
    /// In order of time.
    flickers: Vec<Flicker>,
}

impl<'a> Steps<'a> {
    /// `is_true_change` says whether a witness shows that the load itself changed from one span to the next.
    pub fn new(spans: &'a [Span], is_true_change: impl Fn(&Span, &Span) -> bool) -> Self {
        let mut flickers = Vec::new();
        for at in 1..spans.len().saturating_sub(1) {
            let before = &spans[at - 1];
            let span = &spans[at];
            let next = &spans[at + 1];
            let lone = flicker_step(before.amount, span.amount, next.amount);
            let undone = spans.get(at + 2).and_then(|after| undone_flicker_step(before, span, next, after));
            for step in [lone, undone].into_iter().flatten() {
                if !is_true_change(before, span) {
                    flickers.push(Flicker { time: span.interval.to, step });
                }
            }
        }
        Self { spans, flickers }
    }

    /// The coarsest step that shows on a day or near it, if it is above `finest`.
    pub fn around(&self, day: Interval, finest: RawAmount) -> Option<RawAmount> {
        let searched = self.time_searched(day);
        let first = self.flickers.partition_point(|flicker| flicker.time < searched.from);
        let flickers = self.flickers[first..].iter().take_while(|flicker| flicker.time <= searched.to);
        let mut sizes: Vec<RawAmount> = flickers.map(|flicker| flicker.step).filter(|step| *step > finest).collect();
        sizes.sort_unstable_by(|first, second| second.cmp(first));

        let spans = &self.spans[positions_in(self.spans, searched)];
        for alike in sizes.chunk_by(|larger, smaller| amounts_agree(TOLERANCE_PERCENT, *larger, *smaller)) {
            let step = alike[alike.len() / 2];
            if alike.len() >= FEWEST_FLICKERS && most_are_multiples(spans, step) && !moves_by_the_clock(spans, step) {
                return Some(step);
            }
        }
        None
    }

    fn time_searched(&self, day: Interval) -> Interval {
        let mut searched = Interval::new(day.from - DAY, day.to + DAY);
        let of_day = positions_in(self.spans, day);
        if of_day.len() < SPANS_SEARCHED {
            for span in widened(self.spans, of_day, SPANS_SEARCHED) {
                if HOUR < span.length() && span.length() <= LONGEST_SPAN_SEARCHED {
                    searched = searched.hull(span.interval);
                }
            }
        }
        searched
    }
}

/// The step that three rises in a row show, if they flicker: 40, 30, 40 shows 10.
#[inline]
pub fn flicker_step(before: RawAmount, rise: RawAmount, after: RawAmount) -> Option<RawAmount> {
    let step = (rise - before).abs();
    let difference = (after - before).abs();
    // For speed: a sixteenth is wider than the tolerance, and spares most rises a 128-bit division.
    let neighbours_are_equal = difference <= step >> 4 && difference <= percent_of(TOLERANCE_PERCENT, step);
    (step > 0 && neighbours_are_equal && is_multiple(before, step)).then_some(step)
}

/// Where the draw is just a multiple of the step, a flicker is undone at once: 30, 20, 40, 30 shows 10.
#[inline]
fn undone_flicker_step(before: &Span, span: &Span, next: &Span, after: &Span) -> Option<RawAmount> {
    let step = flicker_step(before.amount, span.amount, after.amount)?;
    let inner = span.amount.checked_add(next.amount)?;
    let outer = before.amount.checked_add(after.amount)?;
    (inner == outer).then_some(step)
}

fn is_multiple(amount: RawAmount, step: RawAmount) -> bool {
    let rest = amount % step;
    let off_by = rest.min(step - rest);
    amount / step <= MOST_STEPS_IN_A_RISE && off_by <= percent_of(TOLERANCE_PERCENT, step)
}

fn most_are_multiples(spans: &[Span], step: RawAmount) -> bool {
    let rises = spans.iter().filter(|span| span.amount > 0 && span.amount / step <= MOST_STEPS_IN_A_RISE);
    let multiples = rises.clone().filter(|span| is_multiple(span.amount, step));
    multiples.count() * 100 >= rises.count() * MULTIPLES_PERCENT
}

/// A register that is read more often than it is renewed shows 0, 0, 75, 0, 0, 76. That is no step of 75: under a step,
/// a change of the load changes the time between the moves, and not their size.
fn moves_by_the_clock(spans: &[Span], step: RawAmount) -> bool {
    let moves: Vec<&Span> = spans.iter().filter(|span| span.amount > 0).collect();
    let moves_in_most_spans = moves.len() * 2 > spans.len() + 1;
    if moves_in_most_spans || moves.iter().all(|span| span.amount % step == 0) {
        return false;
    }
    let mut pauses: Vec<Millis> = pairs(&moves).map(|(one, next)| next.interval.to - one.interval.to).collect();
    pauses.sort_unstable();
    let Some(&usual) = pauses.get(pauses.len() / 2) else { return false };
    let punctual = pauses.iter().filter(|pause| (**pause - usual).abs() * 100 <= usual * PUNCTUAL_TOLERANCE_PERCENT);
    punctual.count() * 100 >= pauses.len() * PUNCTUAL_MOVES_PERCENT
}
