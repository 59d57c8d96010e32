//! Keeps `--point` and `--station` from giving one name to several meters or stations.
//!
//! Each part of a file, a sheet or a file in a zip, is read on its own, and so looks like the only one that the flag
//! could mean.

use super::error::FileError;
use super::options::Options;
use super::sink::Sink;
use meterflow_model::reference_facts::Weather;
use meterflow_model::{Body, Date, Field, Fixed, Input, Reading, Time};
use std::collections::BTreeMap;
use std::ops::ControlFlow;

const SEVERAL_METERS: &str = "--point would merge this with another sheet or file, which covers the same time with \
                              other values; pick one with --sheet NAME, or a meter with --where HEADER=VALUE";
const SEVERAL_STATIONS: &str = "another sheet or file has another temperature for this day, and the two would get one \
                                station's name; pick one with --sheet NAME";
/// A part's registers are compared with those of so many parts before it.
const MAX_COMPARED_COURSES: usize = 2000;
/// No point has had more meters, and each new one is compared with all of them.
const MAX_METERS: usize = 100;

pub struct MergeCheck {
    names_a_point: bool,
    names_a_station: bool,
    sums_intervals: bool,
    is_at_start_of_part: bool,
    has_failed: bool,
    /// The registers that each part starts with.
    first_registers: BTreeMap<Start, Fixed>,
    /// Of the part that is being read, and of those before it.
    courses: Vec<Course>,
    earlier_courses: Vec<Course>,
    meters: Vec<MeterSpan>,
    /// The day that each part with weather starts with.
    first_days: BTreeMap<Date, Weather>,
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Start {
    time: Time,
    channel: String,
    field_name: &'static str,
}

/// One register's earliest and latest value above zero, in one part.
struct Course {
    channel: String,
    field: Field,
    /// The name of the sum, where intervals are summed.
    meter: String,
    earliest: TimedValue,
    latest: TimedValue,
}

#[derive(Clone, Copy)]
struct TimedValue {
    time: Time,
    value: Fixed,
}

impl Course {
    fn overlaps(&self, other: &Self) -> bool {
        let is_same_register = self.channel == other.channel && self.field == other.field;
        is_same_register && self.earliest.time < other.latest.time && other.earliest.time < self.latest.time
    }

    /// Whether a value of one is later than a value of the other, and lower.
    fn contradicts(&self, other: &Self) -> bool {
        let falls = |one: TimedValue, next: TimedValue| one.time <= next.time && one.value > next.value;
        let pairs = [self.earliest, self.latest].map(|own| [(own, other.earliest), (own, other.latest)]);
        pairs.into_iter().flatten().any(|(own, others)| falls(own, others) || falls(others, own))
    }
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
            is_at_start_of_part: true,
            has_failed: false,
            first_registers: BTreeMap::new(),
            courses: Vec::new(),
            earlier_courses: Vec::new(),
            meters: Vec::new(),
            first_days: BTreeMap::new(),
        }
    }

    /// Has one part read into `sink`, until it clashes with an earlier one.
    pub fn read_part(
        &mut self,
        sink: &mut Sink<'_>,
        read: impl FnOnce(&mut Sink<'_>) -> Result<(), FileError>,
    ) -> Result<(), FileError> {
        self.is_at_start_of_part = true;
        let mut last_line = 1;
        let mut clash = None;
        let outcome = read(&mut |line, row| {
            last_line = line;
            clash = row.as_ref().ok().and_then(|input| self.check(input).err());
            if clash.is_some() { ControlFlow::Break(()) } else { sink(line, row) }
        });
        match clash.or_else(|| self.finish_part()) {
            Some(cause) => {
                self.has_failed = true;
                Err(FileError::at_line(last_line, cause))
            }
            None => outcome,
        }
    }

    /// Two sums with one start would be one meter, and replace each other's values. Sums with other starts are left
    /// to metering, which holds the lines if they disagree.
    fn finish_part(&mut self) -> Option<&'static str> {
        let clashes = |own: &Course, other: &Course| {
            own.overlaps(other) && own.contradicts(other) && (!self.sums_intervals || own.meter == other.meter)
        };
        let recent = || self.earlier_courses.iter().rev().take(MAX_COMPARED_COURSES);
        let has_clash = self.courses.iter().any(|own| recent().any(|other| clashes(own, other)));
        self.earlier_courses.append(&mut self.courses);
        has_clash.then_some(SEVERAL_METERS)
    }

    fn follow_courses(&mut self, reading: &Reading<'_>) {
        for field in Field::REGISTERS {
            let Some(value) = reading.sample.get(field).filter(|value| *value > Fixed::ZERO) else { continue };
            let timed = TimedValue { time: reading.sample.time, value };
            let is_own = |course: &&mut Course| course.field == field && course.channel == reading.channel;
            let has_room = self.courses.len() < MAX_METERS;
            match self.courses.iter_mut().find(is_own) {
                Some(course) if timed.time < course.earliest.time => course.earliest = timed,
                Some(course) if timed.time > course.latest.time => course.latest = timed,
                None if has_room => {
                    let (channel, meter) = (reading.channel.to_string(), reading.meter.to_string());
                    self.courses.push(Course { channel, field, meter, earliest: timed, latest: timed });
                }
                _ => {}
            }
        }
    }

    pub fn has_failed(&self) -> bool {
        self.has_failed
    }

    fn check(&mut self, input: &Input<'_>) -> Result<(), &'static str> {
        let is_first = std::mem::take(&mut self.is_at_start_of_part);
        let clash = match input {
            Input::Reading(reading) if self.names_a_point => {
                self.follow_courses(reading);
                let clashes = !self.sums_intervals
                    && ((is_first && self.starts_otherwise(reading)) || self.overlaps_another_meter(reading));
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
        clash.map_or(Ok(()), Err)
    }

    /// Whether an earlier part starts at the same time with another value.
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
