//! Finds the header among the titles above it and the data below.

use super::header::{Header, names_in};
use super::vocabulary::{exact_role, guess_role};
use crate::files::grid::row::{NumberedRow, Row};
use crate::files::options::Options;
use crate::files::values::number::starts_with_digit;
use crate::files::values::phrase::Phrase;
use crate::files::values::time_of_day::holds_a_time_of_day;
use crate::files::values::unit::Unit;
use crate::files::values::written_time::is_time;
use std::collections::BTreeSet;

/// A header is looked for in so many rows.
pub const SEARCHED_ROWS: usize = 100;
/// No cell in a row of units is as long.
const LONG_CELL_BYTES: usize = 24;

/// How well a row does as the header. Each field counts only where those above it are equal.
#[derive(Default, PartialEq, PartialOrd)]
struct Merit {
    score: usize,
    /// Columns that are given by number fit a title as well as they fit the header.
    is_right_above_data: bool,
}

/// The first of the rows that name the most. `None` if no row names anything.
pub fn best_header(head: &[NumberedRow], options: &Options) -> Option<Header> {
    let rows = &head[..head.len().min(SEARCHED_ROWS)];
    let mut best = None;
    let mut best_merit = Merit::default();
    for index in 0..rows.len() {
        let candidate = as_header(rows, index, options);
        let below = rows.iter().find(|numbered| numbered.line > candidate.last_line);
        let is_right_above_data = below.is_some_and(|below| is_data(&below.row));
        let merit = Merit { score: candidate.score(), is_right_above_data };
        if merit.score > 0 && merit > best_merit {
            best_merit = merit;
            best = Some(candidate);
        }
    }
    best
}

/// The header of a table whose names say nothing: the row above the first that has a time, or else one with no names.
pub fn header_above_data(head: &[NumberedRow], options: &Options) -> Option<Header> {
    let first = head.iter().take(SEARCHED_ROWS).position(|numbered| is_data(&numbered.row))?;
    let data = &head[first];
    Some(match first.checked_sub(1).map(|above| &head[above]) {
        Some(above) if above.row.width() >= data.row.width() => Header::new(above.line, names_in(&above.row), options),
        _ => nameless(data, options),
    })
}

/// Whether it has a time, and is no row of names such as `Date,00:15,00:30`.
fn is_data(row: &Row) -> bool {
    row.cells().any(|text| starts_with_digit(text) && (text.contains(':') || is_time(text)))
        && !names_meters(row)
        && !names_times_of_day(row.cells())
}

/// Whether these are the names of a day's hours, or of its shorter intervals, as in `00:15`, `[01:00]`, `H3` or `4`.
pub fn names_times_of_day<'a>(names: impl Iterator<Item = &'a str>) -> bool {
    /// A row of data has no more than a few times of day.
    const MANY_TIMES: usize = 10;
    let names: Vec<&str> = names.map(|name| name.trim_matches(|c: char| !c.is_ascii_digit())).collect();
    let times_of_day = names.iter().filter(|name| holds_a_time_of_day(name)).count();
    let numbers: Vec<u8> = names.iter().filter_map(|name| name.parse().ok()).collect();
    times_of_day >= MANY_TIMES
        || numbers == Vec::from_iter(1..=24)
        || numbers == Vec::from_iter(0..=23)
        || numbers == Vec::from_iter(1..=25)
}

/// Meters' serials, as the names of their columns, can look like Unix times.
fn names_meters(row: &Row) -> bool {
    let is_serial = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
    let names_the_time = || guess_role(&Phrase::new(row.cell(0))).is_some_and(|guess| guess.role.is_of_the_time());
    row.width() > 2
        && row.cells().all(|text| is_serial(text) || !is_time(text))
        && !starts_with_digit(row.cell(0))
        && names_the_time()
}

/// A row of data gives a header with no names, whose columns only `--column` can pick, by number.
fn nameless(data: &NumberedRow, options: &Options) -> Header {
    let names = vec![String::new(); names_in(&data.row).len()];
    Header::new(data.line.saturating_sub(1), names, options)
}

fn as_header(rows: &[NumberedRow], index: usize, options: &Options) -> Header {
    let candidate = &rows[index];
    if is_data(&candidate.row) {
        return nameless(candidate, options);
    }
    let mut names = names_in(&candidate.row);
    let mut last_line = candidate.line;
    match rows.get(index + 1) {
        Some(below) if is_row_of_units(&below.row) => {
            append_units(&mut names, &below.row);
            last_line = below.line;
        }
        Some(below) if is_lower_tier(&candidate.row, &below.row) => {
            names = joined_tiers(&candidate.row, &below.row);
            last_line = below.line;
        }
        _ => {}
    }
    Header::new(last_line, names, options)
}

fn is_row_of_units(row: &Row) -> bool {
    let could_be_unit = |text: &str| {
        !starts_with_digit(text) && text.len() < LONG_CELL_BYTES && exact_role(&Phrase::new(text)).is_none()
    };
    row.cells().all(could_be_unit) && row.cells().any(|text| Unit::parse(text).is_some())
}

/// A quantity's unit is appended even if it is not known, so that it is asked about.
fn append_units(names: &mut [String], units: &Row) {
    for (name, unit) in names.iter_mut().zip(units.cells()) {
        let is_of_a_quantity = || guess_role(&Phrase::new(name)).is_some_and(|guess| guess.role.is_measured());
        if Unit::parse(unit).is_some() || (unit.contains(char::is_alphabetic) && is_of_a_quantity()) {
            *name = format!("{name} [{}]", unit.trim_matches(['[', ']', '(', ')']));
        }
    }
}

/// Whether the lower row's names need the upper's, as `Counter` and `Used` do below each of `Heat` and `Water`.
fn is_lower_tier(upper: &Row, lower: &Row) -> bool {
    let names: Vec<&str> = lower.filled_cells().collect();
    let repeats_a_name = names.iter().collect::<BTreeSet<_>>().len() < names.len();
    let leaves_the_first_to_upper = lower.cell(0).is_empty() && !upper.cell(0).is_empty() && names.len() > 1;
    let has_groups = upper.cells().skip(1).any(|text| !text.is_empty());
    let has_only_names = !names.iter().any(|name| starts_with_digit(name));
    has_groups && has_only_names && (repeats_a_name || leaves_the_first_to_upper)
}

/// A merged cell has its text in its first column alone, and holds for the empty ones after it.
fn joined_tiers(upper: &Row, lower: &Row) -> Vec<String> {
    let mut names = names_in(lower);
    let mut group = "";
    for (column, name) in names.iter_mut().enumerate() {
        if !upper.cell(column).is_empty() || name.is_empty() {
            group = upper.cell(column);
        }
        if group != name {
            *name = format!("{group} {name}").trim().to_owned();
        }
    }
    names
}
