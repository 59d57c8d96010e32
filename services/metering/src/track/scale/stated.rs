//! The `register_scale` facts of one register.
//!
//! With a factor of 0.1 from 22 January, the 53,000 GJ that are read on that day are taken as 5,300.

use crate::input::{Scale, Setup};
use crate::math::RawAmount;
use crate::register::RegisterValue;
use meterflow_model::{EnergyUnit, Exact, Field, Fixed, Time};

/// Twice the largest value that a reading can have. A product is cut there, so that no later sum overflows.
const HIGHEST_LEVEL: RawAmount = 2 * EnergyUnit::Mwh.in_hundred_kilojoules() * Fixed::LIMIT.0;
/// Any negative value is a sentinel, so its size does not matter.
const LOWEST_LEVEL: RawAmount = -1;

pub struct StatedScales<'a>(Vec<&'a Scale>);

impl<'a> StatedScales<'a> {
    pub fn new(setup: &'a Setup, channel: &str, field: Field) -> Self {
        Self(setup.scales.iter().filter(|scale| scale.channel == channel && scale.register == field).collect())
    }

    /// Where facts overlap, the one that starts last holds.
    fn at(&self, time: Time) -> Option<&Scale> {
        self.0.iter().copied().filter(|scale| scale.interval.contains(time)).max_by_key(|scale| scale.interval.from)
    }

    pub fn multiply(&self, values: &mut [RegisterValue]) {
        if self.0.is_empty() {
            return;
        }
        for value in values {
            if let Some(scale) = self.at(value.time) {
                let product = Exact::ratio(value.level, 1) * Exact::from(scale.factor);
                value.level = product.scaled(0).unwrap_or(HIGHEST_LEVEL).clamp(LOWEST_LEVEL, HIGHEST_LEVEL);
            }
        }
    }

    /// A factor of 1 that starts between two values says that the scale of the second is the right one.
    pub fn accepts(&self, previous: Option<&RegisterValue>, value: &RegisterValue) -> bool {
        let Some(scale) = self.at(value.time) else { return false };
        scale.factor == Fixed::ONE && previous.is_none_or(|previous| previous.time < scale.interval.from)
    }
}
