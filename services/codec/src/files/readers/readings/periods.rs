//! Rows that give both ends of a period of whole days, as a list of invoices does.
//!
//! Such periods differ in length, so the rows around one cannot tell where it ends. Its last date is either its last
//! day, or the first day of the next.

use crate::files::error::RowError;
use crate::files::grid::row::Row;
use crate::files::table::layout::Table;
use crate::files::table::notation::Notation;
use crate::files::table::qualifiers::{names_a_start, names_an_end};
use crate::files::table::role::Role;
use crate::files::table::survey::Survey;
use crate::files::table::survey::sample::SampledRow;
use crate::files::table::survey::times::shown;
use crate::files::values::phrase::Phrase;
use crate::files::values::written_time::{Moment, is_time};
use chrono::{Datelike, NaiveDate, NaiveTime, TimeDelta};
use meterflow_model::Invalid;
use std::collections::BTreeSet;

pub struct Periods {
    start_column: usize,
    end_column: usize,
    includes_last_date: bool,
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub struct Period {
    pub start: NaiveDate,
    /// The first day that is not in it.
    pub end: NaiveDate,
}

impl Periods {
    /// `None` if the table has no such two columns.
    pub fn of(table: &Table<'_>, survey: &Survey, notation: &mut Notation<'_>) -> Option<Self> {
        if table.time.has_separate_time() {
            return None;
        }
        let start_column = sole_column(table, survey, names_a_start)?;
        let end_column = sole_column(table, survey, names_an_end)?;
        let mut periods = Self { start_column, end_column, includes_last_date: false };
        let mut written = Vec::new();
        for sampled in &survey.sample {
            written.push(periods.as_written(notation, sampled.line, &sampled.row).ok()?);
        }
        periods.includes_last_date = includes_last_date(&written);
        Some(periods)
    }

    /// Whether a register that is read at a row's time is read at the end of its last day.
    pub fn end_with_their_last_date(&self, table: &Table<'_>) -> bool {
        let is_timed_by_end =
            [Role::Time, Role::Date].iter().any(|role| table.header.column(*role) == Some(self.end_column));
        self.includes_last_date && is_timed_by_end
    }

    /// A day that two periods count cannot be given to either. `series` has its rows in order of time.
    pub fn check_none_overlap(&self, notation: &mut Notation<'_>, series: &[&SampledRow]) -> Result<(), String> {
        let mut periods: Vec<(Period, usize)> = series
            .iter()
            .filter_map(|sampled| Some((self.period(notation, sampled.line, &sampled.row).ok()?, sampled.line)))
            .collect();
        periods.sort();
        for pair in periods.windows(2) {
            let [(one, line), (next, next_line)] = pair else { continue };
            if next.start < one.end && next != one {
                return Err(format!(
                    "the periods of lines {line} and {next_line} both count {}; correct their dates",
                    next.start
                ));
            }
        }
        Ok(())
    }

    pub fn note(&self, table: &Table<'_>) -> String {
        let [start, end] = [self.start_column, self.end_column].map(|column| table.header.describe(column));
        let side = if self.includes_last_date { "end" } else { "start" };
        format!("each row counts from the start of {start} to the {side} of {end}")
    }

    pub fn period(&self, notation: &mut Notation<'_>, line: usize, row: &Row) -> Result<Period, RowError> {
        let Period { start, end } = self.as_written(notation, line, row)?;
        let end = if self.includes_last_date { end + TimeDelta::days(1) } else { end };
        if end <= start {
            return Err(Invalid::field(Role::Time, "the period ends before it starts").into());
        }
        Ok(Period { start, end })
    }

    fn as_written(&self, notation: &mut Notation<'_>, line: usize, row: &Row) -> Result<Period, RowError> {
        let mut date_in = |column: usize| match notation.moment(line, row.cell(column), Role::Time)? {
            moment @ Moment::Local(local) if local.time() == NaiveTime::MIN => Ok(shown(moment).date()),
            _ => Err(RowError::from(Invalid::field(Role::Time, "has a time of day, unlike the other rows"))),
        };
        Ok(Period { start: date_in(self.start_column)?, end: date_in(self.end_column)? })
    }
}

fn sole_column(table: &Table<'_>, survey: &Survey, is_named_so: fn(&Phrase) -> bool) -> Option<usize> {
    let header = &table.header;
    let of_the_time = [Role::Time, Role::Date].into_iter().filter_map(|role| header.column(role));
    let first = &survey.sample.first()?.row;
    // A register can look like a spreadsheet's day number.
    let holds_dates = |column: usize| is_time(first.cell(column)) && !survey.columns[column].is_numeric();
    let mut columns = of_the_time
        .chain(header.free_columns())
        .filter(|column| is_named_so(header.phrase(*column)) && holds_dates(*column));
    columns.next().filter(|_| columns.next().is_none())
}

fn includes_last_date(written: &[Period]) -> bool {
    let starts: BTreeSet<NaiveDate> = written.iter().map(|period| period.start).collect();
    let followed_after =
        |days| written.iter().filter(|period| starts.contains(&(period.end + TimeDelta::days(days)))).count();
    let has_single_days = 2 * written.iter().filter(|period| period.start == period.end).count() > written.len();
    let end_with_months = written.iter().all(|period| (period.end + TimeDelta::days(1)).day() == 1);
    match followed_after(1).cmp(&followed_after(0)) {
        _ if has_single_days => true,
        std::cmp::Ordering::Equal => end_with_months,
        ordering => ordering.is_gt(),
    }
}
