//! The tables of weather that are known: ČHMÚ's, IMGW's, and any with dates and means.

use crate::files::grid::row::Row;
use crate::files::options::Options;
use crate::files::table::header::{Header, NO_LINE};
use crate::files::table::role::Role;
use std::ops::RangeInclusive;

const IMGW_SHORT_WIDTH: usize = 13;

#[derive(Clone, Copy, PartialEq)]
pub enum WeatherLayout {
    /// ČHMÚ's workbooks have a row for each month, and a column for each day.
    MonthInARow,
    /// A row for each day, or for each time of day, with its temperature in this column.
    Dated { temperature_column: usize },
}

impl WeatherLayout {
    /// `None` if the table holds no weather.
    pub fn of(header: &Header, options: &Options) -> Option<Self> {
        if header.has(Role::Year) && header.has(Role::Month) && column_of_day(header, 28).is_some() {
            return Some(Self::MonthInARow);
        }
        if header.has_field() {
            return None;
        }
        let is_of_a_station = options.station.is_some() || (header.has(Role::Station) && header.has(Role::Element));
        let temperature_column = match header.column(Role::MeanTemp) {
            Some(mean) => mean,
            None if is_of_a_station => header.column(Role::Value)?,
            None => return None,
        };
        Some(Self::Dated { temperature_column })
    }
}

/// The column that is named `5` or `5.` for the fifth of the month.
pub fn column_of_day(header: &Header, day: u32) -> Option<usize> {
    header.names.iter().position(|name| name.trim_end_matches('.').parse() == Ok(day))
}

/// IMGW's daily files have no header. They begin with a station's code and name, and a date in three cells.
pub fn imgw_header(first_row: &Row, options: &Options) -> Option<Header> {
    let has_digits = |column: usize, counts: RangeInclusive<usize>| {
        let text = first_row.cell(column);
        counts.contains(&text.len()) && text.bytes().all(|byte| byte.is_ascii_digit())
    };
    let has_station_code = has_digits(0, 9..=9);
    let has_date = has_digits(2, 4..=4) && has_digits(3, 1..=2) && has_digits(4, 1..=2);
    if !has_station_code || !has_date || first_row.width() < IMGW_SHORT_WIDTH {
        return None;
    }
    // The short file of the climate stations has the mean first.
    let mean = if first_row.width() == IMGW_SHORT_WIDTH { 5 } else { 9 };
    let roles = [
        (1, Role::Station),
        (2, Role::Year),
        (3, Role::Month),
        (4, Role::Day),
        (mean, Role::MeanTemp),
        (mean + 1, Role::Quality),
    ];
    let mut names = vec![String::new(); first_row.width()];
    for (column, role) in roles {
        names[column] = role.to_string();
    }
    Some(Header::new(NO_LINE, names, options))
}
