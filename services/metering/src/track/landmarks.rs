//! Notes where in a month a run may begin or end. See [`crate::neighbourhood`] for their use.
//!
//! A register stops on 20 March and catches up on 3 June. March notes the time at which it had stood for 12 hours, and
//! June its first rise. April and May note nothing.

use super::leg::Leg;
use super::stalls::LONG_STANDSTILL;
use crate::math::RawAmount;
use crate::register::{Plausibility, RegisterValue};
use meterflow_model::{Field, Interval, Time};
use std::cmp::Reverse;

/// Only the first and last jumps of a month can pair with those of another, and nonsense has thousands between them.
const JUMPS_KEPT_AT_EACH_END: usize = 3;
/// The largest surges are the likeliest to be a jump away and a jump back.
const SURGES_KEPT: usize = 2;
/// A surge is above the capacity, and at this share of the pace before it.
const SURGE_PERCENT: i128 = 150;
/// With no capacity, the pace alone must tell.
const SURGE_PERCENT_WITHOUT_CAPACITY: i128 = 500;

pub struct Landmarks {
    month: Interval,
    /// Falls, leaps and new meters.
    jumps: Vec<Time>,
    /// Rises that are plausible, and may be jumps all the same.
    surges: Vec<Surge>,
    /// When the month's last long standstill became long.
    last_stop: Option<Time>,
    /// The month's first move after a long standstill.
    first_restart: Option<Time>,
}

struct Surge {
    amount: RawAmount,
    time: Time,
}

impl Landmarks {
    pub fn new(month: Interval) -> Self {
        Self { month, jumps: Vec::new(), surges: Vec::new(), last_stop: None, first_restart: None }
    }

    /// Takes each meter's values, in order of time.
    pub fn note(&mut self, plausibility: &Plausibility, meter: &Leg) {
        let values = &meter.values;
        let Some(first) = values.first() else { return };
        if meter.break_before.is_some() && self.month.contains(first.time) {
            self.jumps.push(first.time);
        }
        let mut last_moved = first.time;
        for at in 1..values.len() {
            let from = &values[at - 1];
            let to = &values[at];
            let had_stood_long = from.time - last_moved >= LONG_STANDSTILL;
            let moves = to.level != from.level;
            if moves {
                last_moved = to.time;
            }
            if !self.month.contains(to.time) {
                continue;
            }
            if moves && had_stood_long {
                self.first_restart.get_or_insert(to.time);
            }
            if !had_stood_long && to.time - last_moved >= LONG_STANDSTILL {
                self.last_stop = Some(to.time);
            } else if !plausibility.allows(from, to) {
                self.jumps.push(to.time);
            } else if at > 1 && is_surge(plausibility, &values[at - 2], from, to) {
                self.surges.push(Surge { amount: from.change_to(to), time: to.time });
            }
        }
    }

    /// The few that are worth storing.
    pub fn chosen(mut self) -> Vec<Time> {
        let mut chosen = self.jumps;
        if chosen.len() > 2 * JUMPS_KEPT_AT_EACH_END {
            chosen.drain(JUMPS_KEPT_AT_EACH_END..chosen.len() - JUMPS_KEPT_AT_EACH_END);
        }
        self.surges.sort_by_key(|surge| Reverse(surge.amount));
        chosen.extend(self.surges.iter().take(SURGES_KEPT).map(|surge| surge.time));
        chosen.extend([self.last_stop, self.first_restart].into_iter().flatten());
        chosen
    }
}

/// Whether the rise between `from` and `to` stands out from the one before it, which began at `earlier`.
#[inline]
fn is_surge(plausibility: &Plausibility, earlier: &RegisterValue, from: &RegisterValue, to: &RegisterValue) -> bool {
    if plausibility.has_capacity_until(to.time) {
        return plausibility.outpaces_capacity(from, to)
            && from.pace_to(to).is_above(SURGE_PERCENT, earlier.pace_to(from));
    }
    // Make-up water comes in surges by its nature.
    if plausibility.field == Field::MakeupVolume {
        return false;
    }
    // For speed: most rises are not even twice the one before, and that is found without a division.
    if from.change_to(to) <= earlier.change_to(from) << 1 {
        return false;
    }
    let before = earlier.pace_to(from);
    before.is_moving() && from.pace_to(to).is_above(SURGE_PERCENT_WITHOUT_CAPACITY, before)
}
