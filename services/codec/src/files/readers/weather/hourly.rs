//! Averages hourly or finer temperatures over the local day.
//!
//! A value holds until the next, and for an hour at most. So 2 °C from 00:00 to 18:00 and 6 °C from then on give
//! (18 × 2 + 6 × 6) / 24 = 3 °C, however many rows each has.

use super::by_day::ByDay;
use super::clock::{Clock, Instants};
use super::degrees::{is_possible, to_hundredths};
use super::facts::DayMean;
use super::rows::Observation;
use crate::files::error::{FileError, RowError};
use crate::files::table::role::Role;
use chrono::NaiveDate;
use meterflow_model::time::{HOUR, MINUTE};
use meterflow_model::{Fixed, Invalid, Time};

/// Of its day. With a row each hour, that is 20 of 24.
pub const LEAST_COVERAGE_PERCENT: i64 = 80;
const LONGEST_HOLD: i64 = HOUR;
/// No air cools or warms so much from one hour to the next.
const LEAST_JUMP: Fixed = Fixed::whole(10);
const MOST_SAMPLES: usize = 10_000_000;

#[derive(Clone, Copy)]
struct Sample {
    time: Time,
    temperature: Fixed,
}

#[derive(Default)]
struct Day {
    /// Of its last row.
    line: usize,
    heating: Option<bool>,
    /// The first of each minute, in order of time. So a day's memory is bounded, and the order of rows does not matter.
    samples: Vec<Sample>,
}

pub struct HourlyMeans<'a> {
    clock: &'a Clock,
    days: ByDay<Day>,
    samples: usize,
    /// How many values no air can have.
    pub impossible: u64,
}

impl<'a> HourlyMeans<'a> {
    pub fn new(clock: &'a Clock) -> Self {
        Self { clock, days: ByDay::default(), samples: 0, impossible: 0 }
    }

    pub fn add(&mut self, observation: &Observation<'_>) -> Result<(), RowError> {
        let Observation { line, station, moment, temperature, heating, .. } = *observation;
        let Instants { earlier, later } =
            self.clock.instants(moment).map_err(|cause| Invalid::field(Role::Time, cause))?;
        let day = self.days.entry(line, station, self.clock.date_of(earlier))?;
        day.line = line;
        day.heating = day.heating.max(heating);
        let Some(temperature) = temperature else { return Ok(()) };
        if !is_possible(temperature) {
            self.impossible += 1;
            return Ok(());
        }
        let samples_before = day.samples.len();
        // In the repeated hour, it matters little to the mean which of two rows was first.
        let is_second_pass = earlier != later && day.at(earlier).is_some();
        let time = if is_second_pass { later } else { earlier };
        match day.at(time) {
            None => day.insert(Sample { time, temperature }),
            Some(known) if known == temperature || day.at(earlier) == Some(temperature) => {}
            Some(_) if is_second_pass && day.at(earlier) == day.at(later) => day.insert(Sample { time, temperature }),
            Some(known) => {
                let cause = format!("this time already has {known}; --where HEADER=VALUE picks one of several sensors");
                return Err(Invalid::field(Role::MeanTemp, cause).into());
            }
        }
        self.samples += day.samples.len() - samples_before;
        if self.samples > MOST_SAMPLES {
            let cause = format!("it has over {MOST_SAMPLES} temperatures; pick a station with --station, or split it");
            return Err(FileError::at_line(line, cause).into());
        }
        Ok(())
    }

    pub fn means(&self) -> impl Iterator<Item = DayMean<'_>> {
        self.days.iter().map(|(station, date, day)| DayMean {
            line: day.line,
            station,
            date,
            mean: self.clock.length_of(date).and_then(|length| day.mean(length)),
            heating: day.heating,
        })
    }

    /// The days that have a mean, though their values begin late or end early.
    pub fn cut_days(&self) -> impl Iterator<Item = NaiveDate> {
        let is_cut = |date, day: &Day| self.clock.length_of(date).is_some_and(|length| day.is_cut(length));
        self.days.iter().filter(move |(_, date, day)| is_cut(*date, day)).map(|(_, date, _)| date)
    }

    /// The days that have a mean, though their sensor seems to have failed for a while.
    pub fn doubtful_days(&self) -> impl Iterator<Item = NaiveDate> {
        let has_a_mean = |date, day: &Day| self.clock.length_of(date).and_then(|length| day.mean(length)).is_some();
        let doubtful = self.days.iter().filter(move |(_, date, day)| day.is_doubtful() && has_a_mean(*date, day));
        doubtful.map(|(_, date, _)| date)
    }
}

impl Day {
    /// Where the sample of this minute is, or would be.
    fn position(&self, time: Time) -> Result<usize, usize> {
        self.samples.binary_search_by_key(&time.floor(MINUTE), |sample| sample.time.floor(MINUTE))
    }

    fn at(&self, time: Time) -> Option<Fixed> {
        let sample = self.samples[self.position(time).ok()?];
        if sample.time == time { Some(sample.temperature) } else { None }
    }

    fn insert(&mut self, sample: Sample) {
        match self.position(sample.time) {
            Ok(index) if sample.time <= self.samples[index].time => self.samples[index] = sample,
            Ok(_) => {}
            Err(index) => self.samples.insert(index, sample),
        }
    }

    fn is_cut(&self, length: i64) -> bool {
        let span = self.samples.first().zip(self.samples.last()).map_or(0, |(first, last)| last.time - first.time);
        span + LONGEST_HOLD < length && self.mean(length).is_some()
    }

    /// Whether its value stands still, or jumps to or from exactly zero.
    fn is_doubtful(&self) -> bool {
        let pairs = || self.samples.windows(2).map(|pair| (pair[0].temperature, pair[1].temperature));
        let is_a_dropout = |(one, next): (Fixed, Fixed)| {
            (one == Fixed::ZERO || next == Fixed::ZERO) && (one.0 - next.0).abs() >= LEAST_JUMP.0
        };
        pairs().all(|(one, next)| one == next) || pairs().any(is_a_dropout)
    }

    /// `None` if too little of the day is covered. `length` is the day's, in milliseconds.
    fn mean(&self, length: i64) -> Option<Fixed> {
        // That is what a logger writes when it has lost its sensor.
        if self.samples.iter().all(|sample| sample.temperature == Fixed::ZERO) {
            return None;
        }
        // The last value also gets the time before the first, so that rows at ten to each hour weigh the same.
        let end_of_last = self.samples.first()?.time + length;
        let ends = self.samples.iter().skip(1).map(|sample| sample.time).chain([end_of_last]);
        let mut covered = 0;
        let mut weighted_sum = 0;
        for (sample, end) in self.samples.iter().zip(ends) {
            let hold = (end - sample.time).clamp(0, LONGEST_HOLD);
            covered += hold;
            weighted_sum += sample.temperature.0 * i128::from(hold);
        }
        if covered == 0 || covered * 100 < length * LEAST_COVERAGE_PERCENT {
            return None;
        }
        Some(to_hundredths(Fixed(weighted_sum / i128::from(covered))))
    }
}
