//! Takes one new reading, and decides whether its rise counts towards the load.
//!
//! With 400 kW contracted, a rise of 600 kW counts after 300, 300. After 300, 0 it counts only if `power_kw` says at
//! least 570. If that says under 300, it never counts.

use super::capacity::Capacity;
use super::load::{Alarm, Load};
use super::past::{PackedSpan, Past};
use super::trail::{Continuation, NewValue, Trail};
use crate::math::{Millis, Pace, RawAmount, percent_of, quarter_hour_at, raw_value, unit_factor};
use crate::register::{COARSE_STEP_PERCENT, longest_evidence};
use meterflow_model::time::QUARTER_HOUR;
use meterflow_model::{Field, Fixed, Interval, Sample};

/// A power that allows this share of a rise confirms it.
const CONFIRMS_PERCENT: i128 = 95;
/// The unit in which the engine keeps a stated step.
const ONE_TEN_THOUSANDTH: i128 = Fixed::ONE.0 / 10_000;

impl Load {
    /// Takes a reading that is newer than all before it on its channel.
    #[inline]
    pub fn watch(&mut self, trail: &mut Trail, sample: &Sample, capacity: &Capacity, alarm: impl FnMut(Alarm)) {
        self.watch_in_steps(trail, sample, capacity, 0, alarm);
    }

    /// The same where the contract may state the register's step, in ten-thousandths of the readings' unit. Zero says
    /// that it states none.
    #[inline]
    pub fn watch_in_steps(
        &mut self,
        trail: &mut Trail,
        sample: &Sample,
        capacity: &Capacity,
        stated_step: u32,
        mut alarm: impl FnMut(Alarm),
    ) {
        let Some(value) = usable_value(sample) else { return };
        match trail.continuation(value, capacity) {
            Continuation::Repeat => return,
            Continuation::Stray => {
                trail.strays += 1;
                return;
            }
            Continuation::FreshStart => trail.past = Past::default(),
            Continuation::Follows => {
                let rise = NewRise::new(value.energy - trail.energy, value.time - trail.time);
                if rise.counts(trail, sample, capacity) {
                    let step = step_to_take_off(&trail.past, stated_step, sample, capacity);
                    self.add_span(Interval::new(trail.time, value.time), rise.amount, step, capacity, &mut alarm);
                }
                trail.past.remember(rise.packed);
            }
        }
        if let Some(time) = sample.quarter_max_time
            && trail.registered < time
            && time < sample.time + QUARTER_HOUR
        {
            let kw = capacity.plausible_kw(sample, Field::QuarterMax).unwrap_or(Fixed::ZERO);
            self.add_own_maximum(time, quarter_hour_at(kw), capacity, &mut alarm);
            trail.registered = time;
        }
        trail.move_to(value);
    }
}

/// Errors, zeros and sentinels are passed over.
#[inline]
fn usable_value(sample: &Sample) -> Option<NewValue> {
    let energy = raw_value(sample, Field::Energy)?;
    if sample.error || energy <= 0 {
        return None;
    }
    Some(NewValue { energy, time: sample.time, power: sample.get(Field::Power).unwrap_or(Fixed::ZERO) })
}

/// From the trail's reading to the new one.
struct NewRise {
    amount: RawAmount,
    time: Millis,
    packed: PackedSpan,
}

/// What the new reading's own `power_kw` says of its rise.
enum PowerSays {
    Confirms,
    Refutes,
    Nothing,
}

impl NewRise {
    #[inline]
    fn new(amount: RawAmount, time: Millis) -> Self {
        Self { amount, time, packed: PackedSpan::new(amount, time) }
    }

    #[inline]
    fn counts(&self, trail: &Trail, sample: &Sample, capacity: &Capacity) -> bool {
        if self.time > longest_evidence(QUARTER_HOUR) {
            return false;
        }
        // A rise that can raise no alarm is taken as it is, so that the load shown is the one that was read.
        if !capacity.is_neared_by(self.amount, self.time) {
            return true;
        }
        if !capacity.allows(self.amount, self.time) {
            return false;
        }
        match self.ask_power(sample, capacity) {
            PowerSays::Refutes => false,
            PowerSays::Confirms => true,
            PowerSays::Nothing => trail.strays == 0 && !trail.past.casts_doubt_on(self.packed),
        }
    }

    #[inline]
    fn ask_power(&self, sample: &Sample, capacity: &Capacity) -> PowerSays {
        let Some(kw) = capacity.plausible_kw(sample, Field::Power).filter(|kw| *kw > Fixed::ZERO) else {
            return PowerSays::Nothing;
        };
        let witnessed = Pace::of_kilowatts(kw).over(self.time);
        // The power is that of one instant, so only a rise at twice it is too much.
        if witnessed < self.amount / 2 {
            PowerSays::Refutes
        } else if witnessed >= percent_of(CONFIRMS_PERCENT, self.amount) {
            PowerSays::Confirms
        } else {
            PowerSays::Nothing
        }
    }
}

/// The stated step, or else the one that has shown. It is zero unless that is coarse.
#[inline]
fn step_to_take_off(past: &Past, stated_step: u32, sample: &Sample, capacity: &Capacity) -> RawAmount {
    let step = match stated_step {
        0 => past.step_shown(),
        stated => i128::from(stated) * ONE_TEN_THOUSANDTH * i128::from(unit_factor(sample, Field::Energy)),
    };
    let is_coarse = step > 0 && step > percent_of(COARSE_STEP_PERCENT, capacity.of_a_quarter_hour());
    if is_coarse { step } else { 0 }
}
