//! Weighs what the witnesses say of a window.
//!
//! `power_kw` allows 400 kW. That confirms a window of 420 kW, says nothing of one of 490, and objects to one of 510.
//!
//! A gateway that delays the register delays the flow and a check meter with it. So those can object to a window, and
//! back one that is in no doubt, but only the power can clear a doubt about time.

use super::window::Window;
use crate::math::{RawAmount, percent_of};
use crate::register::{Steps, Testimony, Track, Witnesses, amount_of, amount_within, interval_of, longest_evidence};
use crate::usage::Witness;
use meterflow_model::Interval;
use meterflow_model::time::{DAY, HOUR, QUARTER_HOUR};

/// A witness that allows this share of a window confirms it.
const CONFIRMS_PERCENT: i128 = 95;
/// A witness objects to a window at over this share of what it allows.
const OBJECTS_PERCENT: i128 = 125;
/// The same for a weak one: another witness confirms the window, or it is a power whose samples are far apart,
const WEAK_OBJECTS_PERCENT: i128 = 200;
/// and the window has fewer spans than this.
const FEW_SAMPLES: usize = 8;

/// A witness is not wired up, or has another unit, if it shows under this share of the register
const UNCONNECTED_PERCENT: i128 = 2;
/// over so many spans on each side.
const UNCONNECTED_SPANS: usize = 24;

/// What the witnesses say together.
pub enum Stance {
    Confirms(Witness),
    Objects,
    Silent,
}

pub struct Hearing<'a> {
    witnesses: &'a Witnesses<'a>,
    window: &'a Window<'a>,
    /// What each says of the window, if its values are close enough together.
    power: Option<Testimony>,
    flow: Option<Testimony>,
    check_meter: Option<Testimony>,
}

impl<'a> Hearing<'a> {
    pub fn new(witnesses: &'a Witnesses<'a>, window: &'a Window<'a>) -> Self {
        let ask = |witness: Witness, longest_span| {
            let testimony = witnesses.ask(witness, window.spans(), window.interval);
            testimony.filter(|testimony| testimony.longest_span <= longest_span)
        };
        let longest_of_a_register = longest_evidence(window.interval.length());
        Self {
            witnesses,
            window,
            power: ask(Witness::Power, longest_evidence(HOUR)),
            flow: ask(Witness::Flow, longest_of_a_register),
            check_meter: ask(Witness::CheckMeter, longest_of_a_register),
        }
    }

    /// Nothing overrules a power that confirms. Otherwise one objection outweighs any confirmation.
    pub fn stance(&self) -> Stance {
        if self.confirms(Witness::Power) {
            return Stance::Confirms(Witness::Power);
        }
        if Witness::ALL.iter().any(|witness| self.objects(*witness)) || self.slower_check_meter_objects() {
            return Stance::Objects;
        }
        match self.first_to_confirm() {
            Some(witness) => Stance::Confirms(witness),
            None => Stance::Silent,
        }
    }

    /// Whether the power allows all of the window. Where every window may be a little too high, some will be by just
    /// the margin of a confirmation, so this has none.
    pub fn power_covers(&self) -> bool {
        self.power.is_some_and(|power| power.most >= self.window.amount)
    }

    /// Whether the power confirms the window, and also that the register missed nothing during a shortfall.
    pub fn power_clears(&self, shortfall: Interval) -> bool {
        let spans = self.window.track.overlapping(shortfall);
        let Some(during_shortfall) = self.witnesses.ask(Witness::Power, spans, shortfall) else {
            return self.power_covers();
        };
        let missed = during_shortfall.least.saturating_sub(percent_of(OBJECTS_PERCENT, amount_of(spans)));
        // Nobody knows how much of a step that is taken off was a catch-up, so what remains must be covered in full.
        let is_confirmed = if self.window.step > 0 { self.power_covers() } else { self.confirms(Witness::Power) };
        is_confirmed && !self.window.is_raised_by(missed)
    }

    fn testimony_of(&self, witness: Witness) -> Option<Testimony> {
        match witness {
            Witness::Power => self.power,
            Witness::Flow => self.flow,
            Witness::CheckMeter => self.check_meter,
        }
    }

    fn confirms(&self, witness: Witness) -> bool {
        let Some(testimony) = self.testimony_of(witness) else { return false };
        testimony.most >= percent_of(CONFIRMS_PERCENT, self.window.amount)
    }

    fn first_to_confirm(&self) -> Option<Witness> {
        Witness::ALL.iter().copied().find(|witness| self.confirms(*witness))
    }

    fn objects(&self, witness: Witness) -> bool {
        let Some(testimony) = self.testimony_of(witness) else { return false };
        let is_seldom_sampled = witness == Witness::Power
            && testimony.longest_span > longest_evidence(QUARTER_HOUR)
            && self.window.spans().len() < FEW_SAMPLES;
        let is_weak = is_seldom_sampled || self.first_to_confirm().is_some();
        let margin_percent = if is_weak { WEAK_OBJECTS_PERCENT } else { OBJECTS_PERCENT };
        let window_exceeds = |allowed: RawAmount| self.window.amount > percent_of(margin_percent, allowed);
        window_exceeds(testimony.most)
            && self.allowed_with_own_step(witness, testimony).is_some_and(window_exceeds)
            && !self.is_unconnected(witness)
    }

    /// What a witness allows, if its own register may be holding back one step. It is `None` if that register stood
    /// still, since it may have stalled.
    fn allowed_with_own_step(&self, witness: Witness, testimony: Testimony) -> Option<RawAmount> {
        let Some(register) = self.witnesses.register_of(witness) else { return Some(testimony.most) };
        let counted = Testimony::counted_by(register, self.window.interval)?.most;
        if counted == 0 {
            return None;
        }
        let step_percent = step_near(register, self.window.interval).saturating_mul(100) / counted;
        Some(testimony.most.saturating_add(percent_of(step_percent, testimony.most)))
    }

    /// A check meter that is read less often cannot confirm a window, but it can deny the time around it.
    fn slower_check_meter_objects(&self) -> bool {
        if self.check_meter.is_some() {
            return false;
        }
        let Some(check) = self.witnesses.check else { return false };
        let Some(checked) = check.covering(self.window.interval) else { return false };
        let may_have_stalled = checked.is_empty() || checked.iter().any(|span| span.amount == 0);
        if may_have_stalled {
            return false;
        }
        let time = interval_of(checked);
        let measured = amount_within(self.window.track.overlapping(time), time);
        let allowed = amount_of(checked).saturating_add(step_near(check, time));
        measured > percent_of(OBJECTS_PERCENT, allowed) && !self.is_unconnected(Witness::CheckMeter)
    }

    fn is_unconnected(&self, witness: Witness) -> bool {
        let mut allowed: RawAmount = 0;
        let mut measured: RawAmount = 0;
        for span in self.window.spans_with_neighbours(UNCONNECTED_SPANS) {
            if let Some(testimony) = self.witnesses.ask_about_span(witness, span) {
                allowed = allowed.saturating_add(testimony.most);
                measured = measured.saturating_add(span.amount);
            }
        }
        allowed < percent_of(UNCONNECTED_PERCENT, measured)
    }
}

/// The step of a witness's own register, however fine. It is zero if none shows within a day of a time.
fn step_near(register: &Track, time: Interval) -> RawAmount {
    let nearby = register.overlapping(Interval::new(time.from - DAY, time.to + DAY));
    // Nothing is a witness of a witness, so no flicker is known to be a true change.
    Steps::new(nearby, |_, _| false).around(time, 0).unwrap_or(0)
}
