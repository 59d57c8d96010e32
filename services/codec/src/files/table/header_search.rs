//! Finds the header among the titles above it and the data below.

use super::header::{Header, names_in};
use super::vocabulary::exact_role;
use crate::files::grid::row::{NumberedRow, Row};
use crate::files::options::Options;
use crate::files::values::number::starts_with_digit;
use crate::files::values::phrase::Phrase;
use crate::files::values::unit::Unit;
use crate::files::values::written_time::is_time;

/// A header is looked for in so many rows.
pub const SEARCHED_ROWS: usize = 100;
/// No cell in a row of units is as long.
const LONG_CELL_BYTES: usize = 24;

/// The first of the rows that name the most. `None` if no row names anything.
pub fn best_header(head: &[NumberedRow], options: &Options) -> Option<Header> {
    let rows = &head[..head.len().min(SEARCHED_ROWS)];
    let mut best = None;
    let mut best_score = 0;
    for (index, row) in rows.iter().enumerate() {
        let candidate = as_header(row, rows.get(index + 1), options);
        if candidate.score() > best_score {
            best_score = candidate.score();
            best = Some(candidate);
        }
    }
    best
}

/// A row of data gives a header with no names, whose columns only `--column` can pick, by number.
fn as_header(candidate: &NumberedRow, below: Option<&NumberedRow>, options: &Options) -> Header {
    let mut names = names_in(&candidate.row);
    let mut last_line = candidate.line;
    let is_data = names.iter().any(|name| starts_with_digit(name) && (name.contains(':') || is_time(name)));
    if is_data && !options.columns.is_empty() {
        last_line = candidate.line.saturating_sub(1);
    }
    if let Some(below) = below
        && is_row_of_units(&below.row)
    {
        append_units(&mut names, &below.row);
        last_line = below.line;
    }
    if is_data {
        names.fill(String::new());
    }
    Header::new(last_line, names, options)
}

fn is_row_of_units(row: &Row) -> bool {
    let could_be_unit = |text: &str| {
        !starts_with_digit(text) && text.len() < LONG_CELL_BYTES && exact_role(&Phrase::new(text)).is_none()
    };
    row.cells().any(|text| Unit::parse(text).is_some()) && row.cells().all(could_be_unit)
}

fn append_units(names: &mut [String], units: &Row) {
    for (name, unit) in names.iter_mut().zip(units.cells()) {
        if Unit::parse(unit).is_some() {
            *name = format!("{name} {unit}");
        }
    }
}
