//! Keeps `--point` and `--station` from giving one name to the files of several meters or stations.
//!
//! Each file of a zip is read on its own, and so looks like the only one that the flag could mean.

use crate::files::options::Options;
use meterflow_model::reference_facts::Weather;
use meterflow_model::{Body, Date, Field, Fixed, Input, Reading, Time};
use std::collections::BTreeMap;

const SEVERAL_METERS: &str = "--point would merge this file with one of another meter; \
                              pick a meter with --where HEADER=VALUE, or a file with --sheet NAME";
const SEVERAL_STATIONS: &str = "another file has another temperature for this day, and the two would get one station's \
                                name; pick a file with --sheet NAME";
/// No point has had more meters, and each new one is compared with all of them.
const MAX_METERS: usize = 100;

pub struct MergeCheck {
    names_a_point: bool,
    names_a_station: bool,
    sums_intervals: bool,
    is_at_start_of_file: bool,
    has_failed: bool,
    /// The registers that each file starts with.
    first_registers: BTreeMap<Start, Fixed>,
    meters: Vec<MeterSpan>,
    /// The day that each file of weather starts with.
    first_days: BTreeMap<Date, Weather>,
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Start {
    time: Time,
    channel: String,
    field_name: &'static str,
}

/// When a meter was read.
struct MeterSpan {
    meter: String,
    channel: String,
    first: Time,
    last: Time,
}

impl MergeCheck {
    pub fn new(options: &Options) -> Self {
        Self {
            names_a_point: options.point.is_some(),
            names_a_station: options.station.is_some() || options.point.is_some(),
            sums_intervals: options.sums_intervals(),
            is_at_start_of_file: true,
            has_failed: false,
            first_registers: BTreeMap::new(),
            meters: Vec::new(),
            first_days: BTreeMap::new(),
        }
    }

    pub fn start_file(&mut self) {
        self.is_at_start_of_file = true;
    }

    pub fn has_failed(&self) -> bool {
        self.has_failed
    }

    pub fn check(&mut self, input: &Input<'_>) -> Result<(), &'static str> {
        let is_first = std::mem::take(&mut self.is_at_start_of_file);
        let clash = match input {
            Input::Reading(reading) if self.names_a_point && !self.sums_intervals => {
                let clashes = (is_first && self.starts_otherwise(reading)) || self.overlaps_another_meter(reading);
                clashes.then_some(SEVERAL_METERS)
            }
            Input::Fact(fact) if self.names_a_station && is_first => match &fact.body {
                Some(Body::Weather(day)) => {
                    let earlier = self.first_days.insert(day.date, day.clone());
                    earlier.is_some_and(|earlier| earlier.mean_temp_c != day.mean_temp_c).then_some(SEVERAL_STATIONS)
                }
                _ => None,
            },
            _ => None,
        };
        self.has_failed = clash.is_some();
        clash.map_or(Ok(()), Err)
    }

    /// Whether an earlier file starts at the same time with another value.
    fn starts_otherwise(&mut self, reading: &Reading<'_>) -> bool {
        Field::REGISTERS.into_iter().any(|field| {
            let Some(value) = reading.sample.get(field) else { return false };
            let start =
                Start { time: reading.sample.time, channel: reading.channel.to_string(), field_name: field.name() };
            self.first_registers.insert(start, value).is_some_and(|earlier| earlier != value)
        })
    }

    /// One meter may follow another, and the two may share the moment of the exchange.
    fn overlaps_another_meter(&mut self, reading: &Reading<'_>) -> bool {
        if reading.meter.is_empty() {
            return false;
        }
        let time = reading.sample.time;
        let is_own = |span: &MeterSpan| span.meter == reading.meter && span.channel == reading.channel;
        let index = self.meters.iter().position(is_own).unwrap_or_else(|| {
            let (meter, channel) = (reading.meter.to_string(), reading.channel.to_string());
            self.meters.push(MeterSpan { meter, channel, first: time, last: time });
            self.meters.len() - 1
        });
        let own = &mut self.meters[index];
        own.first = own.first.min(time);
        own.last = own.last.max(time);

        let own = &self.meters[index];
        let overlaps =
            |other: &MeterSpan| other.channel == own.channel && other.first < own.last && own.first < other.last;
        self.meters.len() > MAX_METERS || self.meters.iter().any(|other| !is_own(other) && overlaps(other))
    }
}
