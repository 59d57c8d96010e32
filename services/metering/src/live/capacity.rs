//! What the watch measures a load against.
//!
//! With 400 kW contracted, a quarter-hour is near the capacity from 360 kW, and has reached it at 400.

use crate::input::Limits;
use crate::math::{Millis, Pace, RawAmount, quarter_hour_at};
use crate::register::RegisterLimits;
use crate::screen::sensor_value;
use meterflow_model::time::QUARTER_HOUR;
use meterflow_model::{Field, Fixed, Sample};

/// A load is near the capacity from so many tenths of it.
const NEAR_TENTHS: i128 = 9;

/// The contract's figures that the watch needs.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Capacity {
    /// Zero when there is none to watch.
    pub contracted_kw: Fixed,
    /// The plausible limit. Zero when there is none.
    pub max_kw: Fixed,
}

/// How high a quarter-hour is. The engine stores it by these numbers.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    #[default]
    Normal = 0,
    /// 90 % of the contracted capacity.
    Near = 1,
    /// 100 %.
    Reached = 2,
}

const _: () = assert!(Level::Normal as u8 == 0 && Level::Near as u8 == 1 && Level::Reached as u8 == 2);

impl Capacity {
    /// The energy that the contract allows in a quarter-hour.
    #[inline]
    pub(super) fn of_a_quarter_hour(&self) -> RawAmount {
        quarter_hour_at(self.contracted_kw)
    }

    /// The level of a quarter-hour that holds so much.
    #[inline]
    pub(super) fn level_of(&self, energy: RawAmount) -> Level {
        match self.of_a_quarter_hour() {
            0 => Level::Normal,
            allowed if energy >= allowed => Level::Reached,
            allowed if energy * 10 >= allowed * NEAR_TENTHS => Level::Near,
            _ => Level::Normal,
        }
    }

    /// Whether a quarter-hour at the pace of a rise would be near the capacity, or above it.
    #[inline]
    pub(super) fn is_neared_by(&self, amount: RawAmount, time: Millis) -> bool {
        // For speed: both sides are multiplied by the time, which spares a 128-bit division.
        let drawn = amount.saturating_mul(QUARTER_HOUR.into()).saturating_mul(10);
        let near = self.of_a_quarter_hour().saturating_mul(NEAR_TENTHS * i128::from(time));
        drawn >= near
    }

    /// Whether a rise is within the plausible limit.
    #[inline]
    pub(super) fn allows(&self, amount: RawAmount, time: Millis) -> bool {
        if self.max_kw == Fixed::ZERO {
            return true;
        }
        // For speed: most rises are within what the limit gives in a quarter-hour, and that takes no division.
        if time >= QUARTER_HOUR && amount <= quarter_hour_at(self.max_kw) {
            return true;
        }
        let limits = RegisterLimits { highest: Some(Pace::of_kilowatts(self.max_kw)), ..RegisterLimits::default() };
        limits.allows(amount, time)
    }

    /// One of a reading's powers, unless it is absent, a sentinel, or above the plausible limit.
    #[inline]
    pub(super) fn plausible_kw(&self, sample: &Sample, field: Field) -> Option<Fixed> {
        let kw = sensor_value(sample, field, &Limits::default())?;
        (self.max_kw == Fixed::ZERO || kw <= self.max_kw).then_some(kw)
    }
}
