//! Judges the way from one value of a register to another, under the contract of that time.
//!
//! With a rollover at 100,000, the values 99,990 and then 5 are a rise of 15. With none, they are a fall.

use super::limits::RegisterLimits;
use super::value::RegisterValue;
use crate::input::Setup;
use crate::math::{Pace, RawAmount};
use meterflow_model::{Field, Interval, Time};

/// A witness shows a draw above this share of the capacity. Below it, sensors drift and meters cut off.
const DRAW_PERCENT_OF_CAPACITY: i128 = 5;

/// How a register got from one value to a later one.
#[derive(Debug, Clone, Copy)]
pub struct Rise {
    pub amount: RawAmount,
    /// Whether it passed the rollover.
    pub wrapped: bool,
}

/// The limits of one register through time.
pub struct Plausibility {
    pub field: Field,
    /// Those of the first contract, which hold before it too.
    first: RegisterLimits,
    /// Oldest first.
    later: Vec<LaterContract>,
}

struct LaterContract {
    start: Time,
    limits: RegisterLimits,
}

impl Plausibility {
    pub fn new(setup: &Setup, field: Field) -> Self {
        let first = RegisterLimits::new(setup.limits_at(Time::MIN), field);
        let mut later = Vec::new();
        for (start, contract) in setup.limits.iter().skip(1) {
            later.push(LaterContract { start: *start, limits: RegisterLimits::new(contract, field) });
        }
        Self { field, first, later }
    }

    /// The limits for a span or a window that ends at a time.
    #[inline]
    pub fn limits_until(&self, end: Time) -> &RegisterLimits {
        let in_force = self.later.iter().rev().find(|contract| contract.start < end);
        in_force.map_or(&self.first, |contract| &contract.limits)
    }

    /// How the register got from one value to a later one, if it can have.
    #[inline(always)]
    pub fn rise(&self, from: &RegisterValue, to: &RegisterValue) -> Option<Rise> {
        let limits = self.limits_until(to.time);
        let wrapped = to.level < from.level;
        let mut amount = from.change_to(to);
        if wrapped {
            let modulus = from.as_raw(limits.rollover?);
            amount += modulus;
            // A small fall is not most of a turn of the register.
            if from.level > modulus || amount >= modulus / 2 {
                return None;
            }
        }
        let time = from.time_to(to);
        let is_possible = amount == 0 || (time > 0 && limits.allows(amount, time));
        is_possible.then_some(Rise { amount, wrapped })
    }

    /// Whether the register can have got from one value to a later one. If not, it fell or it leapt.
    #[inline(always)]
    pub fn allows(&self, from: &RegisterValue, to: &RegisterValue) -> bool {
        self.rise(from, to).is_some()
    }

    /// The pace of a rise, wraps included. It is zero across a fall or a leap.
    pub fn pace(&self, from: &RegisterValue, to: &RegisterValue) -> Pace {
        self.rise(from, to).map_or(Pace::ZERO, |rise| Pace::of(rise.amount, from.time_to(to)))
    }

    /// Whether the register went down by something other than a wrap.
    #[inline]
    pub fn falls(&self, from: &RegisterValue, to: &RegisterValue) -> bool {
        to.level < from.level && !self.allows(from, to)
    }

    /// Whether a plausible rise needs no further test, as it is within the capacity and not unusual.
    #[inline(always)]
    pub fn is_ordinary(&self, from: &RegisterValue, to: &RegisterValue) -> bool {
        let limits = self.limits_until(to.time);
        let ordinary = limits.unusual.or(limits.capacity);
        ordinary.is_none_or(|pace| from.change_to(to) <= pace.over(from.time_to(to)))
    }

    /// Whether what a witness shows for a time is a draw, and no drift.
    pub fn is_draw(&self, amount: RawAmount, time: Interval) -> bool {
        let capacity = self.limits_until(time.to).likely_capacity();
        Pace::of(amount, time.length()).is_above(DRAW_PERCENT_OF_CAPACITY, capacity)
    }

    #[inline]
    pub fn has_capacity_until(&self, end: Time) -> bool {
        self.limits_until(end).capacity.is_some()
    }

    /// Whether there is a capacity, and a rise is more than it allows, whatever came beside it. For gas that takes a
    /// whole day's capacity, however short the span.
    #[inline]
    pub fn exceeds_capacity(&self, from: &RegisterValue, to: &RegisterValue) -> bool {
        let limits = self.limits_until(to.time);
        let time = from.time_to(to).max(limits.capacity_period);
        limits.capacity.is_some_and(|capacity| from.change_to(to) > capacity.over(time))
    }

    /// Whether a rise would exceed the capacity if it went on, so that it can be a part of an overrun.
    #[inline]
    pub fn outpaces_capacity(&self, from: &RegisterValue, to: &RegisterValue) -> bool {
        let capacity = self.limits_until(to.time).capacity;
        capacity.is_some_and(|capacity| from.change_to(to) > capacity.over(from.time_to(to)))
    }
}
