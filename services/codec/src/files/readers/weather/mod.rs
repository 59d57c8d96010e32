//! The rows of a table as daily mean temperatures.

mod days;
mod layout;
mod rows;
mod station;

pub use layout::{WeatherLayout, imgw_header};

use crate::files::error::FileError;
use crate::files::sink::{Listener, Sink};
use crate::files::table::layout::Table;
use crate::files::values::folding::folded;
use station::Station;

/// Above ČHMÚ's table of means.
const CHMI_MEAN_TITLE: &str = "prumerna denni teplota";

pub fn read(
    table: &Table<'_>,
    layout: WeatherLayout,
    listener: &dyn Listener,
    sink: &mut Sink<'_>,
) -> Result<(), FileError> {
    if layout == WeatherLayout::MonthInARow && table.options.sheet.is_none() {
        check_title(table)?;
    }
    let station = Station::of(table)?;
    let days = rows::gather_days(table, layout, &station, listener, sink)?;
    if days.is_empty() && matches!(station, Station::Picked { .. }) {
        return Err(FileError::at_line(1, "no row is of the station that --station names"));
    }
    days::hand_over_facts(days, listener, sink)
}

/// ČHMÚ lays out maxima, rain and snow as it does the means, so only the title tells them apart.
fn check_title(table: &Table<'_>) -> Result<(), FileError> {
    let has_title = table.titles().any(|title| title.len() > 3);
    if has_title && !table.titles().any(|title| folded(title).contains(CHMI_MEAN_TITLE)) {
        let cause = "its title does not say that it holds the mean daily temperature; choose the sheet with --sheet";
        return Err(FileError::at_line(table.header.last_line, cause));
    }
    Ok(())
}
