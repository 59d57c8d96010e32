//! What real meters and gateways do to sound readings. None of it changes the true load.

use crate::dice::dice;
use meterflow_model::time::{DAY, HOUR, MINUTE, SECOND};
use meterflow_model::{Field, Fixed, Interval, Reading, Sample, Time, words};

words! {
    MeterFault {
        /// The gateway repeats its last values for some hours.
        StuckLink = "stuck_link",
        /// Only the energy repeats, and then catches up.
        StuckRegister = "stuck_register",
        /// The values are renewed once an hour.
        SlowRegister = "slow_register",
        /// One reading is half an interval older than its time says.
        OldValue = "old_value",
        /// After an outage, the queued readings get the time at which they arrive.
        Backlog = "backlog",
        /// The energy is too high for some hours, and returns to its track.
        Misread = "misread",
        /// The energy comes ten times too large for some hours.
        OtherScale = "other_scale",
        /// The clock jumps back an hour.
        ClockSetBack = "clock_set_back",
        /// The energy shows only tenths of a GJ.
        CoarseSteps = "coarse_steps",
        /// The energy stops for good, while the power and the flow go on.
        DeadRegister = "dead_register",
        /// The meter is exchanged, and the removed one goes on sending its last value.
        SecondMeter = "second_meter",
        /// The first reading is 0.
        Placeholder = "placeholder",
    }
}

const MISREAD_BY_GJ: Fixed = Fixed::whole(2);
const BACKLOG_SPACING_MS: i64 = 10 * SECOND;

/// Passes on one meter's readings, with one fault.
pub struct FaultyGateway {
    fault: MeterFault,
    /// When the fault lasts. Those that are for good only start then.
    time: Interval,
    /// The last reading that came before the fault, or that renewed a slow register.
    kept: Option<Sample>,
    /// How many readings of a backlog have arrived.
    queued: i64,
}

impl FaultyGateway {
    /// The fault starts in the working hours of one of the first `days`, and lasts for up to six hours.
    pub fn new(fault: MeterFault, seed: u64, start: Time, days: i64) -> Self {
        let from = start + dice(seed, -10, days) * DAY + 9 * HOUR + dice(seed, -11, 8 * 60) * MINUTE;
        let hours = 1 + dice(seed, -12, 6);
        Self { fault, time: Interval::new(from, from + hours * HOUR), kept: None, queued: 0 }
    }

    /// What arrives in place of a sound reading.
    pub fn pass(&mut self, mut reading: Reading<'static>) -> Vec<Reading<'static>> {
        let sound = reading.sample;
        let is_first = self.kept.is_none();
        let kept = *self.kept.get_or_insert(sound);
        let has_begun = sound.time >= self.time.from;
        let lasts = self.time.contains(sound.time);
        let mut renews = !has_begun;
        let sample = &mut reading.sample;
        match self.fault {
            MeterFault::StuckLink if lasts => *sample = at_time(kept, sound.time),
            MeterFault::StuckRegister if lasts => sample.set(Field::Energy, Fixed(energy(&kept))),
            MeterFault::SlowRegister => {
                renews = sound.time.floor(HOUR) > kept.time.floor(HOUR);
                *sample = if renews { sound } else { at_time(kept, sound.time) };
            }
            MeterFault::OldValue if has_begun && kept.time < self.time.from => {
                sample.set(Field::Energy, Fixed((energy(&kept) + energy(&sound)) / 2));
                renews = true;
            }
            MeterFault::Backlog if has_begun && sound.time < self.time.to + self.queued * BACKLOG_SPACING_MS => {
                sample.time = self.time.to + self.queued * BACKLOG_SPACING_MS;
                self.queued += 1;
            }
            MeterFault::Misread if lasts => sample.set(Field::Energy, Fixed(energy(&sound) + MISREAD_BY_GJ.0)),
            MeterFault::OtherScale if lasts => sample.set(Field::Energy, Fixed(energy(&sound) * 10)),
            MeterFault::ClockSetBack if has_begun => sample.time = sound.time - HOUR,
            MeterFault::CoarseSteps => {
                sample.set(Field::Energy, Fixed(energy(&sound) - energy(&sound) % (Fixed::ONE.0 / 10)))
            }
            MeterFault::DeadRegister if has_begun => sample.set(Field::Energy, Fixed(energy(&kept))),
            MeterFault::Placeholder if is_first => sample.set(Field::Energy, Fixed::ZERO),
            MeterFault::SecondMeter => return self.exchange(reading, kept),
            _ => {}
        }
        if renews {
            self.kept = Some(sound);
        }
        vec![reading]
    }

    /// The exchange is at the first reading of the fault's time, which both meters give.
    fn exchange(&mut self, reading: Reading<'static>, kept: Sample) -> Vec<Reading<'static>> {
        let sound = reading.sample;
        let last = if kept.time < self.time.from { sound } else { kept };
        self.kept = Some(last);
        let old = Reading { meter: "A".into(), sample: at_time(last, sound.time), ..reading.clone() };
        if sound.time < self.time.from {
            return vec![old];
        }
        let mut new = Reading { meter: "B".into(), ..reading };
        for field in Field::REGISTERS {
            if let (Some(now), Some(at_exchange)) = (sound.get(field), last.get(field)) {
                new.sample.set(field, Fixed(now.0 - at_exchange.0 + Fixed::ONE.0));
            }
        }
        vec![old, new]
    }
}

fn at_time(mut sample: Sample, time: Time) -> Sample {
    sample.time = time;
    sample
}

fn energy(sample: &Sample) -> i128 {
    debug_assert!(sample.get(Field::Energy).is_some(), "a sound meter gives its energy");
    sample.get(Field::Energy).map_or(0, |energy| energy.0)
}
