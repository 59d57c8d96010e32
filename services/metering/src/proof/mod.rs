//! Judges whether a window's quantity flowed within that window.
//!
//! A register is good evidence of how much flowed, and poor evidence of when. The supplier bears the burden of proof,
//! so a window stands only if no ordinary fault explains it. Each file looks for one trace that faults leave, within
//! a day of the window.

mod backlog;
mod cadence;
mod habit;
mod pieces;
mod shortfall;
mod standstill;
mod testimony;
mod trace;

use crate::amounts::{percent, unit_factor};
use crate::gauge::Gauge;
use crate::spans::{Spans, positions_in};
use crate::steps::{COARSE_PERCENT, Steps};
use crate::witness::Witnesses;
use crate::{Doubt, Verdict};
use backlog::Backlogs;
use meterflow_model::Interval;
use meterflow_model::point_facts::ProtocolVerdict;
use pieces::Pieces;
use shortfall::Shortfalls;
use testimony::{Hearing, Stance};
use trace::Window;

/// A window is evidence only when none of its spans is longer than 4/3 of it.
pub const fn longest_evidence(window: i64) -> i64 {
    window / 3 * 4
}

/// The judge of one register.
pub struct Judge<'a> {
    spans: &'a Spans,
    witnesses: Witnesses<'a>,
    gauge: Gauge,
    steps: Steps<'a>,
    pieces: Pieces,
    shortfalls: Shortfalls,
    backlogs: Backlogs,
}

impl<'a> Judge<'a> {
    pub fn new(spans: &'a Spans, witnesses: Witnesses<'a>) -> Self {
        let pieces = Pieces::new(&spans.measured);
        Self {
            gauge: Gauge::new(witnesses.setup, witnesses.field),
            steps: Steps::new(&spans.measured, |span, next| witnesses.power_follows(span, next)),
            shortfalls: Shortfalls::new(&pieces),
            backlogs: Backlogs::new(spans, &witnesses),
            pieces,
            spans,
            witnesses,
        }
    }

    /// The step to take off each window of a length on a day: one that is over 2 % of the capacity in that window.
    pub fn step_to_take_off(&self, day: Interval, length: i64) -> i128 {
        let range = self.gauge.until(day.to);
        let (Some(capacity), Some(first)) = (range.capacity, self.spans.overlapping(day).first()) else { return 0 };
        let finest = percent(COARSE_PERCENT, capacity.over(length));
        let step = match range.step {
            Some(stated) => {
                let row = self.witnesses.screened.row(first.closing_row);
                Some(stated.0 * i128::from(unit_factor(row, self.gauge.field)))
            }
            None => self.steps.around(day, finest),
        };
        step.filter(|step| *step > finest).unwrap_or(0)
    }

    /// Measured spans must cover the window. `amount` is what remains of it after `step` is taken off.
    pub fn judge(&self, interval: Interval, amount: i128, step: i128) -> Verdict {
        match self.witnesses.setup.protocol_for(interval) {
            Some(ProtocolVerdict::Struck) => return Verdict::Struck,
            Some(ProtocolVerdict::Confirmed) => return Verdict::Confirmed,
            None => {}
        }
        let all = &self.spans.measured;
        let window = Window { interval, amount, step, all, positions: positions_in(all, interval) };
        let hearing = Hearing::new(&self.witnesses, &window);
        match (self.doubt(&window, &hearing), hearing.stance()) {
            (Some(doubt), _) => Verdict::InDoubt(doubt),
            (None, Stance::Objects) => Verdict::InDoubt(Doubt::AboveWitness),
            (None, Stance::Confirms(witness)) => Verdict::Witnessed(witness),
            (None, Stance::Silent) => Verdict::RegisterAlone,
        }
    }

    fn doubt(&self, window: &Window<'_>, hearing: &Hearing<'_>) -> Option<Doubt> {
        if window.amount == 0 {
            return None;
        }
        if !self.gauge.until(window.interval.to).allows(window.amount, window.interval.length()) {
            return Some(Doubt::Implausible);
        }
        if trace::time_came_twice(window, self.witnesses.screened) {
            return Some(Doubt::TimeCameTwice);
        }
        let capacity = self.gauge.until(window.interval.to).capacity.unwrap_or_default();
        if trace::is_off_track(window, self.spans)
            || trace::is_left_over(window, self.spans, self.witnesses.screened, capacity)
            || trace::races_since_a_break(window, self.spans, capacity)
        {
            return Some(Doubt::OffTrack);
        }
        if self.backlogs.reach_into(window) {
            return Some(Doubt::Backlog);
        }
        if standstill::before(window).is_some_and(|standstill| !hearing.clears(standstill)) {
            return Some(Doubt::AfterStandstill);
        }
        if self.shortfalls.made_up_in(window, &self.pieces).is_some_and(|shortfall| !hearing.clears(shortfall)) {
            return Some(Doubt::MakesUpShortfall);
        }
        if hearing.power_covers() {
            return None;
        }
        if cadence::is_squeezed(window) {
            return Some(Doubt::EarlyReadings);
        }
        if habit::explains(window, &self.pieces) {
            return Some(Doubt::UnevenByHabit);
        }
        None
    }
}
