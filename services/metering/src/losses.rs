//! Medium that was supplied and neither returned nor drawn as make-up water.

use crate::{Curve, MonthUsage, Register};
use meterflow_model::{Exact, Field};
use std::ops::Range;

pub struct Loss {
    pub supplied: Exact,
    pub makeup: Exact,
    /// Below zero when the return meter counts more than the supply meter.
    pub lost: Exact,
}

impl Loss {
    pub fn percent(&self) -> Option<Exact> {
        (&self.lost * &100.into()).checked_div(&self.supplied)
    }
}

impl MonthUsage {
    /// The loss in m³, over those days on which the registers cover the same time. One that is merely behind shows none.
    pub fn loss(&self, channel: &str, days: Range<usize>) -> Option<Loss> {
        self.loss_of(channel, days, |register| Some(&register.curve))
    }

    /// The same in tonnes, if the temperatures are read.
    pub fn loss_by_mass(&self, channel: &str, days: Range<usize>) -> Option<Loss> {
        self.loss_of(channel, days, |register| {
            register.mass.as_ref().filter(|mass| mass.unweighed.is_none()).map(|mass| &mass.tonnes)
        })
    }

    fn loss_of(&self, channel: &str, days: Range<usize>, curve: fn(&Register) -> Option<&Curve>) -> Option<Loss> {
        let supply = self.register(channel, Field::Volume)?;
        let back = self.register(channel, Field::ReturnVolume)?;
        let makeup = self.register(channel, Field::MakeupVolume);
        let is_comparable = |at: &usize| {
            let day = self.interval(*at..*at + 1);
            [back].into_iter().chain(makeup).all(|other| other.unmeasured_millis(day) == supply.unmeasured_millis(day))
        };
        let mut runs: Vec<Range<usize>> = Vec::new();
        for at in days.filter(is_comparable) {
            match runs.last_mut() {
                Some(run) if run.end == at => run.end += 1,
                _ => runs.push(at..at + 1),
            }
        }
        if runs.is_empty() {
            return None;
        }
        let total = |register: &Register| {
            let curve = curve(register)?;
            Some(runs.iter().map(|run| curve.between(run.start, run.end)).sum::<Exact>())
        };
        let supplied = total(supply)?;
        let makeup = makeup.map_or(Some(Exact::ZERO), total)?;
        Some(Loss { lost: &(&supplied - &total(back)?) - &makeup, supplied, makeup })
    }
}
