//! A register that stands still and then rises too fast for its span: the rise belongs to all the time since it last
//! moved. So the values of the standstill are removed, and no heat is lost.

use crate::Cause;
use crate::amounts::Pace;
use crate::gauge::{Gauge, RegisterValue};
use crate::spans::{Run, Spans};
use meterflow_model::time::{DAY, HOUR};
use meterflow_model::{Calendar, Interval};

/// A standstill of this length can reach beyond the readings that a month is metered with.
pub const LONG_STANDSTILL: i64 = 12 * HOUR;
/// Over a whole idle summer, any leap would be plausible. So beyond its first day, a standstill allows only this
/// share of the plausible limit, or the capacity if that is more.
const LASTING_PERCENT_OF_LIMIT: i128 = 20;

/// A plausible rise is a catch-up at this share of the pace on both sides, if spread out it is at least the second.
const CATCH_UP_PERCENT: i128 = 250;
const LEAST_DRAW_PERCENT: i128 = 50;
/// One repeated value only doubles the next rise. That is a catch-up if spread out it is within this share of both.
const SAME_DRAW_PERCENT: i128 = 25;

/// The values from `since` up to the one before `at` are equal, and the one at `at` is higher.
#[derive(Clone, Copy)]
struct Move {
    since: usize,
    at: usize,
}

/// Returns the rows of rises that are too fast for any time, but are one step of a coarse register.
pub fn remove(gauge: &Gauge, calendar: Calendar, values: &mut Vec<RegisterValue>, spans: &mut Spans) -> Vec<u32> {
    let mut single_steps = Vec::new();
    let mut absorbed: Vec<Move> = Vec::new();
    let mut since = 0;
    for at in 1..values.len() {
        let (from, to) = (&values[at - 1], &values[at]);
        if to.units == from.units {
            continue;
        }
        let this = Move { since: std::mem::replace(&mut since, at), at };
        let stood = Interval::new(values[this.since].time, to.time);
        if to.units < from.units {
            continue;
        }
        let is_too_fast = gauge.rise(from, to).is_none();
        if !is_too_fast && catches_up_from_another_month(calendar, values, this) {
            // The spans on both sides decide it, so they belong to the run.
            spans.runs.push(Run {
                interval: Interval::new(values[this.since - 1].time, values[at + 1].time),
                is_closed: true,
            });
            values[this.since + 1..at].iter().for_each(|value| spans.suspect(value.row, Cause::Stalled));
            absorbed.push(this);
            continue;
        }
        if from.time - stood.from >= LONG_STANDSTILL && (is_too_fast || gauge.outpaces_capacity(from, to) == Some(true))
        {
            spans.runs.push(Run { interval: stood, is_closed: true });
        }
        if !is_too_fast {
            continue;
        }
        let is_step = is_one_step(gauge, values, this);
        if is_step {
            single_steps.push(to.row);
        } else if this.since + 1 == at || !fits(gauge, to.units - from.units, stood) {
            continue;
        } else {
            values[this.since + 1..at].iter().for_each(|value| spans.suspect(value.row, Cause::Stalled));
        }
        absorbed.push(this);
    }
    if !absorbed.is_empty() {
        let mut is_kept = vec![true; values.len()];
        for Move { since, at } in absorbed {
            is_kept[since + 1..at].fill(false);
        }
        let mut is_kept = is_kept.into_iter();
        values.retain(|_| is_kept.next() == Some(true));
    }
    single_steps
}

/// With daily readings, a rise can hold weeks and still be plausible. Within a month that moves no heat to another bill.
#[inline]
fn catches_up_from_another_month(calendar: Calendar, values: &[RegisterValue], Move { since, at }: Move) -> bool {
    if since == 0 || since + 1 == at || at + 1 == values.len() {
        return false;
    }
    let (stopped, last_still, risen) = (&values[since], &values[at - 1], &values[at]);
    let before = values[since - 1].pace_to(stopped);
    let after = risen.pace_to(&values[at + 1]);
    let spread = stopped.pace_to(risen);
    let outruns_both_sides = last_still.pace_to(risen).is_above(CATCH_UP_PERCENT, before.max(after))
        && !spread.is_below(LEAST_DRAW_PERCENT, before.min(after));
    let fits_both_sides = last_still.time - stopped.time >= LONG_STANDSTILL
        && spread.agrees(SAME_DRAW_PERCENT, before)
        && spread.agrees(SAME_DRAW_PERCENT, after);
    before.min(after) > Pace::ZERO
        && (outruns_both_sides || fits_both_sides)
        && calendar.date(stopped.time).month() != calendar.date(risen.time - 1).month()
}

fn fits(gauge: &Gauge, amount: i128, stood: Interval) -> bool {
    let range = gauge.until(stood.to);
    range.highest.is_none_or(|highest| {
        let lasting = highest.percent(LASTING_PERCENT_OF_LIMIT).max(range.capacity.unwrap_or_default().min(highest));
        amount <= highest.over(stood.length().min(DAY)) + lasting.over((stood.length() - DAY).max(0))
    })
}

/// It is the step that the contract states, or the register stands between rises of just this size.
fn is_one_step(gauge: &Gauge, values: &[RegisterValue], Move { since, at }: Move) -> bool {
    let to = &values[at];
    let amount = to.units - values[at - 1].units;
    if let Some(step) = gauge.until(to.time).step {
        return amount <= step.0 * i128::from(to.unit_factor);
    }
    let repeats_previous = since > 0 && since + 1 < at && values[since].units - values[since - 1].units == amount;
    let standing = values[at..].iter().take_while(|later| later.units == to.units).count();
    let next_repeats = standing > 1 && values.get(at + standing).is_some_and(|next| next.units - to.units == amount);
    repeats_previous || next_repeats
}
