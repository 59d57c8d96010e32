//! Finds a table of measured values in a grid, and picks its reader: that of readings, or that of weather.

use super::readings;
use super::weather::{self, WeatherLayout};
use crate::files::error::FileError;
use crate::files::grid::Grid;
use crate::files::grid::row::NumberedRow;
use crate::files::options::{IntervalStamp, Options};
use crate::files::sink::{Listener, Sink};
use crate::files::table::header::Header;
use crate::files::table::layout::Table;
use crate::files::table::role::Role;
use crate::files::table::{header_check, header_search};

/// What a table holds. Each has its reader.
#[derive(Clone, Copy, PartialEq)]
enum Content {
    Readings,
    Weather(WeatherLayout),
}

pub struct Recognised<'a> {
    table: Table<'a>,
    content: Content,
}

pub fn recognise<'a>(
    grid: &'a Grid<'a>,
    head: Vec<NumberedRow>,
    options: &'a Options,
) -> Result<Recognised<'a>, FileError> {
    let mut header = find_header(&head, options)?;
    let weather = WeatherLayout::of(&mut header, options)?;
    header_check::check(&header, options).map_err(|cause| header.refusal(cause))?;
    let content = content_of(&header, weather)?;
    let table = Table::new(grid, head, header, options);

    let may_be_monthly =
        content == Content::Weather(WeatherLayout::MonthInARow) || options.intervals == Some(IntervalStamp::Start);
    if table.time.is_monthly() && !may_be_monthly {
        return Err(table.header.refusal(
            "its rows have a month and no day; if they hold each month's consumption, \
             give `meterflow import --intervals start`",
        ));
    }
    Ok(Recognised { table, content })
}

/// `head` is not empty.
fn find_header(head: &[NumberedRow], options: &Options) -> Result<Header, FileError> {
    let first = &head[0];
    let header = weather::imgw_header(head, options)?.or_else(|| header_search::best_header(head, options));
    header.ok_or_else(|| {
        let cause = "it is not JSON or TOML, and has no header such as point,time,energy,energy_unit; \
                     `meterflow import --column FIELD=NUMBER` names the columns";
        FileError::at_line(first.line, cause)
    })
}

fn content_of(header: &Header, weather: Option<WeatherLayout>) -> Result<Content, FileError> {
    if !header.has_time() {
        let cause = "no column is known to hold the time; name it with `meterflow import --column time=HEADER`";
        return Err(header.refusal(cause));
    }
    if let Some(layout) = weather {
        return Ok(Content::Weather(layout));
    }
    if header.has_field() || [Role::Value, Role::Void, Role::Status, Role::Tamper].iter().any(|role| header.has(*role))
    {
        return Ok(Content::Readings);
    }
    Err(header.refusal(
        "no column is known to hold a register; name one with `meterflow import --column energy=HEADER`. \
         A table of facts has the headers that `meterflow template` shows",
    ))
}

pub fn read(recognised: &Recognised<'_>, listener: &dyn Listener, sink: &mut Sink<'_>) -> Result<(), FileError> {
    let Recognised { table, content } = recognised;
    // The columns of a month's days have no role, and would be listed as not used.
    if *content != Content::Weather(WeatherLayout::MonthInARow) {
        for note in table.header.notes(table.options) {
            listener.note(&note);
        }
    }
    match content {
        Content::Readings => readings::read(table, listener, sink),
        Content::Weather(layout) => weather::read(table, *layout, listener, sink),
    }
}
