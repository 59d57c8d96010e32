//! Follows a channel's energy from one reading to the next, as `track` would without hindsight.
//!
//! After 100, 101 GJ, a reading of 950 is a stray, and 103 follows on from 101. After 12 strays in a row, the register
//! is taken to have stayed there, and the trail starts anew.

use super::capacity::Capacity;
use super::past::Past;
use crate::math::RawAmount;
use crate::track::MOST_STRAYS;
use meterflow_model::{Fixed, Time};

/// The last reading of a channel that looked sound.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Trail {
    /// Zero before the first.
    pub energy: RawAmount,
    pub time: Time,
    /// The low bits of its power: enough to tell a repeat.
    pub power: i64,
    /// The time of the newest maximum that the meter itself registered.
    pub registered: Time,
    /// How many readings since have been off the track.
    pub strays: u8,
    pub past: Past,
}

/// What the watch reads of a new reading.
#[derive(Clone, Copy)]
pub struct NewValue {
    /// Above zero.
    pub energy: RawAmount,
    pub time: Time,
    /// Zero if the reading has none.
    pub power: Fixed,
}

/// How a new value stands to the trail.
pub enum Continuation {
    /// A frozen link has sent the trail's reading again.
    Repeat,
    /// The register rose to it.
    Follows,
    /// It is off the track, which may yet come back.
    Stray,
    /// It is the first, or the register has stayed off its track.
    FreshStart,
}

impl Trail {
    #[inline]
    pub(super) fn continuation(&self, value: NewValue, capacity: &Capacity) -> Continuation {
        if value.energy == self.energy && value.power > Fixed::ZERO && low_bits(value.power) == self.power {
            return Continuation::Repeat;
        }
        if self.energy <= 0 {
            return Continuation::FreshStart;
        }
        let amount = value.energy - self.energy;
        // After a standstill, a rise of any size may be a catch-up.
        let may_catch_up = amount > 0 && self.past.ends_in_standstill();
        if may_catch_up || (amount >= 0 && capacity.allows(amount, value.time - self.time)) {
            Continuation::Follows
        } else if usize::from(self.strays) < MOST_STRAYS {
            Continuation::Stray
        } else {
            Continuation::FreshStart
        }
    }

    #[inline]
    pub(super) fn move_to(&mut self, value: NewValue) {
        self.energy = value.energy;
        self.time = value.time;
        self.power = low_bits(value.power);
        self.strays = 0;
    }
}

#[inline]
fn low_bits(power: Fixed) -> i64 {
    power.0 as i64
}
