//! Joins accepted values into measured spans, and names the cause of the time that cannot be measured.
//!
//! 100, 101, 9,000, 9,001 GJ, a quarter-hour apart, give two spans of 1 GJ. Between them the register leapt and did
//! not come back, so that quarter-hour is unmeasured, and metering goes on from 9,000.

use super::leg::Leg;
use super::strays::MOST_STRAYS;
use crate::input::NO_SERIAL;
use crate::math::{Pace, RawAmount, pairs};
use crate::register::{Plausibility, RegisterValue, Span, Track};
use crate::screen::{ScreenedChannel, marks_a_filled_hole};
use crate::usage::Cause;
use meterflow_model::Interval;
use meterflow_model::time::DAY;

/// Where the contract's figures cannot tell, a register's own history is its limit: so many spans on each side.
const HISTORY_SPANS: usize = 2 * MOST_STRAYS;
/// A rise is a leap at over this share of their highest pace, if it is also more than that pace gives in a day.
const LEAP_PERCENT_OF_HISTORY: i128 = 2000;
/// A register that has hardly moved has no history to go by.
const FEWEST_MOVING_SPANS: usize = 4;

/// A lone rise at this share of the capacity, and of the rises beside it, is counted but worth a look.
const SURGE_PERCENT: i128 = 400;

/// A register was reset if it rises from a zero at no more than this share of the highest pace
const FROM_RESET_PERCENT: i128 = 200;
/// of so many spans after that.
const SPANS_AFTER_RESET: usize = MOST_STRAYS;

pub struct Joiner<'a> {
    channel: &'a ScreenedChannel<'a>,
    plausibility: &'a Plausibility,
    /// The times of the channel's `meter_fault` facts.
    faults: Vec<Interval>,
    /// The last value of the legs so far.
    last: Option<RegisterValue>,
}

impl<'a> Joiner<'a> {
    pub fn new(channel: &'a ScreenedChannel<'a>, plausibility: &'a Plausibility, faults: Vec<Interval>) -> Self {
        Self { channel, plausibility, faults, last: None }
    }

    /// Takes each leg, in order of time. `zeros` were removed from it, and the rises to the rows of `single_steps` are
    /// plausible whatever their pace.
    pub fn join(&mut self, leg: &Leg, zeros: &[RegisterValue], single_steps: &[u32], track: &mut Track) {
        let values = &leg.values;
        if let (Some(last), Some(first), Some(cause)) = (self.last, values.first(), leg.break_before) {
            track.add_break(Interval::new(last.time, first.time), cause);
        }
        for at in 1..values.len() {
            let from = &values[at - 1];
            let to = &values[at];
            match self.plausibility.rise(from, to) {
                Some(rise) if self.plausibility.is_ordinary(from, to) => self.add(span(from, to, rise.amount), track),
                Some(rise) if !self.leaps_by_history(values, at) && !self.is_within_nonsense(values, at) => {
                    if self.is_lone_surge(values, at) {
                        track.flag(to.row, Cause::Surge);
                    }
                    self.add(span(from, to, rise.amount), track);
                }
                _ if single_steps.binary_search(&to.row).is_ok() => self.add(span(from, to, from.change_to(to)), track),
                _ => self.break_track(from, &values[at..], zeros, track),
            }
        }
        if let Some(last) = values.last() {
            self.last = Some(*last);
        }
    }

    /// Whether the rise to the value at a position dwarfs all that the register does around it.
    #[inline]
    fn leaps_by_history(&self, values: &[RegisterValue], at: usize) -> bool {
        let (earlier, later) = values.split_at(at);
        let from = &values[at - 1];
        let to = &values[at];
        let amount = from.change_to(to);
        let Some(unusual) = self.plausibility.limits_until(to.time).unusual else { return false };
        if amount <= unusual.over(from.time_to(to)) {
            return false;
        }
        // After a standstill, a rise has had all the time since the register last moved.
        let pace_since_last_move = || {
            let stopped = earlier.iter().rev().take_while(|value| value.level == from.level).last();
            stopped.unwrap_or(from).pace_to(to)
        };
        let history = pairs(earlier).rev().take(HISTORY_SPANS).chain(pairs(later).take(HISTORY_SPANS));
        let mut moving_spans = 0;
        for (start, end) in history.filter(|(start, end)| end.level > start.level) {
            let usual = start.pace_to(end);
            if amount <= usual.over(DAY) || !pace_since_last_move().is_above(LEAP_PERCENT_OF_HISTORY, usual) {
                return false;
            }
            moving_spans += 1;
        }
        moving_spans >= FEWEST_MOVING_SPANS
    }

    /// Among random values, some rises are plausible by chance. They are far above the capacity, and beside a break.
    #[inline]
    fn is_within_nonsense(&self, values: &[RegisterValue], at: usize) -> bool {
        let from = &values[at - 1];
        let to = &values[at];
        if !self.plausibility.exceeds_capacity(from, to) {
            return false;
        }
        let follows_a_break = at >= 2 && !self.plausibility.allows(&values[at - 2], from);
        let precedes_a_break = values.get(at + 1).is_some_and(|next| !self.plausibility.allows(to, next));
        let capacity = self.plausibility.limits_until(to.time).capacity_or_zero();
        (follows_a_break || precedes_a_break) && from.pace_to(to).is_above(SURGE_PERCENT, capacity)
    }

    /// With a capacity of 400 kW, 300, 1,700, 300 is a surge.
    #[inline]
    fn is_lone_surge(&self, values: &[RegisterValue], at: usize) -> bool {
        let from = &values[at - 1];
        let to = &values[at];
        if at < 2 || !self.plausibility.exceeds_capacity(from, to) {
            return false;
        }
        let before = values[at - 2].pace_to(from);
        let after = values.get(at + 1).map_or(Pace::ZERO, |next| to.pace_to(next));
        let capacity = self.plausibility.limits_until(to.time).capacity_or_zero();
        before.is_moving() && from.pace_to(to).is_above(SURGE_PERCENT, before.max(after).max(capacity))
    }

    /// The track breaks between `from` and the first of `later`.
    #[cold]
    fn break_track(&self, from: &RegisterValue, later: &[RegisterValue], zeros: &[RegisterValue], track: &mut Track) {
        let to = &later[0];
        let cause = if to.level < from.level { Cause::Fell } else { Cause::Leapt };
        let reset = self.zero_of_reset(from, later, zeros);
        let resumes = reset.unwrap_or(to);
        track.flag(resumes.row, cause);
        track.add_break(Interval::new(from.time, resumes.time), cause);
        if let Some(zero) = reset {
            self.add(Span { can_prove_peak: false, ..span(zero, to, to.level) }, track);
        }
    }

    /// A register that was reset counts on from its last zero at its usual pace. After a dead link it does not.
    fn zero_of_reset<'z>(
        &self,
        from: &RegisterValue,
        later: &[RegisterValue],
        zeros: &'z [RegisterValue],
    ) -> Option<&'z RegisterValue> {
        let to = &later[0];
        let earlier_zeros = &zeros[..zeros.partition_point(|zero| zero.row < to.row)];
        let zero = earlier_zeros.last().filter(|zero| zero.row > from.row)?;
        let following = pairs(later).take(SPANS_AFTER_RESET);
        let usual = following.map(|(start, end)| self.plausibility.pace(start, end)).max()?;
        let counts_on =
            self.plausibility.allows(zero, to) && !self.plausibility.pace(zero, to).is_above(FROM_RESET_PERCENT, usual);
        counts_on.then_some(zero)
    }

    /// Adds a span as measured, unless a fault or an error lies in it.
    #[inline(always)]
    fn add(&self, span: Span, track: &mut Track) {
        let passes_over_rows = span.closing_row != span.opening_row + 1;
        if self.faults.iter().any(|fault| fault.overlaps(span.interval)) {
            track.add_break(span.interval, Cause::MeterFault);
        } else if passes_over_rows && self.passes_over_error(span.opening_row, span.closing_row) {
            track.add_break(span.interval, Cause::ErrorStatus);
        } else if span.interval.from < span.interval.to {
            track.spans.push(span);
        }
    }

    /// An error of another meter, such as one that was taken out, says nothing of this one.
    fn passes_over_error(&self, opening_row: u32, closing_row: u32) -> bool {
        let meter = self.channel.row(closing_row).meter;
        let may_be_same_meter = |other: u32| other == meter || other == NO_SERIAL || meter == NO_SERIAL;
        (opening_row + 1..closing_row).any(|position| {
            let row = self.channel.row(position);
            row.error && may_be_same_meter(row.meter) && !marks_a_filled_hole(self.channel.series, position as usize)
        })
    }
}

#[inline(always)]
fn span(from: &RegisterValue, to: &RegisterValue, amount: RawAmount) -> Span {
    let interval = Interval::new(from.time, to.time);
    Span { amount, interval, opening_row: from.row, closing_row: to.row, can_prove_peak: true }
}
