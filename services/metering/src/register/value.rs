//! One value of a register, as tracking handles it.

use crate::math::{Millis, Pace, RawAmount};
use meterflow_model::{Fixed, Time};

#[derive(Debug, Clone, Copy)]
pub struct RegisterValue {
    /// What the register stands at.
    pub level: RawAmount,
    pub time: Time,
    /// The position of its reading in the series.
    pub row: u32,
    /// From the reading's unit to raw amounts.
    pub unit_factor: u32,
}

impl RegisterValue {
    /// It is negative across a fall, and across a wrap.
    #[inline]
    pub fn change_to(&self, later: &Self) -> RawAmount {
        later.level - self.level
    }

    #[inline]
    pub fn time_to(&self, later: &Self) -> Millis {
        later.time - self.time
    }

    /// The mean pace from here to a later value. It is zero across a fall, and across a wrap.
    #[inline]
    pub fn pace_to(&self, later: &Self) -> Pace {
        Pace::of(self.change_to(later), self.time_to(later))
    }

    /// A figure of the contract that is given in the readings' unit, such as a step.
    #[inline]
    pub fn as_raw(&self, figure: Fixed) -> RawAmount {
        figure.0 * i128::from(self.unit_factor)
    }
}
