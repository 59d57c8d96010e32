//! The `register_scale` facts of one register.

use crate::gauge::RegisterValue;
use crate::{Scale, Setup};
use meterflow_model::{Exact, Field, Fixed, Time};

/// Twice the largest value that a reading can have, in MWh.
const LARGEST_UNITS: i128 = 2 * 36_000 * Fixed::LIMIT.0;

pub struct Stated<'a>(Vec<&'a Scale>);

impl<'a> Stated<'a> {
    pub fn new(setup: &'a Setup, channel: &str, field: Field) -> Self {
        Self(setup.scales.iter().filter(|scale| scale.channel == channel && scale.register == field).collect())
    }

    /// Where facts overlap, the one that starts last stands.
    fn at(&self, time: Time) -> Option<&Scale> {
        self.0.iter().copied().filter(|scale| scale.interval.contains(time)).max_by_key(|scale| scale.interval.from)
    }

    pub fn multiply(&self, values: &mut [RegisterValue]) {
        if self.0.is_empty() {
            return;
        }
        for value in values {
            if let Some(scale) = self.at(value.time) {
                let product = Exact::ratio(value.units, 1) * Exact::from(scale.factor);
                value.units = product.scaled(0).unwrap_or(LARGEST_UNITS).clamp(-1, LARGEST_UNITS);
            }
        }
    }

    /// A factor of 1 that starts between two values says that the scale of the second is the right one.
    pub fn accepts(&self, before: Option<Time>, after: Time) -> bool {
        self.at(after).is_some_and(|scale| scale.factor == Fixed::ONE && Some(scale.interval.from) > before)
    }
}
