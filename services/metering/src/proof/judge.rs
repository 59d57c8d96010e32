//! Gives the verdict on a window of one register.

use super::backlog::Backlogs;
use super::hearing::{Hearing, Stance};
use super::pieces::Pieces;
use super::shortfall::Shortfalls;
use super::window::Window;
use super::{early_readings, habit, off_track, standstill};
use crate::math::{Millis, RawAmount, percent_of, unit_factor};
use crate::register::{COARSE_STEP_PERCENT, Plausibility, Steps, Track, Witnesses};
use crate::usage::{Doubt, Verdict};
use meterflow_model::Interval;
use meterflow_model::point_facts::ProtocolVerdict;

/// It surveys the register once, and can then judge any number of its windows.
pub struct Judge<'a> {
    track: &'a Track,
    witnesses: Witnesses<'a>,
    plausibility: Plausibility,
    steps: Steps<'a>,
    pieces: Pieces,
    shortfalls: Shortfalls,
    backlogs: Backlogs,
}

impl<'a> Judge<'a> {
    pub fn new(track: &'a Track, witnesses: Witnesses<'a>) -> Self {
        let pieces = Pieces::new(&track.spans);
        Self {
            plausibility: Plausibility::new(witnesses.setup, witnesses.field),
            steps: Steps::new(&track.spans, |span, next| witnesses.power_follows(span, next)),
            shortfalls: Shortfalls::new(&pieces),
            backlogs: Backlogs::new(track, &witnesses),
            pieces,
            track,
            witnesses,
        }
    }

    /// The step to take off each window of a length on a day. It is zero unless the register's step is coarse.
    ///
    /// A capacity of 400 kW allows 100 kWh in a quarter-hour. A step of 10 kWh is over 2 % of that, and is taken off.
    pub fn step_to_take_off(&self, day: Interval, window_length: Millis) -> RawAmount {
        let limits = self.plausibility.limits_until(day.to);
        let Some(capacity) = limits.capacity else { return 0 };
        let Some(first_span) = self.track.overlapping(day).first() else { return 0 };
        let finest = percent_of(COARSE_STEP_PERCENT, capacity.over(window_length));
        let Some(stated) = limits.step else { return self.steps.around(day, finest).unwrap_or(0) };
        let row = self.witnesses.channel.row(first_span.closing_row);
        let step = stated.0 * i128::from(unit_factor(row, self.witnesses.field));
        if step > finest { step } else { 0 }
    }

    /// Measured spans must cover the window. `amount` is what remains of it after `step` is taken off.
    pub fn verdict(&self, interval: Interval, amount: RawAmount, step: RawAmount) -> Verdict {
        debug_assert!(self.track.covering(interval).is_some(), "{interval:?} is judged, and not measured");
        debug_assert!(amount >= 0 && step >= 0, "more is taken off {interval:?} than it holds");
        match self.witnesses.setup.protocol_for(interval) {
            Some(ProtocolVerdict::Struck) => return Verdict::Struck,
            Some(ProtocolVerdict::Confirmed) => return Verdict::Confirmed,
            None => {}
        }
        let window = Window::new(self.track, interval, amount, step);
        let hearing = Hearing::new(&self.witnesses, &window);
        if let Some(doubt) = self.doubt(&window, &hearing) {
            return Verdict::InDoubt(doubt);
        }
        match hearing.stance() {
            Stance::Objects => Verdict::InDoubt(Doubt::AboveWitness),
            Stance::Confirms(witness) => Verdict::Witnessed(witness),
            Stance::Silent => Verdict::RegisterAlone,
        }
    }

    fn doubt(&self, window: &Window<'_>, hearing: &Hearing<'_>) -> Option<Doubt> {
        if window.amount == 0 {
            return None;
        }
        self.doubt_that_no_witness_clears(window).or_else(|| self.doubt_that_the_power_leaves(window, hearing))
    }

    fn doubt_that_no_witness_clears(&self, window: &Window<'_>) -> Option<Doubt> {
        let channel = self.witnesses.channel;
        let limits = self.plausibility.limits_until(window.interval.to);
        if !limits.allows(window.amount, window.interval.length()) {
            return Some(Doubt::Implausible);
        }
        if window.has_time_that_came_twice(channel) {
            return Some(Doubt::TimeCameTwice);
        }
        if off_track::explains(window, channel, limits.capacity_or_zero()) {
            return Some(Doubt::OffTrack);
        }
        if self.backlogs.explain(window) {
            return Some(Doubt::Backlog);
        }
        None
    }

    fn doubt_that_the_power_leaves(&self, window: &Window<'_>, hearing: &Hearing<'_>) -> Option<Doubt> {
        if let Some(standstill) = standstill::before(window)
            && !hearing.power_clears(standstill)
        {
            return Some(Doubt::AfterStandstill);
        }
        if let Some(shortfall) = self.shortfalls.made_up_in(window, &self.pieces)
            && !hearing.power_clears(shortfall)
        {
            return Some(Doubt::MakesUpShortfall);
        }
        if hearing.power_covers() {
            return None;
        }
        if early_readings::explain(window) {
            return Some(Doubt::EarlyReadings);
        }
        if habit::explains(window, &self.pieces) {
            return Some(Doubt::UnevenByHabit);
        }
        None
    }
}
