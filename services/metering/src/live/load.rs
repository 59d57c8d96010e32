//! Adds up a point's two newest quarter-hours, and raises an alarm when one of them reaches a level.
//!
//! With 400 kW contracted, 60 kWh come by 8:05, 35 more by 8:10, and 10 more by 8:15. The second reading raises `Near`
//! and the third `Reached`. No level is raised twice for one quarter-hour.

use super::capacity::{Capacity, Level};
use crate::math::{RawAmount, quarter_hour_kw, share_of};
use meterflow_model::time::QUARTER_HOUR;
use meterflow_model::{Fixed, Interval, Time};

/// The two newest quarter-hours of a point, to which its billing channels add. Each list has the even quarter-hour
/// first, and then the odd one.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Load {
    /// Their energy so far.
    pub units: [RawAmount; 2],
    /// Their numbers, counted from 1970.
    pub quarters: [i32; 2],
    /// The highest level that each has been at.
    pub levels: [Level; 2],
}

/// A quarter-hour has reached a level. Its mean can only rise further.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Alarm {
    pub level: Level,
    pub start: Time,
    pub kw: Fixed,
}

/// One of the two that a `Load` holds.
#[derive(Clone, Copy)]
struct Quarter {
    number: i32,
    energy: RawAmount,
    level: Level,
}

impl Quarter {
    #[inline]
    fn start(self) -> Time {
        Time(i64::from(self.number) * QUARTER_HOUR)
    }
}

impl Load {
    /// The higher mean power of the last quarter-hour and of this one so far, if they began after a time.
    pub fn recent(&self, since: Time) -> Option<(Fixed, Level)> {
        let recent = [self.in_slot(0), self.in_slot(1)].into_iter().filter(|quarter| quarter.start() >= since);
        // A step that is taken off can leave a young quarter-hour below zero.
        recent.map(|quarter| (quarter_hour_kw(quarter.energy.max(0)), quarter.level)).max()
    }

    /// Adds a span to its quarter-hours. Each of those loses `step` where the span opens it.
    #[inline]
    pub(super) fn add_span(
        &mut self,
        span: Interval,
        amount: RawAmount,
        step: RawAmount,
        capacity: &Capacity,
        alarm: &mut impl FnMut(Alarm),
    ) {
        let mut added_to = span.from;
        while added_to < span.to {
            let start = added_to.floor(QUARTER_HOUR);
            let part = Interval::new(added_to, span.to.min(start + QUARTER_HOUR));
            // For speed: most spans lie in one quarter-hour, and need no division.
            let share = if part == span { amount } else { share_of(amount, part.length(), span.length()).rounded_down };
            let taken_off = if part.from == start { step } else { 0 };
            self.update(start, |energy| energy.saturating_add(share - taken_off), capacity, alarm);
            added_to = part.to;
        }
    }

    /// Takes a maximum that the meter itself registered, for the quarter-hour that `time` ends or falls in.
    #[inline]
    pub(super) fn add_own_maximum(
        &mut self,
        time: Time,
        registered: RawAmount,
        capacity: &Capacity,
        alarm: &mut impl FnMut(Alarm),
    ) {
        self.update((time - 1).floor(QUARTER_HOUR), |energy| energy.max(registered), capacity, alarm);
    }

    /// A quarter-hour that is older than those held can raise an alarm, but is not kept.
    #[inline]
    fn update(
        &mut self,
        start: Time,
        new_energy: impl Fn(RawAmount) -> RawAmount,
        capacity: &Capacity,
        alarm: &mut impl FnMut(Alarm),
    ) {
        let number = start.0.div_euclid(QUARTER_HOUR) as i32;
        let slot = (number & 1) as usize;
        let held = self.in_slot(slot);
        let known = if held.number == number { held } else { Quarter { number, energy: 0, level: Level::Normal } };
        let energy = new_energy(known.energy);
        let level = capacity.level_of(energy);
        for passed in [Level::Near, Level::Reached] {
            if known.level < passed && passed <= level {
                alarm(Alarm { level: passed, start, kw: quarter_hour_kw(energy) });
            }
        }
        if number >= held.number {
            self.quarters[slot] = number;
            self.units[slot] = energy;
            self.levels[slot] = level.max(known.level);
        }
    }

    #[inline]
    fn in_slot(&self, slot: usize) -> Quarter {
        Quarter { number: self.quarters[slot], energy: self.units[slot], level: self.levels[slot] }
    }
}
