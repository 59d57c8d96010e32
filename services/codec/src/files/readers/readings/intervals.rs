//! Sums per-interval values into registers, in flat memory and in either order of rows.
//!
//! Where rows are missing, a reading with `status: error` keeps the hole from being billed as no consumption. A row
//! with no value is such a hole too, and still tells where the intervals beside it end.
//!
//! It takes two passes, since a series that is newest first counts down from its total.

use super::interval_length::{RowInterval, RowSpacings, StampedAt};
use crate::files::error::FileError;
use crate::files::readers::series::{NumberedReading, SeriesKey};
use crate::files::sink::NextStage;
use chrono_tz::Tz;
use meterflow_model::time::SECOND;
use meterflow_model::{Field, Fixed, Input, Invalid, Reading, Sample, Time};
use std::collections::{BTreeMap, VecDeque};

/// So many rows on each side of a row tell the length of its interval.
const NEIGHBOURS: usize = 2;

pub struct IntervalSums {
    stamped_at: StampedAt,
    zone: Tz,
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
}

/// The register at the two ends of an interval.
struct Ends {
    opening: Reading<'static>,
    closing: Reading<'static>,
}

impl IntervalSums {
    pub fn new(stamped_at: StampedAt, zone: Tz) -> Self {
        Self { stamped_at, zone, series: BTreeMap::new() }
    }

    pub fn push(&mut self, line: usize, reading: &Reading<'_>, next: &mut NextStage<'_>) -> Result<(), FileError> {
        let series = self.series.entry(SeriesKey::of(reading)).or_default();
        if let Err(invalid) = series.add_row(line, reading) {
            return next(line, Err(invalid));
        }
        if series.window.len() > series.current + NEIGHBOURS {
            series.sum_current_row(self.stamped_at, self.zone, next)?;
        }
        Ok(())
    }

    /// Sums the last rows of each series, and keeps its totals for the next pass.
    pub fn finish_pass(&mut self, next: &mut NextStage<'_>) -> Result<(), FileError> {
        for series in self.series.values_mut() {
            while series.current < series.window.len() {
                series.sum_current_row(self.stamped_at, self.zone, next)?;
            }
            *series = Series { whole: std::mem::take(&mut series.so_far), ..Series::default() };
        }
        Ok(())
    }
}

impl Series {
    /// A row that comes twice is added once, and an empty one gives way to another of its time.
    fn add_row(&mut self, line: usize, reading: &Reading<'_>) -> Result<(), Invalid> {
        let time = reading.sample.time;
        if self.window.back().is_some_and(|last| last.reading.is_empty() && last.reading.sample.time == time) {
            self.window.pop_back();
        }
        if let Some(NumberedReading { reading: last, .. }) = self.window.back() {
            if last == reading || (last.sample.time == time && reading.is_empty()) {
                return Ok(());
            }
            if last.sample.time == time {
                return Err(out_of_sequence());
            }
            let order = if time < last.sample.time { RowOrder::NewestFirst } else { RowOrder::OldestFirst };
            let series_order = *self.order.get_or_insert(order);
            let changes_unit =
                last.sample.energy_unit.zip(reading.sample.energy_unit).is_some_and(|(old, new)| old != new);
            if order != series_order || changes_unit {
                return Err(out_of_sequence());
            }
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

    fn steps(&self) -> RowSpacings {
        let step_from =
            |row: isize| Some((self.neighbour(row + 1)?.sample.time - self.neighbour(row)?.sample.time).abs());
        RowSpacings { far_before: step_from(-2), before: step_from(-1), after: step_from(0), far_after: step_from(1) }
    }

    fn advance(&mut self) {
        if self.current == NEIGHBOURS {
            self.window.pop_front();
        } else {
            self.current += 1;
        }
    }

    fn sum_current_row(&mut self, stamped_at: StampedAt, zone: Tz, next: &mut NextStage<'_>) -> Result<(), FileError> {
        let line = self.window[self.current].line;
        let row = self.window[self.current].reading.clone();
        let steps = self.steps();
        let follows_a_hole = !steps.joins_previous_row() || self.neighbour(-1).is_some_and(Reading::is_empty);
        self.advance();
        if row.is_empty() {
            return Ok(());
        }
        let Some(interval) = steps.interval(row.sample.time, stamped_at, zone) else {
            return next(line, Err(Invalid::new("one row does not tell how long its interval is")));
        };

        let since = self.whole.start.unwrap_or(interval.start);
        let Ends { opening, closing } = self.add_to_sums(row, &interval, since);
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

    /// `since` is when the series starts.
    fn add_to_sums(&mut self, row: Reading<'static>, interval: &RowInterval, since: Time) -> Ends {
        self.so_far.start = Some(self.so_far.start.map_or(interval.start, |start| start.min(interval.start)));

        // Each import counts from zero, so it is a meter of its own, and the next one joins it as an exchange does.
        let meter = format!("{} since {since}", if row.meter.is_empty() { "sum" } else { &row.meter });
        let mut closing = Reading { meter: meter.into(), ..row };
        closing.sample.time = interval.end;
        let mut opening = Reading { sample: Sample::default(), ..closing.clone() };
        opening.sample.time = interval.start;
        opening.sample.energy_unit = closing.sample.energy_unit;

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
    hole.sample.error = true;
    hole
}

fn out_of_sequence() -> Invalid {
    let cause =
        "intervals must be in order of time, one row each, in one unit; --where HEADER=VALUE picks one kind of row";
    Invalid::field("time", cause)
}
