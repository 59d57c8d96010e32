//! Keeps two files from giving two values one time in the repeated autumn hour.
//!
//! The rows around a local time tell which pass of that hour it is in, and a file of one report has no such rows.

use crate::files::options::Options;
use crate::files::readers::local_times::DEFAULT_ZONE;
use chrono::TimeZone;
use chrono_tz::Tz;
use meterflow_model::{Field, Fixed, Input, Invalid, Time};
use std::collections::BTreeMap;

const MAX_REMEMBERED_VALUES: usize = 200_000;
const CLASH: &str = "an earlier file has another value for this time, which comes twice as the clocks go back; \
                     join the files of that night into one, or give a correction a higher `revision`";

pub struct RepeatedHourCheck {
    zone: Tz,
    /// The number of the file that is being read.
    file: usize,
    values: BTreeMap<Slot, FirstValue>,
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Slot {
    point: String,
    channel: String,
    meter: String,
    time: Time,
    revision: i32,
    field_name: &'static str,
}

struct FirstValue {
    file: usize,
    value: Fixed,
}

impl RepeatedHourCheck {
    pub fn new(options: &Options) -> Self {
        Self { zone: options.zone.unwrap_or(DEFAULT_ZONE), file: 0, values: BTreeMap::new() }
    }

    pub fn start_file(&mut self) {
        self.file += 1;
    }

    pub fn check(&mut self, input: &Input<'_>) -> Result<(), Invalid> {
        let Input::Reading(reading) = input else { return Ok(()) };
        let sample = &reading.sample;
        let local = sample.time.utc().with_timezone(&self.zone).naive_local();
        if self.zone.from_local_datetime(&local).single().is_some() {
            return Ok(());
        }
        for field in Field::REGISTERS {
            let Some(value) = sample.get(field) else { continue };
            let slot = Slot {
                point: reading.point.to_string(),
                channel: reading.channel.to_string(),
                meter: reading.meter.to_string(),
                time: sample.time,
                revision: sample.revision,
                field_name: field.name(),
            };
            match self.values.get(&slot) {
                Some(first) if first.file != self.file && first.value != value => {
                    return Err(Invalid::field("time", CLASH));
                }
                None if self.values.len() < MAX_REMEMBERED_VALUES => {
                    self.values.insert(slot, FirstValue { file: self.file, value });
                }
                _ => {}
            }
        }
        Ok(())
    }
}
