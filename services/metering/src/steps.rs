//! Finds the step in which a register moves, from its values and not from their digits.
//!
//! A register with steps of 10 kWh shows a draw of 37 kWh a span as 40, 30, 40, 40, 40, 30, 40. A rise that differs
//! from two equal neighbours, by an amount of which all three are multiples, is a flicker. A few round numbers or a
//! constant rise have none.

use crate::amounts::{agree, percent};
use crate::spans::{Span, positions_in};
use meterflow_model::time::{DAY, HOUR};
use meterflow_model::{Interval, Time};

const LEAST_FLICKERS: usize = 3;
/// They are sought within a day or, where readings are hours apart, among so many spans on each side: as many as any
/// month is metered with.
const LEAST_SPANS: usize = 24;
/// Of the step. A value that was converted to another unit and rounded is not an exact multiple.
const TOLERANCE_PERCENT: i128 = 4;
/// Beyond this many steps in a rise, chance makes multiples. Such a step is too fine to matter, too.
const MOST_STEPS_IN_A_RISE: i128 = 100;
/// The share of the rises nearby that must be multiples of the step. The rest may be faults.
const MULTIPLES_PERCENT: usize = 80;
/// The share of a register's moves that must come at one interval, give or take the second share of it, for a clock
/// to be behind them.
const PUNCTUAL_MOVES_PERCENT: usize = 90;
const PUNCTUAL_PERCENT: i64 = 10;
/// A step of more than this share of the contracted capacity over a window is taken off that window.
pub const COARSE_PERCENT: i128 = 2;

struct Flicker {
    time: Time,
    step: i128,
}

pub struct Steps<'a> {
    spans: &'a [Span],
    flickers: Vec<Flicker>,
}

impl<'a> Steps<'a> {
    /// `is_true_change` says whether a witness shows that the load itself changed from one span to the next.
    pub fn new(spans: &'a [Span], is_true_change: impl Fn(&Span, &Span) -> bool) -> Self {
        let flickers = spans.windows(3).filter_map(|three| {
            let step = flicker(three[0].amount, three[1].amount, three[2].amount)?;
            (!is_true_change(&three[0], &three[1])).then_some(Flicker { time: three[1].interval.to, step })
        });
        // Where the draw is just a multiple of the step, a flicker is undone at once: 30, 20, 40, 30.
        let undone = spans.windows(4).filter_map(|four| {
            let step = flicker(four[0].amount, four[1].amount, four[3].amount)?;
            let is_undone =
                four[1].amount.checked_add(four[2].amount)? == four[0].amount.checked_add(four[3].amount)?;
            (is_undone && !is_true_change(&four[0], &four[1])).then_some(Flicker { time: four[1].interval.to, step })
        });
        let mut flickers: Vec<Flicker> = flickers.chain(undone).collect();
        flickers.sort_by_key(|flicker| flicker.time);
        Self { spans, flickers }
    }

    /// The coarsest step that shows on a day or near it, if it is above `finest`.
    pub fn around(&self, day: Interval, finest: i128) -> Option<i128> {
        let own = positions_in(self.spans, day);
        let mut nearby = Interval::new(day.from - DAY, day.to + DAY);
        if own.len() < LEAST_SPANS {
            let by_count =
                &self.spans[own.start.saturating_sub(LEAST_SPANS)..self.spans.len().min(own.end + LEAST_SPANS)];
            let long = by_count
                .iter()
                .map(|span| span.interval)
                .filter(|span| span.length() > HOUR && span.length() <= 2 * DAY);
            nearby = long.fold(nearby, Interval::hull);
        }
        let first = self.flickers.partition_point(|flicker| flicker.time < nearby.from);
        let flickers = self.flickers[first..].iter().take_while(|flicker| flicker.time <= nearby.to);
        let mut sizes: Vec<i128> = flickers.map(|flicker| flicker.step).filter(|step| *step > finest).collect();
        sizes.sort_unstable_by(|first, second| second.cmp(first));
        let spans = &self.spans[positions_in(self.spans, nearby)];
        let alike = sizes.chunk_by(|larger, smaller| agree(TOLERANCE_PERCENT, *larger, *smaller));
        let mut candidates = alike.filter(|alike| alike.len() >= LEAST_FLICKERS).map(|alike| alike[alike.len() / 2]);
        candidates.find(|step| most_are_multiples(spans, *step) && !moves_by_the_clock(spans, *step))
    }
}

/// The step that three rises in a row show, if they flicker.
#[inline]
pub fn flicker(before: i128, rise: i128, after: i128) -> Option<i128> {
    let step = (rise - before).abs();
    let difference = (after - before).abs();
    // The shift spares most rises a wide division.
    let neighbours_are_equal = difference <= step >> 4 && difference <= percent(TOLERANCE_PERCENT, step);
    (step > 0 && neighbours_are_equal && is_multiple(before, step)).then_some(step)
}

fn is_multiple(amount: i128, step: i128) -> bool {
    let rest = amount % step;
    amount / step <= MOST_STEPS_IN_A_RISE && rest.min(step - rest) <= percent(TOLERANCE_PERCENT, step)
}

fn most_are_multiples(spans: &[Span], step: i128) -> bool {
    let rises = spans.iter().filter(|span| span.amount > 0 && span.amount / step <= MOST_STEPS_IN_A_RISE);
    let multiples = rises.clone().filter(|span| is_multiple(span.amount, step)).count();
    multiples * 100 >= rises.count() * MULTIPLES_PERCENT
}

/// A register that is read more often than it is renewed shows 0, 0, 75, 0, 0, 76. That is no step of 75: under a step,
/// a change of the load changes the time between the moves, and not their size.
fn moves_by_the_clock(spans: &[Span], step: i128) -> bool {
    let moves: Vec<&Span> = spans.iter().filter(|span| span.amount > 0).collect();
    if moves.len() * 2 > spans.len() + 1 || moves.iter().all(|span| span.amount % step == 0) {
        return false;
    }
    let mut pauses: Vec<i64> = moves.windows(2).map(|pair| pair[1].interval.to - pair[0].interval.to).collect();
    pauses.sort_unstable();
    let Some(&usual) = pauses.get(pauses.len() / 2) else { return false };
    let punctual = pauses.iter().filter(|pause| (**pause - usual).abs() * 100 <= usual * PUNCTUAL_PERCENT).count();
    punctual * 100 >= pauses.len() * PUNCTUAL_MOVES_PERCENT
}
