//! Finds a table of measured values in a grid, and picks its reader: that of readings, or that of weather.

use super::readings::ReadingsTable;
use super::weather::{self, WeatherLayout};
use crate::files::error::FileError;
use crate::files::grid::Grid;
use crate::files::grid::row::NumberedRow;
use crate::files::options::Options;
use crate::files::sink::{Listener, Sink};
use crate::files::table::header::Header;
use crate::files::table::layout::Table;
use crate::files::table::{header_check, header_search, missing_time};

/// What a table holds. Each has its reader.
pub enum Recognised<'a> {
    Readings(ReadingsTable<'a>),
    Weather(Table<'a>, WeatherLayout),
}

/// `head` is not empty.
pub fn recognise<'a>(
    grid: &'a Grid<'a>,
    head: Vec<NumberedRow>,
    options: &'a Options,
) -> Result<Recognised<'a>, FileError> {
    let mut header = find_header(&head, options)?;
    let layout = WeatherLayout::of(&mut header, options)?;
    header_check::check(&header, options).map_err(|cause| header.refusal(cause))?;
    if !header.has_time() {
        missing_time::find(&mut header, &head).map_err(|cause| header.refusal(cause))?;
    }
    let table = Table::new(grid, head, header, options);
    let Some(layout) = layout else { return Ok(Recognised::Readings(ReadingsTable::new(table)?)) };
    match options.flags_for_readings().next() {
        Some(flag) => Err(table.header.refusal(format!("it is taken for weather, and {flag} is only for readings"))),
        None => Ok(Recognised::Weather(table, layout)),
    }
}

fn find_header(head: &[NumberedRow], options: &Options) -> Result<Header, FileError> {
    let first = &head[0];
    let header = weather::imgw_header(head, options)?
        .or_else(|| header_search::best_header(head, options))
        .or_else(|| header_search::header_above_data(head, options));
    header.ok_or_else(|| {
        let cause = "it is not JSON or TOML, and has no header such as point,time,energy,energy_unit; \
                     `meterflow import --column FIELD=NUMBER` names the columns";
        FileError::at_line(first.line, cause)
    })
}

pub fn read(recognised: &Recognised<'_>, listener: &dyn Listener, sink: &mut Sink<'_>) -> Result<(), FileError> {
    let note_columns = |table: &Table<'_>| {
        for note in table.header.notes(table.options) {
            listener.note(&note);
        }
    };
    match recognised {
        Recognised::Readings(readings) => {
            note_columns(&readings.table);
            readings.read(listener, sink)
        }
        Recognised::Weather(table, layout) => {
            // The columns of a month's days have no role, and would be listed as not used.
            if *layout != WeatherLayout::MonthInARow {
                note_columns(table);
            }
            weather::read(table, *layout, listener, sink)
        }
    }
}
