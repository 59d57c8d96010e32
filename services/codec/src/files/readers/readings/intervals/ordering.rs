//! Gives each series its rows in order of time, either way, with one row for each interval.
//!
//! A series that is in order streams through. One that is found not to be is held in memory on the next pass, and sorted.

use super::hole::{self, has_only_zeros, is_hole};
use crate::files::error::FileError;
use crate::files::options::Repeats;
use crate::files::readers::series::{NumberedReading, SeriesKey};
use crate::files::sink::NextStage;
use chrono::{Offset, TimeZone};
use chrono_tz::Tz;
use meterflow_model::limits::SORTED_INTERVALS;
use meterflow_model::reading::plain_serial;
use meterflow_model::time::{HOUR, SECOND};
use meterflow_model::{Field, Fixed, Input, Invalid, Reading, Time};
use std::collections::BTreeMap;

pub struct Ordering {
    choice: Choice,
    series: BTreeMap<SeriesKey, Series>,
    held_rows: usize,
}

/// How one of an interval's rows is chosen.
#[derive(Clone, Copy)]
struct Choice {
    repeats: Option<Repeats>,
    zone: Tz,
}

#[derive(Default)]
struct Series {
    /// Those of the last time, or all of them if they must be sorted.
    held: Vec<NumberedReading>,
    /// Known from the second time on.
    is_newest_first: Option<bool>,
    is_out_of_order: bool,
    /// A pass before this one has found it out of order.
    must_be_sorted: bool,
}

impl Ordering {
    pub fn new(repeats: Option<Repeats>, zone: Tz) -> Self {
        Self { choice: Choice { repeats, zone }, series: BTreeMap::new(), held_rows: 0 }
    }

    pub fn has_found_disorder(&self) -> bool {
        self.series.values().any(|series| series.must_be_sorted)
    }

    pub fn push(&mut self, line: usize, reading: &Reading<'_>, next: &mut NextStage<'_>) -> Result<(), FileError> {
        let series = self.series.entry(SeriesKey::of_any_meter(reading)).or_default();
        let last_time = series.held.last().map(|last| last.reading.sample.time);
        if let Some(last_time) = last_time.filter(|last| *last != reading.sample.time && !series.must_be_sorted) {
            let goes_back = reading.sample.time < last_time;
            series.is_out_of_order |= *series.is_newest_first.get_or_insert(goes_back) != goes_back;
            self.held_rows -= series.held.len();
            self.choice.pass_on(&series.held, next)?;
            series.held.clear();
        }
        series.held.push(NumberedReading { line, reading: reading.clone().into_owned() });
        self.held_rows += 1;
        if self.held_rows > SORTED_INTERVALS {
            let cause = format!(
                "more than the limit of {SORTED_INTERVALS} rows would have to be sorted; \
                 sort the file by time, or import a part of it with --where"
            );
            return Err(FileError::at_line(line, cause));
        }
        Ok(())
    }

    pub fn finish_pass(&mut self, next: &mut NextStage<'_>) -> Result<(), FileError> {
        for series in self.series.values_mut() {
            // The sort is stable, so the rows of one time stay in the file's order.
            series.held.sort_by_key(|row| row.reading.sample.time);
            for rows in series.held.chunk_by(|one, other| one.reading.sample.time == other.reading.sample.time) {
                self.choice.pass_on(rows, next)?;
            }
            *series = Series { must_be_sorted: series.must_be_sorted || series.is_out_of_order, ..Series::default() };
        }
        self.held_rows = 0;
        Ok(())
    }
}

impl Choice {
    /// `rows` have one time. In the interval of an exchange each meter has a row, and they add up.
    fn pass_on(self, rows: &[NumberedReading], next: &mut NextStage<'_>) -> Result<(), FileError> {
        let mut by_meter: BTreeMap<&str, Vec<&NumberedReading>> = BTreeMap::new();
        for row in rows.iter().filter(|row| !is_hole(&row.reading)) {
            by_meter.entry(plain_serial(&row.reading.meter)).or_default().push(row);
        }
        let Some(first) = rows.first() else { return Ok(()) };
        let hole = Input::Reading(hole::in_place_of(&first.reading));
        let mut sum: Option<NumberedReading> = None;
        for of_one_meter in by_meter.values() {
            let chosen = match self.choose(of_one_meter) {
                Ok(chosen) => chosen,
                Err(dissenter) => {
                    next(dissenter.line, Err(self.objection(of_one_meter[0])))?;
                    return next(first.line, Ok(&hole));
                }
            };
            match &mut sum {
                None => sum = Some(NumberedReading { line: chosen.line, reading: chosen.reading.clone() }),
                Some(sum) if sum.reading.sample.energy_unit == chosen.reading.sample.energy_unit => {
                    add(&mut sum.reading, &chosen.reading);
                }
                Some(_) => {
                    next(
                        chosen.line,
                        Err(Invalid::field("energy_unit", "differs from that of the interval's other meter")),
                    )?;
                    return next(first.line, Ok(&hole));
                }
            }
        }
        match sum {
            Some(sum) => next(sum.line, Ok(&Input::Reading(sum.reading))),
            None => next(first.line, Ok(&hole)),
        }
    }

    /// Of at least one row, the one that counts. If nothing tells which that is, one that differs from the first.
    fn choose<'r>(self, rows: &[&'r NumberedReading]) -> Result<&'r NumberedReading, &'r NumberedReading> {
        let rank = |row: &NumberedReading| {
            // An export that gives every day the same rows fills those of the hour that spring skips with zeros.
            let is_filler =
                rows.len() > 1 && has_only_zeros(&row.reading) && self.clock_changes_at(row.reading.sample.time);
            (row.reading.sample.revision, !is_filler)
        };
        let best = rows.iter().map(|row| rank(row)).max();
        let contenders: Vec<&NumberedReading> = rows.iter().copied().filter(|row| Some(rank(row)) == best).collect();
        let first = contenders[0];
        match (contenders.iter().find(|row| !have_same_values(&row.reading, &first.reading)), self.repeats) {
            (None, _) | (_, Some(Repeats::First)) => Ok(first),
            (_, Some(Repeats::Last)) => Ok(contenders[contenders.len() - 1]),
            (Some(dissenter), None) => Err(dissenter),
        }
    }

    fn objection(self, first: &NumberedReading) -> Invalid {
        let next_hour = (first.reading.sample.time + HOUR).floor(HOUR);
        let way_on = if self.clock_changes_at(next_hour) || self.clock_changes_at(first.reading.sample.time) {
            "if they are the two passes of the autumn hour, sort the rows as they happened, or give their offsets"
        } else {
            "--repeats first or last says which counts, and --where HEADER=VALUE picks one kind of row"
        };
        Invalid::field(
            "time",
            format!("line {} has another value for this interval, so it is left unmeasured; {way_on}", first.line),
        )
    }

    fn clock_changes_at(self, time: Time) -> bool {
        let offset_at = |time: Time| self.zone.offset_from_utc_datetime(&time.utc().naive_utc()).fix();
        offset_at(time - SECOND) != offset_at(time)
    }
}

fn have_same_values(one: &Reading<'_>, other: &Reading<'_>) -> bool {
    one.sample.energy_unit == other.sample.energy_unit
        && Field::REGISTERS.iter().all(|field| one.sample.get(*field) == other.sample.get(*field))
}

fn add(sum: &mut Reading<'_>, other: &Reading<'_>) {
    for field in Field::REGISTERS {
        if let Some((Fixed(so_far), Fixed(more))) = sum.sample.get(field).zip(other.sample.get(field)) {
            sum.sample.set(field, Fixed(so_far.saturating_add(more)));
        }
    }
}
