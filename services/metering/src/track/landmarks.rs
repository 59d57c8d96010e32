//! Notes where in a month a run may begin or end. See [`crate::context`] for their use.

use super::leg::Leg;
use super::stalls::LONG_STANDSTILL;
use crate::amounts::Pace;
use crate::gauge::{Gauge, RegisterValue};
use meterflow_model::{Field, Interval, Time};

/// Only the first and last jumps of a month can pair with those of another, and the rest would be without number.
const JUMPS_AT_EACH_END: usize = 3;
const MOST_SURGES: usize = 2;
/// A surge is above the capacity, and at this share of the pace before it.
const SURGE_PERCENT: i128 = 150;
const SURGE_PERCENT_WITHOUT_CAPACITY: i128 = 500;

pub struct Landmarks {
    month: Interval,
    /// Falls, leaps and new meters.
    jumps: Vec<Time>,
    surges: Vec<Surge>,
    /// When the month's last long standstill became long.
    stop: Option<Time>,
    /// The month's first rise after a long standstill.
    start: Option<Time>,
}

struct Surge {
    amount: i128,
    time: Time,
}

impl Landmarks {
    pub fn new(month: Interval) -> Self {
        Self { month, jumps: Vec::new(), surges: Vec::new(), stop: None, start: None }
    }

    pub fn note(&mut self, gauge: &Gauge, meter: &Leg) {
        let values = &meter.values;
        let Some(first) = values.first() else { return };
        if meter.after.is_some() && self.month.contains(first.time) {
            self.jumps.push(first.time);
        }
        let mut last_moved = first.time;
        for at in 1..values.len() {
            let (from, to) = (&values[at - 1], &values[at]);
            let ends_long_standstill = to.units != from.units && from.time - last_moved >= LONG_STANDSTILL;
            if to.units != from.units {
                last_moved = to.time;
            }
            if !self.month.contains(to.time) {
                continue;
            }
            if ends_long_standstill {
                self.start = self.start.or(Some(to.time));
            }
            if to.time - last_moved >= LONG_STANDSTILL && from.time - last_moved < LONG_STANDSTILL {
                self.stop = Some(to.time);
            } else if gauge.rise(from, to).is_none() {
                self.jumps.push(to.time);
            } else if at > 1 && is_surge(gauge, &values[at - 2], from, to) {
                self.surges.push(Surge { amount: to.units - from.units, time: to.time });
            }
        }
    }

    pub fn chosen(mut self) -> Vec<Time> {
        if self.jumps.len() > 2 * JUMPS_AT_EACH_END {
            self.jumps.drain(JUMPS_AT_EACH_END..self.jumps.len() - JUMPS_AT_EACH_END);
        }
        self.surges.sort_by_key(|surge| std::cmp::Reverse(surge.amount));
        let largest_surges = self.surges.iter().take(MOST_SURGES).map(|surge| surge.time);
        self.jumps.into_iter().chain(largest_surges).chain(self.stop).chain(self.start).collect()
    }
}

#[inline]
fn is_surge(gauge: &Gauge, earlier: &RegisterValue, from: &RegisterValue, to: &RegisterValue) -> bool {
    match gauge.outpaces_capacity(from, to) {
        Some(exceeds) => exceeds && from.pace_to(to).is_above(SURGE_PERCENT, earlier.pace_to(from)),
        // Make-up water comes in surges by its nature.
        None if gauge.field == Field::MakeupVolume || to.units - from.units <= (from.units - earlier.units) << 1 => {
            false
        }
        None => {
            let before = earlier.pace_to(from);
            before > Pace::ZERO && from.pace_to(to).is_above(SURGE_PERCENT_WITHOUT_CAPACITY, before)
        }
    }
}
