//! Joins accepted values into measured spans, and names the cause of the time that cannot be measured.

use super::leg::Leg;
use super::strays::LONGEST_RUN;
use crate::Cause;
use crate::amounts::Pace;
use crate::gauge::{Gauge, RegisterValue};
use crate::screen::Screened;
use crate::spans::{Span, Spans};
use meterflow_model::Interval;
use meterflow_model::time::DAY;

/// Where the contract's figures cannot tell, a register's own history is its limit: a rise is a leap at over 20 times the
/// highest pace of so many spans on each side, if it is also more than that pace gives in a day.
const HISTORY_SPANS: usize = 2 * LONGEST_RUN;
const HISTORY_PERCENT: i128 = 2000;
const FEWEST_MOVING_SPANS: usize = 4;
/// A lone rise at this share of the capacity, and of the rises beside it, is counted but worth a look.
const SURGE_PERCENT: i128 = 400;

pub struct Joiner<'a> {
    screened: &'a Screened<'a>,
    gauge: &'a Gauge,
    faults: Vec<Interval>,
    /// The last value of the legs so far.
    last: Option<RegisterValue>,
}

impl<'a> Joiner<'a> {
    pub fn new(screened: &'a Screened<'a>, gauge: &'a Gauge, faults: Vec<Interval>) -> Self {
        Self { screened, gauge, faults, last: None }
    }

    /// `zeros` were passed over, and the rises to the rows of `single_steps` are plausible whatever their pace.
    pub fn join(&mut self, leg: &Leg, zeros: &[RegisterValue], single_steps: &[u32], spans: &mut Spans) {
        let values = &leg.values;
        if let (Some(last), Some(first), Some(cause)) = (self.last, values.first(), leg.after) {
            spans.leave_unmeasured(Interval::new(last.time, first.time), cause);
        }
        for at in 1..values.len() {
            let (from, to) = (&values[at - 1], &values[at]);
            match self.gauge.rise(from, to) {
                Some(rise) if self.gauge.is_ordinary(from, to) => self.measure(from, to, rise.amount, true, spans),
                Some(rise) if !self.leaps_by_history(values, at) && !self.is_within_nonsense(values, at) => {
                    if self.is_lone_surge(values, at) {
                        spans.suspect(to.row, Cause::Surge);
                    }
                    self.measure(from, to, rise.amount, true, spans);
                }
                _ if single_steps.binary_search(&to.row).is_ok() => {
                    self.measure(from, to, to.units - from.units, true, spans);
                }
                _ => self.break_track(&values[at - 1..], zeros, spans),
            }
        }
        self.last = values.last().copied().or(self.last);
    }

    #[inline]
    fn leaps_by_history(&self, values: &[RegisterValue], at: usize) -> bool {
        let (from, to) = (&values[at - 1], &values[at]);
        let amount = to.units - from.units;
        if self.gauge.until(to.time).unusual.is_none_or(|unusual| amount <= unusual.over(to.time - from.time)) {
            return false;
        }
        let before = values[..at].windows(2).rev().take(HISTORY_SPANS);
        let after = values[at..].windows(2).take(HISTORY_SPANS);
        let mut moving = before.chain(after).filter(|pair| pair[1].units > pair[0].units);
        // After a standstill, a rise has had all the time since the register last moved.
        let since = || values[..at].iter().rev().take_while(|value| value.units == from.units).last().unwrap_or(from);
        let dwarfs = |pair: &[RegisterValue]| {
            let usual = pair[0].pace_to(&pair[1]);
            amount > usual.over(DAY) && since().pace_to(to).is_above(HISTORY_PERCENT, usual)
        };
        moving.clone().all(dwarfs) && moving.nth(FEWEST_MOVING_SPANS - 1).is_some()
    }

    /// Among random values, some rises are plausible by chance. They are far above the capacity, and beside a break.
    #[inline]
    fn is_within_nonsense(&self, values: &[RegisterValue], at: usize) -> bool {
        let breaks_before =
            |at: usize| at > 0 && values.get(at).is_some_and(|to| self.gauge.rise(&values[at - 1], to).is_none());
        let (from, to) = (&values[at - 1], &values[at]);
        let capacity = self.gauge.until(to.time).capacity.unwrap_or_default();
        self.gauge.exceeds_capacity(from, to) == Some(true)
            && (breaks_before(at - 1) || breaks_before(at + 1))
            && from.pace_to(to).is_above(SURGE_PERCENT, capacity)
    }

    #[inline]
    fn is_lone_surge(&self, values: &[RegisterValue], at: usize) -> bool {
        let (from, to) = (&values[at - 1], &values[at]);
        if self.gauge.exceeds_capacity(from, to) != Some(true) || at < 2 {
            return false;
        }
        let before = values[at - 2].pace_to(from);
        let after = values.get(at + 1).map_or(Pace::ZERO, |next| to.pace_to(next));
        let capacity = self.gauge.until(to.time).capacity.unwrap_or_default();
        before > Pace::ZERO && from.pace_to(to).is_above(SURGE_PERCENT, before.max(after).max(capacity))
    }

    /// The track breaks between the first two of `ahead`.
    #[cold]
    fn break_track(&self, ahead: &[RegisterValue], zeros: &[RegisterValue], spans: &mut Spans) {
        let (from, to) = (&ahead[0], &ahead[1]);
        let cause = if to.units < from.units { Cause::Fell } else { Cause::Leapt };
        let start = self.reset_at(ahead, zeros).unwrap_or(to);
        spans.suspect(start.row, cause);
        spans.leave_unmeasured(Interval::new(from.time, start.time), cause);
        if start.row != to.row {
            self.measure(start, to, to.units, false, spans);
        }
    }

    /// A register that was reset counts on from its last zero at its usual pace. After a dead link it does not.
    fn reset_at<'z>(&self, ahead: &[RegisterValue], zeros: &'z [RegisterValue]) -> Option<&'z RegisterValue> {
        let (from, to) = (&ahead[0], &ahead[1]);
        let zero =
            zeros[..zeros.partition_point(|zero| zero.row < to.row)].last().filter(|zero| zero.row > from.row)?;
        let following = ahead[1..].windows(2).take(LONGEST_RUN);
        let usual = following.map(|pair| self.gauge.pace(&pair[0], &pair[1])).max()?;
        let counts_on = self.gauge.rise(zero, to).is_some() && !self.gauge.pace(zero, to).is_above(200, usual);
        counts_on.then_some(zero)
    }

    #[inline(always)]
    fn measure(&self, from: &RegisterValue, to: &RegisterValue, amount: i128, evidence: bool, spans: &mut Spans) {
        let interval = Interval::new(from.time, to.time);
        if self.faults.iter().any(|fault| fault.overlaps(interval)) {
            spans.leave_unmeasured(interval, Cause::MeterFault);
        } else if to.row != from.row + 1 && self.has_error_between(from, to) {
            spans.leave_unmeasured(interval, Cause::ErrorStatus);
        } else if from.time < to.time {
            spans.measured.push(Span { amount, interval, opening_row: from.row, closing_row: to.row, evidence });
        }
    }

    /// An error of another meter, such as one that was taken out, says nothing of this one.
    fn has_error_between(&self, from: &RegisterValue, to: &RegisterValue) -> bool {
        let meter = self.screened.row(to.row).meter;
        let mut between = (from.row + 1..to.row).map(|row| self.screened.row(row));
        between.any(|row| row.error && (row.meter == meter || row.meter == 0 || meter == 0))
    }
}
