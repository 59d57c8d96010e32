//! What each row of weather says: whose temperature, when, and whether it can be used.

use super::degrees::{is_all_nines, is_of_temperature, is_possible, stated_unit};
use super::imgw::{self, whole_part};
use super::layout::{WeatherLayout, column_of_day};
use super::quality;
use super::station::Station;
use super::term_columns::{self, TERMS};
use crate::files::error::{FileError, RowError};
use crate::files::grid::row::Row;
use crate::files::sink::{Listener, Sink, hand_over};
use crate::files::table::data_rows::{self, RowReader};
use crate::files::table::layout::Table;
use crate::files::table::notation::Notation;
use crate::files::table::role::Role;
use crate::files::values::folding::folded;
use crate::files::values::unit::Unit;
use crate::files::values::written_time::Moment;
use chrono::{NaiveDate, NaiveTime};
use meterflow_model::invalid::quoted;
use meterflow_model::reading::parse_bool;
use meterflow_model::{Fixed, Invalid};
use std::borrow::Cow;

/// ČHMÚ's qualities "poor, do not use" and "missing".
const CHMI_UNUSABLE: [&str; 2] = ["2", "4"];
const CHMI_SUSPECT: &str = "1";
/// ČHMÚ's element of the air's temperature.
const TEMPERATURE_ELEMENT: &str = "T";
/// ČHMÚ's names for the column that has a value's term, such as `07:00`, or `AVG` for the mean.
const TERM_COLUMNS: [&str; 2] = ["vtype", "timefunc"];
/// How the column after a value begins, where someone has given IMGW's file its header.
const IMGW_STATUS_NAMES: [&str; 3] = ["status pomiaru", "wstd", "wtemp"];
/// As in `2017013123`, which would otherwise be Unix time in the 2030s.
const DATE_AND_HOUR_DIGITS: usize = 10;
const END_OF_DAY: [&str; 3] = [" 24:00", "T24:00", " 24.00"];

/// One temperature.
pub struct Observation<'a> {
    pub line: usize,
    pub station: &'a str,
    pub moment: Moment,
    /// What the row itself calls its term.
    pub term: Option<&'a str>,
    /// In °C. `None` if it was not measured, or must not be used.
    pub temperature: Option<Fixed>,
    /// Whether no flag, header or cell gave its unit.
    pub is_unit_assumed: bool,
    pub is_suspect: bool,
    /// Whether a word such as `Bad` marks it.
    pub is_marked_bad: bool,
    /// Whether it is stamped 24:00, which `moment` has as the next day's midnight.
    pub ends_its_day: bool,
    pub heating: Option<bool>,
}

pub type Take<'a> = dyn FnMut(Observation<'_>) -> Result<(), RowError> + 'a;

pub struct WeatherTable<'a> {
    pub table: &'a Table<'a>,
    pub layout: WeatherLayout,
    pub station: Station,
    /// Whether the column of the temperature is the first of three terms.
    pub has_term_columns: bool,
}

impl WeatherTable<'_> {
    /// Only the rows that are rejected go to `sink`.
    pub fn read(&self, listener: &dyn Listener, sink: &mut Sink<'_>, take: &mut Take<'_>) -> Result<(), FileError> {
        let header = &self.table.header;
        let number_columns = match self.layout {
            WeatherLayout::MonthInARow => (0..header.names.len()).collect(),
            WeatherLayout::Dated { temperature_column } if self.has_term_columns => {
                (temperature_column..).take(TERMS.len()).collect()
            }
            WeatherLayout::Dated { temperature_column } => vec![temperature_column],
        };
        let mut rows = Rows {
            weather: self,
            term_column: TERM_COLUMNS.iter().find_map(|name| header.find_column(name)),
            imgw_status_column: self.imgw_status_column(),
            quality_columns: quality::columns(self.table),
            second_header_line: term_columns::second_header(self.table).map(|second| second.line),
            unit: stated_unit(self.table),
            notation: Notation::new(self.table, number_columns),
            other_element: None,
            has_temperatures: false,
            sink,
            take,
        };
        data_rows::read(self.table, listener, &mut rows)?;
        match rows.other_element {
            Some(element) if !rows.has_temperatures => Err(header.refusal(format!(
                "it has the element {}, and no row of `{TEMPERATURE_ELEMENT}`, the temperature of the air",
                quoted(&element)
            ))),
            _ => Ok(()),
        }
    }

    fn imgw_status_column(&self) -> Option<usize> {
        let header = &self.table.header;
        if !header.is_in_file() {
            return header.column(Role::Quality);
        }
        let next = header.column(Role::MeanTemp)? + 1;
        let name = folded(header.names.get(next)?);
        if IMGW_STATUS_NAMES.iter().any(|start| name.starts_with(start)) { Some(next) } else { None }
    }
}

struct Rows<'a, 's, 't> {
    weather: &'a WeatherTable<'a>,
    term_column: Option<usize>,
    imgw_status_column: Option<usize>,
    quality_columns: Vec<usize>,
    second_header_line: Option<usize>,
    unit: Option<Unit>,
    notation: Notation<'a>,
    /// The first that is not the temperature.
    other_element: Option<String>,
    has_temperatures: bool,
    sink: &'a mut Sink<'s>,
    take: &'a mut Take<'t>,
}

impl RowReader for Rows<'_, '_, '_> {
    fn read_row(&mut self, line: usize, row: &Row) -> Result<(), RowError> {
        match self.weather.layout {
            _ if self.second_header_line == Some(line) => Ok(()),
            WeatherLayout::MonthInARow => self.read_month(line, row),
            WeatherLayout::Dated { temperature_column } => self.read_dated(line, row, temperature_column),
        }
    }

    fn reject(&mut self, line: usize, cause: Invalid) -> Result<(), FileError> {
        hand_over(self.sink, line, Err(cause))
    }
}

impl Rows<'_, '_, '_> {
    /// Empty if no column has the role.
    fn cell<'r>(&self, row: &'r Row, role: Role) -> &'r str {
        self.weather.table.header.column(role).map_or("", |column| row.cell(column))
    }

    fn read_month(&mut self, line: usize, row: &Row) -> Result<(), RowError> {
        let number_of = |role| self.cell(row, role).parse::<u16>().map_err(|_| Invalid::field(role, "is not a number"));
        let year = number_of(Role::Year)?;
        let month = number_of(Role::Month)?;
        // A column of stations is not read in this layout. With no other name, the model rejects the days.
        let station = self.weather.station.sole_name().unwrap_or("");
        for day in 1..=31 {
            if let Some(column) = column_of_day(&self.weather.table.header, day)
                && let Some(date) = NaiveDate::from_ymd_opt(year.into(), month.into(), day)
            {
                let observation =
                    self.observation(line, row, column, station, Moment::Local(date.and_time(NaiveTime::MIN)))?;
                (self.take)(observation)?;
            }
        }
        Ok(())
    }

    fn read_dated(&mut self, line: usize, row: &Row, temperature_column: usize) -> Result<(), RowError> {
        let time = with_minutes(self.weather.table.time.text(row));
        let moment = self.notation.moment(line, &time, Role::Date)?;
        let Some(station) = self.weather.station.of_row(row) else { return Ok(()) };
        let element = self.cell(row, Role::Element);
        if !["", TEMPERATURE_ELEMENT].contains(&element) {
            self.other_element.get_or_insert_with(|| element.to_owned());
            return Ok(());
        }
        self.has_temperatures = true;
        let heating = match self.cell(row, Role::Heating) {
            "" => None,
            text => Some(parse_bool(text).map_err(|cause| Invalid::field(Role::Heating, cause))?),
        };
        if self.weather.has_term_columns {
            for (column, term) in (temperature_column..).zip(TERMS) {
                let observation = self.observation(line, row, column, station, moment)?;
                (self.take)(Observation { term: Some(term), heating, ..observation })?;
            }
            return Ok(());
        }
        let observation = self.observation(line, row, temperature_column, station, moment)?;
        let term = self.term_column.map(|column| row.cell(column)).filter(|term| !term.is_empty());
        let ends_its_day = END_OF_DAY.iter().any(|end| time.contains(end));
        (self.take)(Observation { term, heating, ends_its_day, ..observation })
    }

    fn observation<'r>(
        &mut self,
        line: usize,
        row: &Row,
        column: usize,
        station: &'r str,
        moment: Moment,
    ) -> Result<Observation<'r>, RowError> {
        let quality = whole_part(self.cell(row, Role::Quality));
        let is_unusable = match self.imgw_status_column {
            Some(status) => imgw::STATUSES_OF_NO_VALUE.contains(&whole_part(row.cell(status))),
            None => CHMI_UNUSABLE.contains(&quality),
        };
        let mut observation = Observation {
            line,
            station,
            moment,
            term: None,
            temperature: None,
            is_unit_assumed: self.unit.is_none(),
            is_suspect: quality == CHMI_SUSPECT && self.weather.table.header.has(Role::Element),
            is_marked_bad: self.quality_columns.iter().any(|column| quality::is_bad(row.cell(*column))),
            ends_its_day: false,
            heating: None,
        };
        if observation.is_marked_bad {
            return Ok(observation);
        }
        let cell = self.notation.number(line, row, column, Role::MeanTemp)?;
        let Some(cell) = cell.filter(|cell| !is_unusable && cell.value.within_limit()) else { return Ok(observation) };
        let unit = cell.unit.or(self.unit);
        if unit.is_some_and(|unit| !is_of_temperature(unit)) {
            return Err(
                Invalid::field(Role::MeanTemp, format!("{} is no temperature", quoted(row.cell(column)))).into()
            );
        }
        let celsius = unit.map_or(cell.value, |unit| unit.convert(cell.value));
        observation.is_unit_assumed &= cell.unit.is_none();
        if is_possible(celsius) || !is_all_nines(cell.value) {
            observation.temperature = Some(celsius);
        }
        Ok(observation)
    }
}

fn with_minutes(time: Cow<'_, str>) -> Cow<'_, str> {
    let has_only_an_hour = time.len() == DATE_AND_HOUR_DIGITS && time.bytes().all(|byte| byte.is_ascii_digit());
    if has_only_an_hour && (time.starts_with("19") || time.starts_with("20")) {
        format!("{time}00").into()
    } else {
        time
    }
}
