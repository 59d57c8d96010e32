//! The rows of a table as daily mean temperatures. `docs/weather.md` lists the sources.
//!
//! `layout` finds the columns, and `rows` makes an observation of each row. A first pass judges their unit and
//! `spacing`. In the second, `daily` or `hourly` gathers the days, which become `facts`.

mod by_day;
mod clock;
mod column;
mod daily;
mod degrees;
mod facts;
mod hourly;
mod imgw;
mod layout;
mod quality;
mod rows;
mod spacing;
mod station;
mod term_columns;

pub use imgw::header as imgw_header;
pub use layout::WeatherLayout;

use crate::files::error::{FileError, NO_ROW_OF_STATION};
use crate::files::sink::{Listener, SILENT, Sink};
use crate::files::table::layout::Table;
use crate::files::table::role::Role;
use crate::files::values::folding::folded;
use clock::Clock;
use daily::DailyMeans;
use degrees::UnitCheck;
use hourly::{HourlyMeans, LEAST_COVERAGE_PERCENT};
use rows::WeatherTable;
use spacing::{Spacing, SpacingSurvey};
use station::Station;
use std::ops::ControlFlow;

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
    let has_term_columns = matches!(layout, WeatherLayout::Dated { temperature_column } if term_columns::start_at(table, temperature_column));
    if has_term_columns {
        listener.note("that column and the next two are the terms, and the mean is (T7 + T14 + 2 × T21) / 4");
    }
    let weather = WeatherTable { table, layout, station: Station::of(table)?, has_term_columns };
    let clock = Clock::of(table);
    let spacing = survey(&weather, listener)?;
    if let Some(name) = weather.station.own_name(table) {
        listener.belongs_to(name);
    }
    match spacing {
        Spacing::Finer => read_hourly(&weather, &clock, listener, sink),
        spacing => {
            let mut days = DailyMeans::new(&clock, spacing == Spacing::Daily && holds_means(&weather));
            weather.read(listener, sink, &mut |observation| days.add(&observation))?;
            check_days(&weather, &days)?;
            facts::hand_over_days(days.means(), "their mean was not measured or is not fit for use", listener, sink)
        }
    }
}

/// Refuses the means of months, and the temperatures of one hour, which look like those of days.
fn check_days(weather: &WeatherTable<'_>, days: &DailyMeans<'_>) -> Result<(), FileError> {
    let WeatherLayout::Dated { temperature_column } = weather.layout else { return Ok(()) };
    let header = &weather.table.header;
    let is_daily_by_name = header.names[temperature_column] == Role::MeanTemp.name();
    if days.are_months() && !is_daily_by_name && !weather.table.options.trusts_columns {
        return Err(header.refusal(
            "it has one row a month, and weather is needed for each day; \
             if the values are of those days alone, give `meterflow import --trust-columns`",
        ));
    }
    if weather.has_term_columns { Ok(()) } else { term_columns::refuse_one_hour(weather.table, temperature_column) }
}

fn survey(weather: &WeatherTable<'_>, listener: &dyn Listener) -> Result<Spacing, FileError> {
    let mut spacing = SpacingSurvey::default();
    let mut unit_check = UnitCheck::default();
    let mut has_rows = false;
    let mut is_unit_assumed = false;
    let mut suspect = 0;
    let mut marked_bad = 0;
    weather.read(SILENT, &mut |_, _| ControlFlow::Continue(()), &mut |observation| {
        has_rows = true;
        marked_bad += u64::from(observation.is_marked_bad);
        if let Some(temperature) = observation.temperature {
            suspect += u64::from(observation.is_suspect);
            if observation.is_unit_assumed {
                is_unit_assumed = true;
                unit_check.add(observation.line, temperature);
            }
        }
        Ok(spacing.add(&observation)?)
    })?;
    if !has_rows && matches!(weather.station, Station::Picked { .. }) {
        return Err(FileError::at_line(1, NO_ROW_OF_STATION));
    }
    // ČHMÚ's elements are in °C by definition.
    if let WeatherLayout::Dated { temperature_column } = weather.layout
        && is_unit_assumed
        && !weather.table.header.has(Role::Element)
    {
        unit_check.finish(weather.table, temperature_column)?;
    }
    if marked_bad > 0 {
        listener.note(&format!("{marked_bad} values are passed over, as their quality or status marks them as bad"));
    }
    if suspect > 0 {
        listener.note(&format!("{suspect} values are used that ČHMÚ marks as suspect, with quality 1"));
    }
    Ok(spacing.spacing)
}

/// Whether the column's name or the user says so. Otherwise one row a day, at 07:00, is only the morning's.
fn holds_means(weather: &WeatherTable<'_>) -> bool {
    let WeatherLayout::Dated { temperature_column } = weather.layout else { return true };
    let table = weather.table;
    layout::is_given(Role::MeanTemp, table.options) || column::names_a_mean(&table.header.names[temperature_column])
}

fn read_hourly(
    weather: &WeatherTable<'_>,
    clock: &Clock,
    listener: &dyn Listener,
    sink: &mut Sink<'_>,
) -> Result<(), FileError> {
    listener.note(&format!(
        "the temperatures are averaged over each day of {} that they cover to {LEAST_COVERAGE_PERCENT} %; \
         --zone names another zone",
        clock.days
    ));
    let mut days = HourlyMeans::new(clock);
    weather.read(listener, sink, &mut |observation| days.add(&observation))?;
    if days.impossible > 0 {
        listener.note(&format!("{} values are passed over, as no air has such a temperature", days.impossible));
    }
    let doubt = "are used, though the value stands still or jumps to 0 as a faulty sensor's does";
    facts::note_days(&Vec::from_iter(days.doubtful_days()), doubt, listener);
    let cut = "are averaged without their first or last hours, which this file lacks; other files are not joined to it";
    facts::note_days(&Vec::from_iter(days.cut_days()), cut, listener);
    let why_no_mean = format!("their values in this file cover under {LEAST_COVERAGE_PERCENT} % of them, or are all 0");
    facts::hand_over_days(days.means(), &why_no_mean, listener, sink)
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
