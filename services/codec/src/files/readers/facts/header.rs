//! A row taken as the header of a table of facts, with what the flags say of its columns.

use super::heading::Heading;
use super::units::{Unit, words_in};
use crate::files::error::FileError;
use crate::files::grid::row::{NumberedRow, Row};
use crate::files::options::Options;
use crate::files::values::folding::{MAX_CHARACTERS, folded};
use crate::files::values::number::starts_with_digit;
use crate::files::values::written_time::is_time;
use meterflow_model::invalid::{quoted, unknown};
use std::fmt::Display;

const MAX_COLUMNS: usize = 2000;
const LETTERS: usize = 26;

pub struct Header {
    pub line: usize,
    /// The facts start below this line, which is that of a row of units if there is one.
    pub last_line: usize,
    /// Those of the file's columns, and after them those of the constants that flags give.
    pub headings: Vec<Heading>,
    /// The cells of the header's own row.
    pub names: Vec<String>,
}

impl Header {
    /// A row of data gives a header with no names, whose columns only `--column` can pick, by number.
    pub fn new(above: Option<&NumberedRow>, numbered: &NumberedRow, below: Option<&NumberedRow>) -> Self {
        if numbered.row.cells().any(is_spelled_date) {
            let names = vec![String::new(); numbered.row.width().min(MAX_COLUMNS)];
            let headings = names.iter().map(|_| Heading::default()).collect();
            return Self { line: numbered.line, last_line: numbered.line.saturating_sub(1), headings, names };
        }
        let units = below.filter(|below| is_row_of_units(&below.row));
        let lower_tier = below.filter(|below| units.is_none() && is_lower_tier(&numbered.row, &below.row));
        let names: Vec<String> = match lower_tier {
            Some(lower) => joined_tiers(&numbered.row, &lower.row),
            None => numbered.row.cells().take(MAX_COLUMNS).map(str::to_owned).collect(),
        };
        let heading = |(column, name): (usize, &String)| {
            let unit_above = above.map(|above| above.row.cell(column)).filter(|cell| is_unit_over(cell, name));
            let name = with_unit(name, unit_above.unwrap_or(""));
            Heading::new(&with_unit(&name, units.map_or("", |units| units.row.cell(column))))
        };
        let headings = names.iter().enumerate().map(heading).collect();
        Self { line: numbered.line, last_line: units.or(lower_tier).unwrap_or(numbered).line, headings, names }
    }

    /// Follows each `--column`. One that names no column is left for `check_flags` to report.
    pub fn apply_flags<'a>(&mut self, columns: impl Iterator<Item = &'a (String, String)>) {
        for (field, wanted) in columns {
            if let Some(value) = wanted.strip_prefix('=') {
                self.headings.push(Heading::constant(field, value));
            } else if let Some(column) = self.find_column(wanted) {
                let text = &self.headings[column].text;
                self.headings[column] =
                    if field.is_empty() { Heading::left_out(text) } else { Heading::given(text, field) };
            }
        }
    }

    /// The flags must name columns that exist.
    pub fn check_flags<'a>(
        &self,
        columns: impl Iterator<Item = &'a (String, String)>,
        options: &'a Options,
    ) -> Result<(), FileError> {
        let given = columns.map(|(_, wanted)| wanted).filter(|wanted| !wanted.is_empty() && !wanted.starts_with('='));
        let filtered = options.filters.iter().map(|(wanted, _)| wanted);
        match given.chain(filtered).find(|wanted| self.find_column(wanted).is_none()) {
            Some(wanted) => Err(self.refusal(unknown("column", wanted, self.names.iter().map(String::as_str)))),
            None => Ok(()),
        }
    }

    /// A column by its name, or by its number from 1.
    pub fn find_column(&self, wanted: &str) -> Option<usize> {
        let same = self.names.iter().position(|name| !name.is_empty() && name == wanted.trim());
        let alike = || self.names.iter().position(|name| !name.is_empty() && folded(name) == folded(wanted));
        let numbered = || wanted.parse::<usize>().ok()?.checked_sub(1).filter(|column| *column < self.names.len());
        same.or_else(alike).or_else(numbered)
    }

    /// What a row has in a column, or else the column's default.
    pub fn cell<'a>(&'a self, row: &'a Row, column: usize) -> &'a str {
        let own = if column < self.names.len() { row.cell(column) } else { "" };
        match &self.headings[column].default {
            Some(default) if own.is_empty() => default,
            _ => own,
        }
    }

    pub fn is_repeated_by(&self, row: &Row) -> bool {
        self.names.iter().enumerate().all(|(column, name)| row.cell(column) == name)
    }

    /// A column for a message, such as "`Odběratel` (column B)".
    pub fn describe(&self, column: usize) -> String {
        match self.headings.get(column).map(|heading| heading.text.as_str()) {
            None | Some("") => format!("column {}", letters_of(column)),
            Some(text) if column >= self.names.len() => quoted(text),
            Some(text) => format!("{} (column {})", quoted(text), letters_of(column)),
        }
    }

    pub fn refusal(&self, cause: impl Display) -> FileError {
        FileError::at_line(self.line, cause)
    }
}

fn with_unit(name: &str, unit: &str) -> String {
    if unit.is_empty() || words_in(name).ends_with(&words_in(unit)) {
        return name.to_owned();
    }
    format!("{name} [{}]", unit.trim_matches(['[', ']', '(', ')']))
}

/// A lone letter above a header labels its column.
fn is_unit_over(cell: &str, name: &str) -> bool {
    let is_letter = matches!(cell.as_bytes(), [byte] if byte.is_ascii_alphabetic());
    !is_letter && !name.is_empty() && Unit::of_words(&words_in(cell)).is_some()
}

/// Whether `lower` divides some of the names above it, as `od` and `do` divide `Platnost`.
fn is_lower_tier(upper: &Row, lower: &Row) -> bool {
    let has = |row: &Row, column| !row.cell(column).is_empty();
    let columns = || 0..upper.width().min(MAX_COLUMNS);
    let is_divided =
        |column| has(upper, column) && has(lower, column) && !has(upper, column + 1) && has(lower, column + 1);
    let is_whole = |column| has(upper, column) && !has(lower, column);
    columns().any(is_divided) && columns().any(is_whole) && !lower.cells().any(starts_with_digit)
}

fn joined_tiers(upper: &Row, lower: &Row) -> Vec<String> {
    let mut names = Vec::new();
    let mut group = String::new();
    for column in 0..upper.width().max(lower.width()).min(MAX_COLUMNS) {
        if !upper.cell(column).is_empty() || lower.cell(column).is_empty() {
            group = upper.cell(column).chars().take(MAX_CHARACTERS).collect();
        }
        names.push(format!("{group} {}", lower.cell(column)).trim().to_owned());
    }
    names
}

fn is_row_of_units(row: &Row) -> bool {
    let mut has_a_unit = false;
    for cell in row.filled_cells() {
        let Some(unit) = Unit::of_words(&words_in(cell)) else { return false };
        has_a_unit |= unit != Unit::default();
    }
    has_a_unit
}

/// As a spreadsheet names a column: A to Z, and then AA.
fn letters_of(column: usize) -> String {
    let last = char::from(b'A' + (column % LETTERS) as u8);
    match column / LETTERS {
        0 => last.to_string(),
        before => format!("{}{last}", letters_of(before - 1)),
    }
}

/// A bare number may be a time too, but shows nothing.
pub fn is_spelled_date(cell: &str) -> bool {
    is_time(cell) && cell.split(['.', '-', '/', ' ']).count() >= 3
}
