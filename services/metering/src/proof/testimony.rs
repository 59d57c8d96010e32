//! Weighs what the witnesses say of a window.
//!
//! A register of the same gateway is as old as the register that it speaks of. So the flow and a check meter can
//! object to a window, and back one that is in no doubt, but only the power can clear a doubt about time.

use super::longest_evidence;
use super::trace::Window;
use crate::Witness;
use crate::amounts::percent;
use crate::spans::{Span, Spans, positions_in};
use crate::steps::Steps;
use crate::witness::{Testimony, Witnesses, counted};
use meterflow_model::Interval;
use meterflow_model::time::{DAY, HOUR, QUARTER_HOUR};

/// A witness that allows this share of a window confirms it.
const CONFIRMS_PERCENT: i128 = 95;
/// A window at over this share of what a witness allows is much more.
const MUCH_MORE_PERCENT: i128 = 125;
/// The same where the power has few samples that are far apart, or where another witness confirms the window.
const FAR_MORE_PERCENT: i128 = 200;
const FEW_SAMPLES: usize = 8;
/// A witness that shows under a fiftieth of the register over so many spans on each side is not wired up, or has
/// another unit.
const USELESS_PERCENT: i128 = 2;
const USELESS_REACH: usize = 24;

pub enum Stance {
    Confirms(Witness),
    Objects,
    Silent,
}

pub struct Hearing<'a> {
    witnesses: &'a Witnesses<'a>,
    window: &'a Window<'a>,
    /// By `Witness`, from those whose values are close enough together.
    said: [Option<Testimony>; 3],
}

impl<'a> Hearing<'a> {
    pub fn new(witnesses: &'a Witnesses<'a>, window: &'a Window<'a>) -> Self {
        let said = [Witness::Power, Witness::Flow, Witness::CheckMeter].map(|witness| {
            let longest = longest_evidence(if witness == Witness::Power { HOUR } else { window.interval.length() });
            witnesses.ask(witness, window.spans(), window.interval).filter(|said| said.longest_span <= longest)
        });
        Self { witnesses, window, said }
    }

    fn confirms(&self, witness: Witness) -> bool {
        self.said[witness as usize].is_some_and(|said| said.most >= percent(CONFIRMS_PERCENT, self.window.amount))
    }

    fn power_confirms(&self) -> bool {
        self.confirms(Witness::Power)
    }

    /// Where every window may be a little too high, some will be by just the margin of a confirmation. So there is none.
    pub fn power_covers(&self) -> bool {
        self.said[Witness::Power as usize].is_some_and(|said| said.most >= self.window.amount)
    }

    /// Whether the power confirms the window, and also that the register missed nothing during a shortfall.
    pub fn clears(&self, shortfall: Interval) -> bool {
        let spans = &self.window.all[positions_in(self.window.all, shortfall)];
        let Some(said) = self.witnesses.ask(Witness::Power, spans, shortfall) else { return self.power_covers() };
        let missed = said.least.saturating_sub(percent(MUCH_MORE_PERCENT, total(spans)));
        // Nobody knows how much of a step that is taken off was a catch-up, so what remains must be covered in full.
        let is_confirmed = if self.window.step > 0 { self.power_covers() } else { self.power_confirms() };
        is_confirmed && !self.window.is_raised_by(missed)
    }

    pub fn stance(&self) -> Stance {
        let confirming = Witness::ALL.iter().copied().find(|witness| self.confirms(*witness));
        let objects = |witness: Witness| self.objects(witness, confirming.is_some());
        match confirming {
            Some(Witness::Power) => Stance::Confirms(Witness::Power),
            _ if Witness::ALL.iter().copied().any(objects) || self.slower_check_objects() => Stance::Objects,
            Some(witness) => Stance::Confirms(witness),
            None => Stance::Silent,
        }
    }

    fn objects(&self, witness: Witness, is_contradicted: bool) -> bool {
        let Some(said) = self.said[witness as usize] else { return false };
        let is_thin = witness == Witness::Power
            && said.longest_span > longest_evidence(QUARTER_HOUR)
            && self.window.spans().len() < FEW_SAMPLES;
        let margin = if is_thin || is_contradicted { FAR_MORE_PERCENT } else { MUCH_MORE_PERCENT };
        let exceeds = |allowed: i128| self.window.amount > percent(margin, allowed);
        exceeds(said.most) && self.with_its_step(witness, said).is_some_and(exceeds) && !self.is_useless(witness)
    }

    /// A check meter that is read less often cannot confirm a window, but it can deny the time around it.
    fn slower_check_objects(&self) -> bool {
        let (Some(check), None) = (self.witnesses.check, self.said[Witness::CheckMeter as usize]) else { return false };
        let checked = check.covering(self.window.interval).unwrap_or_default();
        let Some(time) = checked.iter().map(|span| span.interval).reduce(Interval::hull) else { return false };
        let own = self.window.all[positions_in(self.window.all, time)].iter().map(|span| span.amount_within(time));
        let allowed = total(checked).saturating_add(step_of(check, time).unwrap_or(0));
        checked.iter().all(|span| span.amount > 0)
            && own.fold(0, i128::saturating_add) > percent(MUCH_MORE_PERCENT, allowed)
            && !self.is_useless(Witness::CheckMeter)
    }

    /// What a witness allows, with one step of its own register. One whose register stood still has stalled, and is none.
    fn with_its_step(&self, witness: Witness, said: Testimony) -> Option<i128> {
        let Some(register) = self.witnesses.register_of(witness) else { return Some(said.most) };
        let own = counted(register, self.window.interval).filter(|own| own.most > 0)?;
        let step = step_of(register, self.window.interval).unwrap_or(0);
        Some(said.most.saturating_add(percent(step.saturating_mul(100) / own.most, said.most)))
    }

    fn is_useless(&self, witness: Witness) -> bool {
        let positions = &self.window.positions;
        let end = self.window.all.len().min(positions.end + USELESS_REACH);
        let (mut allowed, mut measured) = (0i128, 0i128);
        for span in &self.window.all[positions.start.saturating_sub(USELESS_REACH)..end] {
            if let Some(said) = self.witnesses.ask(witness, std::slice::from_ref(span), span.interval) {
                allowed = allowed.saturating_add(said.most);
                measured = measured.saturating_add(span.amount);
            }
        }
        allowed < percent(USELESS_PERCENT, measured)
    }
}

fn total(spans: &[Span]) -> i128 {
    spans.iter().map(|span| span.amount).fold(0, i128::saturating_add)
}

fn step_of(register: &Spans, window: Interval) -> Option<i128> {
    let nearby = register.overlapping(Interval::new(window.from - DAY, window.to + DAY));
    Steps::new(nearby, |_, _| false).around(window, 0)
}
