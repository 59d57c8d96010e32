//! Medium that was supplied, and neither returned nor drawn as make-up water.
//!
//! 1,000 m³ are supplied, 967 return, and 3 are drawn as make-up water: 30 m³ are lost, which is 3 %.

use super::curve::Curve;
use super::month::MonthUsage;
use super::register::RegisterUsage;
use meterflow_model::{Exact, Field};
use std::ops::Range;

/// All in m³, or all in tonnes.
pub struct Loss {
    pub supplied: Exact,
    pub makeup: Exact,
    /// Below zero when the return meter counts more than the supply meter.
    pub lost: Exact,
}

impl Loss {
    /// Of what was supplied, if anything was.
    pub fn percent(&self) -> Option<Exact> {
        (&self.lost * &100.into()).checked_div(&self.supplied)
    }
}

#[derive(Clone, Copy)]
enum Measure {
    CubicMetres,
    Tonnes,
}

impl Measure {
    /// A register has no tonnes unless all of its m³ had a temperature.
    fn curve_of(self, register: &RegisterUsage) -> Option<&Curve> {
        match (self, &register.mass) {
            (Self::CubicMetres, _) => Some(&register.curve),
            (Self::Tonnes, Some(mass)) if mass.unweighed.is_none() => Some(&mass.tonnes),
            (Self::Tonnes, _) => None,
        }
    }

    fn total(self, register: &RegisterUsage, day_ranges: &[Range<usize>]) -> Option<Exact> {
        let curve = self.curve_of(register)?;
        Some(day_ranges.iter().map(|days| curve.between(days.start, days.end)).sum())
    }
}

impl MonthUsage {
    /// The loss in m³. It counts only the days on which the registers cover the same time, so that one whose readings
    /// are merely late shows no loss.
    pub fn loss(&self, channel: &str, days: Range<usize>) -> Option<Loss> {
        self.loss_in(Measure::CubicMetres, channel, days)
    }

    /// The same in tonnes, if the temperatures are read.
    pub fn loss_by_mass(&self, channel: &str, days: Range<usize>) -> Option<Loss> {
        self.loss_in(Measure::Tonnes, channel, days)
    }

    fn loss_in(&self, measure: Measure, channel: &str, days: Range<usize>) -> Option<Loss> {
        let supply_register = self.register(channel, Field::Volume)?;
        let return_register = self.register(channel, Field::ReturnVolume)?;
        let makeup_register = self.register(channel, Field::MakeupVolume);
        let is_comparable = |position: &usize| {
            let day = self.interval(*position..*position + 1);
            let unmeasured = supply_register.unmeasured_millis(day);
            let covers_the_same = |other: &RegisterUsage| other.unmeasured_millis(day) == unmeasured;
            covers_the_same(return_register) && makeup_register.is_none_or(covers_the_same)
        };
        let comparable = as_ranges(days.filter(is_comparable));
        if comparable.is_empty() {
            return None;
        }
        let supplied = measure.total(supply_register, &comparable)?;
        let returned = measure.total(return_register, &comparable)?;
        let makeup = match makeup_register {
            Some(register) => measure.total(register, &comparable)?,
            None => Exact::ZERO,
        };
        let lost = &(&supplied - &returned) - &makeup;
        Some(Loss { supplied, makeup, lost })
    }
}

/// 0, 1, 2, 5, 6 gives 0..3 and 5..7.
fn as_ranges(positions: impl Iterator<Item = usize>) -> Vec<Range<usize>> {
    let mut ranges: Vec<Range<usize>> = Vec::new();
    for position in positions {
        match ranges.last_mut() {
            Some(range) if range.end == position => range.end += 1,
            _ => ranges.push(position..position + 1),
        }
    }
    ranges
}
