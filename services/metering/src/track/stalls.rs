//! A stall: the register stands still, and then catches up.
//!
//! It stands for 99 quarter-hours, and then rises by 7,500 kWh in one. That would be 30,000 kW, but over all the time
//! since it last moved it is 300 kW. So the values of the standstill are removed, the rise is spread over one long
//! span, and no heat is lost.

use crate::math::{Millis, remove_marked};
use crate::register::{Plausibility, RegisterValue, Track};
use crate::usage::Cause;
use meterflow_model::Calendar;
use meterflow_model::time::{DAY, HOUR};
use std::ops::Range;

/// A standstill of this length can reach beyond the readings that a month is metered with.
pub const LONG_STANDSTILL: Millis = 12 * HOUR;
/// Over a whole idle summer, any leap would be plausible. So beyond its first day, a standstill allows only this
/// share of the plausible limit, or the capacity if that is more.
const LASTING_PERCENT_OF_LIMIT: i128 = 20;

/// A plausible rise is a catch-up at this share of the pace on both sides,
const CATCH_UP_PERCENT: i128 = 250;
/// if spread out it still gives this share of their pace.
const LEAST_DRAW_PERCENT: i128 = 50;
/// One repeated value only doubles the next rise. That is a catch-up if spread out it is within this share of both.
const SAME_DRAW_PERCENT: i128 = 25;

/// A rise, with the standstill before it, which may be of no length.
#[derive(Clone, Copy)]
struct Restart<'a> {
    values: &'a [RegisterValue],
    /// The position at which the register reached the value that it then stood at.
    stopped_at: usize,
    /// The position of the first higher value.
    risen_at: usize,
}

/// Why a rise is spread over the standstill before it.
enum Spread {
    /// It is plausible as it is, but holds heat of an earlier month.
    FromAnotherMonth,
    /// It is too fast for its own span, and not for the standstill.
    CatchUp,
    /// It is one step of a coarse register, which is plausible however fast it is.
    SingleStep,
}

/// Returns the rows of the rises that are a single step, in order.
pub fn remove(
    plausibility: &Plausibility,
    calendar: Calendar,
    values: &mut Vec<RegisterValue>,
    track: &mut Track,
) -> Vec<u32> {
    let mut single_steps = Vec::new();
    let mut removed: Vec<Range<usize>> = Vec::new();
    let mut last_moved_at = 0;
    for at in 1..values.len() {
        let change = values[at - 1].change_to(&values[at]);
        if change == 0 {
            continue;
        }
        let restart = Restart { values, stopped_at: last_moved_at, risen_at: at };
        last_moved_at = at;
        if change < 0 {
            continue;
        }
        let spread = restart.spread(plausibility, calendar);
        if matches!(spread, Some(Spread::FromAnotherMonth)) {
            // The spans on both sides decide it, so they belong to the run.
            track.add_closed_run(&values[restart.stopped_at - 1], &values[at + 1]);
        } else if restart.is_run(plausibility) {
            track.add_closed_run(restart.stopped(), restart.risen());
        }
        match spread {
            None => continue,
            Some(Spread::SingleStep) => single_steps.push(restart.risen().row),
            Some(Spread::CatchUp | Spread::FromAnotherMonth) => {
                track.flag_values(&values[restart.repeats()], Cause::Stalled);
            }
        }
        removed.push(restart.repeats());
    }
    if !removed.is_empty() {
        let mut is_removed = vec![false; values.len()];
        for repeats in removed {
            is_removed[repeats].fill(true);
        }
        remove_marked(values, &is_removed);
    }
    single_steps
}

impl<'a> Restart<'a> {
    #[inline]
    fn stopped(self) -> &'a RegisterValue {
        &self.values[self.stopped_at]
    }

    #[inline]
    fn last_still(self) -> &'a RegisterValue {
        &self.values[self.risen_at - 1]
    }

    #[inline]
    fn risen(self) -> &'a RegisterValue {
        &self.values[self.risen_at]
    }

    /// The positions of the values that only repeat the one at which the register stopped.
    #[inline]
    fn repeats(self) -> Range<usize> {
        self.stopped_at + 1..self.risen_at
    }

    #[inline]
    fn has_stood(self) -> bool {
        !self.repeats().is_empty()
    }

    #[inline]
    fn has_stood_long(self) -> bool {
        self.stopped().time_to(self.last_still()) >= LONG_STANDSTILL
    }

    #[inline(always)]
    fn is_too_fast(self, plausibility: &Plausibility) -> bool {
        !plausibility.allows(self.last_still(), self.risen())
    }

    #[inline]
    fn spread(self, plausibility: &Plausibility, calendar: Calendar) -> Option<Spread> {
        if !self.is_too_fast(plausibility) {
            return self.catches_up_from_another_month(calendar).then_some(Spread::FromAnotherMonth);
        }
        if self.is_single_step(plausibility) {
            return Some(Spread::SingleStep);
        }
        (self.has_stood() && self.fits_the_standstill(plausibility)).then_some(Spread::CatchUp)
    }

    /// Whether a month that holds only a part of the standstill needs its ends, for its heat or for a verdict.
    #[inline]
    fn is_run(self, plausibility: &Plausibility) -> bool {
        self.has_stood_long()
            && (self.is_too_fast(plausibility) || plausibility.outpaces_capacity(self.last_still(), self.risen()))
    }

    /// With daily readings, a rise can hold weeks and still be plausible. Within one month that moves no heat to
    /// another bill, and is left alone.
    #[inline]
    fn catches_up_from_another_month(self, calendar: Calendar) -> bool {
        let has_spans_on_both_sides = self.stopped_at > 0 && self.risen_at + 1 < self.values.len();
        if !self.has_stood() || !has_spans_on_both_sides {
            return false;
        }
        let before = self.values[self.stopped_at - 1].pace_to(self.stopped());
        let after = self.risen().pace_to(&self.values[self.risen_at + 1]);
        if !before.is_moving() || !after.is_moving() {
            return false;
        }
        let as_read = self.last_still().pace_to(self.risen());
        let spread_out = self.stopped().pace_to(self.risen());
        let outruns_both_sides = as_read.is_above(CATCH_UP_PERCENT, before.max(after))
            && !spread_out.is_below(LEAST_DRAW_PERCENT, before.min(after));
        let fits_both_sides = self.has_stood_long()
            && spread_out.agrees(SAME_DRAW_PERCENT, before)
            && spread_out.agrees(SAME_DRAW_PERCENT, after);
        (outruns_both_sides || fits_both_sides) && self.crosses_a_months_end(calendar)
    }

    fn crosses_a_months_end(self, calendar: Calendar) -> bool {
        calendar.date(self.stopped().time).month() != calendar.date(self.risen().time - 1).month()
    }

    fn fits_the_standstill(self, plausibility: &Plausibility) -> bool {
        let limits = plausibility.limits_until(self.risen().time);
        let Some(highest) = limits.highest else { return true };
        let lasting = highest.percent(LASTING_PERCENT_OF_LIMIT).max(limits.capacity_or_zero().min(highest));
        let time = self.stopped().time_to(self.risen());
        let first_day = time.min(DAY);
        self.stopped().change_to(self.risen()) <= highest.over(first_day) + lasting.over(time - first_day)
    }

    /// It is the step that the contract states, or the register stands between rises of just this size.
    fn is_single_step(self, plausibility: &Plausibility) -> bool {
        let risen = self.risen();
        let amount = self.last_still().change_to(risen);
        if let Some(step) = plausibility.limits_until(risen.time).step {
            return amount <= risen.as_raw(step);
        }
        let repeats_last_rise = self.has_stood()
            && self.stopped_at > 0
            && self.values[self.stopped_at - 1].change_to(self.stopped()) == amount;
        let later = &self.values[self.risen_at + 1..];
        let repeats = later.iter().take_while(|value| value.level == risen.level).count();
        let next_rise_repeats_it =
            repeats > 0 && later.get(repeats).is_some_and(|next| risen.change_to(next) == amount);
        repeats_last_rise || next_rise_repeats_it
    }
}
