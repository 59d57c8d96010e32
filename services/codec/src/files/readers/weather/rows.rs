//! What each row of weather adds to its station's days.

use super::days::{Day, Days, StationDay};
use super::layout::{WeatherLayout, column_of_day};
use super::station::Station;
use crate::files::error::{FileError, RowError};
use crate::files::grid::row::Row;
use crate::files::sink::{Listener, Sink, hand_over};
use crate::files::table::data_rows::{self, RowReader};
use crate::files::table::layout::Table;
use crate::files::table::notation::Notation;
use crate::files::table::role::Role;
use crate::files::values::written_time::Moment;
use chrono::{NaiveDate, NaiveTime, TimeDelta, Timelike};
use meterflow_model::reading::parse_bool;
use meterflow_model::{Fixed, Invalid};

/// The quality of a value that was not measured.
const CHMI_MISSING: &str = "4";
const IMGW_MISSING: &str = "8";
/// ČHMÚ's element of the air's temperature.
const TEMPERATURE_ELEMENT: &str = "T";
/// ČHMÚ's column that names a value's term, such as `07:00`, or has `AVG` for the mean.
const TERM_COLUMN: &str = "vtype";

/// Only the rows that are rejected go to `sink`.
pub fn gather_days(
    table: &Table<'_>,
    layout: WeatherLayout,
    station: &Station,
    listener: &dyn Listener,
    sink: &mut Sink<'_>,
) -> Result<Days, FileError> {
    let number_columns = match layout {
        WeatherLayout::MonthInARow => (0..table.header.names.len()).collect(),
        WeatherLayout::Dated { .. } => table.header.number_columns(),
    };
    let notation = Notation::new(table, number_columns);
    let term_column = table.header.find_column(TERM_COLUMN);
    let mut rows = Rows { table, layout, station, term_column, notation, days: Days::new(), sink };
    data_rows::read(table, listener, &mut rows)?;
    Ok(rows.days)
}

struct Rows<'a, 's> {
    table: &'a Table<'a>,
    layout: WeatherLayout,
    station: &'a Station,
    term_column: Option<usize>,
    notation: Notation<'a>,
    days: Days,
    sink: &'a mut Sink<'s>,
}

/// What a row's temperature is of.
struct Observation {
    date: NaiveDate,
    term: Term,
}

#[derive(PartialEq)]
enum Term {
    DailyMean,
    /// `None` if it is no whole hour.
    Hour(Option<u32>),
}

impl RowReader for Rows<'_, '_> {
    fn read_row(&mut self, line: usize, row: &Row) -> Result<(), RowError> {
        match self.layout {
            WeatherLayout::MonthInARow => self.read_month(line, row),
            WeatherLayout::Dated { temperature_column } => self.read_dated(line, row, temperature_column),
        }
    }

    fn reject(&mut self, line: usize, cause: Invalid) -> Result<(), FileError> {
        hand_over(self.sink, line, Err(cause))
    }
}

impl Rows<'_, '_> {
    /// Empty if no column has the role.
    fn cell<'r>(&self, row: &'r Row, role: Role) -> &'r str {
        self.table.header.column(role).map_or("", |column| row.cell(column))
    }

    fn read_month(&mut self, line: usize, row: &Row) -> Result<(), RowError> {
        let number_of = |role| self.cell(row, role).parse::<u16>().map_err(|_| Invalid::field(role, "is not a number"));
        let year = number_of(Role::Year)?;
        let month = number_of(Role::Month)?;
        // A column of stations is not read in this layout. With no other name, the model rejects the days.
        let station = self.station.sole_name().unwrap_or("");
        for day in 1..=31 {
            if let Some(column) = column_of_day(&self.table.header, day)
                && let Some(date) = NaiveDate::from_ymd_opt(year.into(), month.into(), day)
            {
                let mean = self.notation.number(line, row, column, Role::MeanTemp)?.map(|cell| cell.value);
                let key = StationDay { station: station.to_owned(), date: date.into() };
                self.days.insert(key, Day { line, mean, ..Day::default() });
            }
        }
        Ok(())
    }

    fn read_dated(&mut self, line: usize, row: &Row, temperature_column: usize) -> Result<(), RowError> {
        let moment = self.notation.moment(line, &self.table.time.text(row), Role::Date)?;
        let Some(station) = self.station.of_row(row) else { return Ok(()) };
        if !["", TEMPERATURE_ELEMENT].contains(&self.cell(row, Role::Element)) {
            return Ok(());
        }
        let temperature = self.temperature(line, row, temperature_column)?;
        let heating = match self.cell(row, Role::Heating) {
            "" => None,
            text => Some(parse_bool(text).map_err(|cause| Invalid::field(Role::Heating, cause))?),
        };
        let Observation { date, term } = self.observation(row, moment);

        let day = self.days.entry(StationDay { station: station.to_owned(), date: date.into() }).or_default();
        day.line = line;
        day.heating = heating;
        match term {
            Term::DailyMean if day.mean.zip(temperature).is_some_and(|(known, new)| known != new) => {
                let cause = format!(
                    "{date} has more than one mean temperature; \
                     a day needs one row, which --where HEADER=VALUE can pick"
                );
                return Err(FileError::at_line(line, cause).into());
            }
            Term::DailyMean => day.mean = temperature.or(day.mean),
            Term::Hour(Some(7)) => day.at_7 = temperature,
            Term::Hour(Some(14)) => day.at_14 = temperature,
            Term::Hour(Some(21)) => day.at_21 = temperature,
            Term::Hour(_) => day.has_other_hours = true,
        }
        Ok(())
    }

    /// `None` if it was not measured.
    fn temperature(&mut self, line: usize, row: &Row, column: usize) -> Result<Option<Fixed>, RowError> {
        let Some(cell) = self.notation.number(line, row, column, Role::MeanTemp)? else { return Ok(None) };
        let missing = if self.table.header.is_in_file() { CHMI_MISSING } else { IMGW_MISSING };
        // It may be written as `4.0`.
        let quality = self.cell(row, Role::Quality).trim_end_matches('0').trim_end_matches('.');
        Ok(if quality != missing && cell.value.within_limit() { Some(cell.value) } else { None })
    }

    fn observation(&self, row: &Row, moment: Moment) -> Observation {
        let (shown, is_utc) = match moment {
            Moment::Local(local) => (local, false),
            Moment::Instant(time) => (time.utc().naive_utc(), true),
        };
        let has_only_means = self.table.header.has(Role::MeanTemp);
        if let Some(column) = self.term_column {
            let term = match row.cell(column) {
                text if has_only_means || text == "AVG" => Term::DailyMean,
                text => Term::Hour(text.split(':').next().and_then(|hour| hour.parse().ok())),
            };
            return Observation { date: shown.date(), term };
        }
        if has_only_means || shown.time() == NaiveTime::MIN {
            // A local midnight with its offset is the evening before in UTC.
            let within_the_day = if is_utc { shown + TimeDelta::hours(3) } else { shown };
            return Observation { date: within_the_day.date(), term: Term::DailyMean };
        }
        // ČHMÚ stamps a term in UTC, an hour behind the term's own clock.
        let hour = if shown.minute() == 0 { Some(shown.hour() + u32::from(is_utc)) } else { None };
        Observation { date: shown.date(), term: Term::Hour(hour) }
    }
}
