//! Adds up rows that are in order of time, either way, in flat memory.
//!
//! Where rows are missing, a reading with `status: error` keeps the hole from being billed as no consumption.
//!
//! It takes two passes, since a series that is newest first counts down from its total.

use super::hole::{self, is_hole};
use super::length::{Lengths, NEIGHBOURING_ROWS, RowInterval, RowSpacings, StampedAt};
use crate::files::error::FileError;
use crate::files::readers::series::{NumberedReading, SeriesKey};
use crate::files::sink::NextStage;
use chrono_tz::Tz;
use meterflow_model::reading::SummedMeter;
use meterflow_model::time::{HOUR, SECOND};
use meterflow_model::{EnergyUnit, Exact, Field, Fixed, Input, Invalid, Reading, Sample, Time};
use std::collections::{BTreeMap, VecDeque};

/// How a file's rows are summed.
#[derive(Clone, Copy)]
pub struct Summing {
    pub stamped_at: StampedAt,
    pub zone: Tz,
    pub lengths: Lengths,
    /// A row's energy is that of an hour at its mean power.
    pub is_mean_power: bool,
    /// `--revision`.
    pub revision: i32,
}

pub struct IntervalSums {
    summing: Summing,
    series: BTreeMap<SeriesKey, Series>,
}

#[derive(Default)]
struct Series {
    /// In the file's order: the row that is summed next, with its neighbours.
    window: VecDeque<NumberedReading>,
    /// Where that row is in the window.
    current: usize,
    /// Known from the second row on.
    order: Option<RowOrder>,
    /// Of its first row that has an energy.
    energy_unit: Option<EnergyUnit>,
    so_far: Totals,
    /// Of the whole series. In the first pass they are still unknown, and what is made of them is thrown away.
    whole: Totals,
}

#[derive(Clone, Copy, PartialEq)]
enum RowOrder {
    OldestFirst,
    NewestFirst,
}

#[derive(Default)]
struct Totals {
    /// For each of `Field::REGISTERS`, in the units of `Fixed`.
    sums: [i128; Field::REGISTERS.len()],
    /// Of the earliest interval.
    start: Option<Time>,
    /// The meter of that interval. The sum goes on across an exchange, and keeps its name.
    serial: String,
}

/// The register at the two ends of an interval.
struct Ends {
    opening: Reading<'static>,
    closing: Reading<'static>,
}

impl IntervalSums {
    pub fn new(summing: Summing) -> Self {
        Self { summing, series: BTreeMap::new() }
    }

    pub fn push(&mut self, line: usize, reading: &Reading<'_>, next: &mut NextStage<'_>) -> Result<(), FileError> {
        let series = self.series.entry(SeriesKey::of_any_meter(reading)).or_default();
        if let Err(invalid) = series.add_row(line, reading) {
            next(line, Err(invalid))?;
        }
        if series.window.len() > series.current + NEIGHBOURING_ROWS {
            series.sum_current_row(self.summing, next)?;
        }
        Ok(())
    }

    /// Sums the last rows of each series, and keeps its totals for the next pass.
    pub fn finish_pass(&mut self, next: &mut NextStage<'_>) -> Result<(), FileError> {
        for series in self.series.values_mut() {
            while series.current < series.window.len() {
                series.sum_current_row(self.summing, next)?;
            }
            *series = Series { whole: std::mem::take(&mut series.so_far), ..Series::default() };
        }
        Ok(())
    }
}

impl Series {
    /// A row that cannot be added to the others is kept as a hole.
    fn add_row(&mut self, line: usize, reading: &Reading<'_>) -> Result<(), Invalid> {
        if let Some(last) = self.window.back() {
            let goes_back = reading.sample.time < last.reading.sample.time;
            self.order.get_or_insert(if goes_back { RowOrder::NewestFirst } else { RowOrder::OldestFirst });
        }
        let unit = reading.sample.energy_unit.filter(|_| !is_hole(reading));
        self.energy_unit = self.energy_unit.or(unit);
        if unit.is_some() && unit != self.energy_unit {
            self.window.push_back(NumberedReading { line, reading: hole::in_place_of(reading).into_owned() });
            let cause = "differs from that of the intervals before it; --where HEADER=VALUE picks one kind of row";
            return Err(Invalid::field("energy_unit", cause));
        }
        self.window.push_back(NumberedReading { line, reading: reading.clone().into_owned() });
        Ok(())
    }

    fn is_newest_first(&self) -> bool {
        self.order == Some(RowOrder::NewestFirst)
    }

    /// The row that is so many rows later in time than the current one.
    fn neighbour(&self, later: isize) -> Option<&Reading<'static>> {
        let offset = if self.is_newest_first() { -later } else { later };
        Some(&self.window.get(self.current.checked_add_signed(offset)?)?.reading)
    }

    fn spacings(&self, lengths: Lengths) -> RowSpacings {
        let step_from =
            |row: isize| Some((self.neighbour(row + 1)?.sample.time - self.neighbour(row)?.sample.time).abs());
        RowSpacings {
            steps: std::array::from_fn(|index| step_from(index as isize - NEIGHBOURING_ROWS as isize)),
            lengths,
        }
    }

    fn advance(&mut self) {
        if self.current == NEIGHBOURING_ROWS {
            self.window.pop_front();
        } else {
            self.current += 1;
        }
    }

    fn sum_current_row(&mut self, summing: Summing, next: &mut NextStage<'_>) -> Result<(), FileError> {
        let line = self.window[self.current].line;
        let mut row = self.window[self.current].reading.clone();
        let spacings = self.spacings(summing.lengths);
        let joins_previous_row = spacings.joins_previous_row(row.sample.time, summing.stamped_at, summing.zone);
        let follows_a_hole = !joins_previous_row || self.neighbour(-1).is_some_and(is_hole);
        self.advance();
        if is_hole(&row) {
            return Ok(());
        }
        let interval = match spacings.interval(row.sample.time, summing.stamped_at, summing.zone) {
            Ok(interval) => interval,
            Err(cause) => return next(line, Err(Invalid::new(cause))),
        };
        if summing.is_mean_power {
            turn_power_into_energy(&mut row, &interval);
        }

        if self.so_far.start.is_none_or(|start| interval.start < start) {
            self.so_far.start = Some(interval.start);
            self.so_far.serial = row.meter.to_string();
        }
        let since = self.whole.start.unwrap_or(interval.start);
        // Each import counts from zero, so it is a meter of its own, and the next one joins it as an exchange does.
        row.meter = SummedMeter { since, revision: summing.revision }.name(&self.whole.serial).into();
        let Ends { opening, mut closing } = self.add_to_sums(row, &interval);
        if let Err(invalid) = check_sendable(&mut closing, &interval) {
            return next(line, Err(invalid));
        }
        if !follows_a_hole {
            // The interval before has closed where this one opens.
            return next(line, Ok(&Input::Reading(closing)));
        }
        let mut readings = Vec::new();
        if interval.start > since {
            readings.push(hole_before(&opening));
        }
        readings.extend([opening, closing]);
        if self.is_newest_first() {
            readings.reverse();
        }
        for reading in readings {
            next(line, Ok(&Input::Reading(reading)))?;
        }
        Ok(())
    }

    fn add_to_sums(&mut self, mut closing: Reading<'static>, interval: &RowInterval) -> Ends {
        closing.sample.time = interval.end;
        let mut opening = Reading { sample: Sample::default(), ..closing.clone() };
        opening.sample.time = interval.start;
        opening.sample.energy_unit = closing.sample.energy_unit;
        opening.sample.revision = closing.sample.revision;

        for (index, field) in Field::REGISTERS.into_iter().enumerate() {
            let Some(Fixed(flowed)) = closing.sample.get(field) else { continue };
            let sum_before = self.so_far.sums[index];
            let sum_after = sum_before.saturating_add(flowed);
            self.so_far.sums[index] = sum_after;
            let at_start =
                if self.is_newest_first() { self.whole.sums[index].saturating_sub(sum_after) } else { sum_before };
            opening.sample.set(field, Fixed(at_start));
            closing.sample.set(field, Fixed(at_start.saturating_add(flowed)));
        }
        Ends { opening, closing }
    }
}

/// A reading with `status: error`, just before the register is taken up again.
fn hole_before(opening: &Reading<'static>) -> Reading<'static> {
    let mut hole = Reading { sample: Sample::default(), ..opening.clone() };
    hole.sample.time = opening.sample.time - SECOND;
    hole.sample.revision = opening.sample.revision;
    hole.sample.error = true;
    hole
}

fn turn_power_into_energy(row: &mut Reading<'_>, interval: &RowInterval) {
    if let Some(of_an_hour) = row.sample.get(Field::Energy) {
        let energy = Exact::from(of_an_hour) * Exact::ratio(interval.end - interval.start, HOUR);
        row.sample.set(Field::Energy, Fixed(energy.scaled(Fixed::DECIMALS).unwrap_or(i128::MAX)));
    }
}

/// Summing makes a longer name, larger numbers and other times than the row had, and each has its limit.
fn check_sendable(closing: &mut Reading<'_>, interval: &RowInterval) -> Result<(), Invalid> {
    for time in [interval.start - SECOND, interval.end] {
        Time::checked(time.0).map_err(|cause| Invalid::field("time", cause))?;
    }
    for field in Field::REGISTERS {
        if closing.sample.get(field).is_some_and(|sum| !sum.within_limit()) {
            return Err(Invalid::field(field, Fixed::too_large()));
        }
    }
    closing.finish()
}
