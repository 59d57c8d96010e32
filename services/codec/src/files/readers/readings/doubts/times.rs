//! Checks that a row's time is read whole, and as the end of its interval that it is.

use super::hints::{candidate, listed, time_is_named};
use crate::files::options::IntervalStamp;
use crate::files::table::header_search::names_times_of_day;
use crate::files::table::layout::Table;
use crate::files::table::qualifiers::{names_a_start, names_an_end};
use crate::files::table::role::Role;
use crate::files::table::survey::Survey;
use crate::files::table::survey::sample::SampledRow;
use crate::files::values::time_of_day::holds_a_time_of_day;
use meterflow_model::time::{DAY, HOUR};

const MANY_SERIES: usize = 1000;

pub fn check(table: &Table<'_>, survey: &Survey) -> Result<(), String> {
    check_time_of_day(table, survey)?;
    check_stamp(table)
}

/// Rows that have their hour in a column that is not known would all be read as midnight.
fn check_time_of_day(table: &Table<'_>, survey: &Survey) -> Result<(), String> {
    let header = &table.header;
    let is_settled = table.options.given_column(Role::Time.name()) == Some("");
    if survey.times.after_midnight > 0 || table.time.has_separate_time() || is_settled || survey.sample.is_empty() {
        return Ok(());
    }
    let holds_times = |column: &usize| {
        let is_of_another_event = header.phrase(*column).has("max* min* peak spick* szczyt* duration sunrise sunset");
        !is_of_another_event && survey.sample.iter().all(|sampled| holds_a_time_of_day(sampled.row.cell(*column)))
    };
    let columns: Vec<usize> = header.free_columns().filter(holds_times).collect();
    if columns.is_empty() {
        return Ok(());
    }
    let Some(date) = header.column(Role::Date).or(header.column(Role::Time)) else {
        return Ok(());
    };
    Err(format!(
        "its rows have a date, and a time of day in a column that is not known; give `--column date={} --column time=N` \
         with {}, or no N to read the dates alone",
        header.flag_value(date),
        listed(columns.iter().map(|column| candidate(table, *column)))
    ))
}

/// The wrong end would move every value by one interval.
fn check_stamp(table: &Table<'_>) -> Result<(), String> {
    let is_start = time_is_named(table, names_a_start);
    let is_end = time_is_named(table, names_an_end);
    let meant = match table.options.intervals {
        _ if table.time.has_ranges() => return Ok(()),
        Some(IntervalStamp::Start) if is_end && !is_start => IntervalStamp::End,
        Some(IntervalStamp::End) if is_start && !is_end => IntervalStamp::Start,
        _ => return Ok(()),
    };
    Err(format!(
        "the header says that a row's time is its interval's {meant}; \
         give `--intervals {meant}`, or --trust-columns if the header is wrong"
    ))
}

/// A few rows may be the only ones that needed correcting, and each would be stretched as far as the next.
pub fn check_length_is_told(table: &Table<'_>, series: &[Vec<&SampledRow>]) -> Result<(), String> {
    /// Fewer rows than this show no rhythm.
    const TELLING_ROWS: usize = 6;
    // In a long file with many series, the sample has few rows of each.
    if series.iter().map(Vec::len).sum::<usize>() >= TELLING_ROWS * series.len().min(MANY_SERIES) {
        return Ok(());
    }
    let steps = series.iter().flat_map(|rows| rows.windows(2)).map(|pair| pair[1].clock_millis - pair[0].clock_millis);
    let Some(shortest) = steps.filter(|step| *step > 0).min() else { return Ok(()) };
    let is_usual = shortest <= HOUR || matches!((shortest + HOUR) / DAY, 1 | 28..=31 | 89..=92 | 365 | 366);
    let is_a_correction = table.options.revision.is_some_and(|revision| revision > 0);
    if is_usual && !is_a_correction {
        return Ok(());
    }
    Err("its few rows do not tell how long an interval is; give --interval-length, as in 15min, 1h, 1d or 1month, \
         or --trust-columns if each interval reaches to the next row"
        .into())
}

/// Each of such columns would pass for a whole day's value, or for a meter.
pub fn check_rows_have_one_time(table: &Table<'_>) -> Result<(), String> {
    let header = &table.header;
    let is_of_a_time = |column: usize| header.names[column].contains(|c: char| c.is_ascii_digit());
    let takes_a_total = header.number_columns().into_iter().any(|column| !is_of_a_time(column));
    let are_numbered_meters =
        table.options.point_columns.is_some() && !header.names.iter().any(|name| name.contains(':'));
    if takes_a_total || are_numbered_meters || !names_times_of_day(header.names.iter().map(String::as_str)) {
        return Ok(());
    }
    Err("it has a column for each time of day, and such a table is not read; export a row for each interval, \
         or name a column of daily totals with --column energy=HEADER or --column volume=HEADER"
        .into())
}

/// Why a table that has months and no days is refused. `None` if each row is a month, whose values are summed.
pub fn lacks_days(table: &Table<'_>, survey: &Survey) -> Option<String> {
    let header = &table.header;
    let holds_days = |column: &usize| {
        let is_day = |text: &str| text.parse().is_ok_and(|day: u8| (1..=31).contains(&day));
        survey.sample.iter().all(|sampled| is_day(sampled.row.cell(*column)))
    };
    let same_series = |one: usize, other: usize| {
        let [one, other] = [one, other].map(|index| &survey.sample[index]);
        let point = header.column(Role::Point).or(header.column(Role::Meter));
        one.clock_millis == other.clock_millis && point.is_none_or(|point| one.row.cell(point) == other.row.cell(point))
    };
    let repeats_a_month = (1..survey.sample.len()).any(|index| same_series(index - 1, index));
    let days: Vec<usize> = header.free_columns().filter(holds_days).collect();
    if repeats_a_month && !days.is_empty() {
        let candidates = listed(days.iter().map(|column| candidate(table, *column)));
        return Some(format!(
            "a month has many rows, and no column is known to hold the day; give --column day=N with {candidates}"
        ));
    }
    (table.options.intervals != Some(IntervalStamp::Start)).then(|| {
        "its rows have a month and no day; if they hold each month's consumption, give `--intervals start`".into()
    })
}
