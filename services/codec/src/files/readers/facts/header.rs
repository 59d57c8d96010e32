//! A row taken as the header of a table of facts, with what the flags say of its columns.

use super::heading::Heading;
use super::units::{Unit, words_in};
use crate::files::error::FileError;
use crate::files::grid::row::{NumberedRow, Row};
use crate::files::options::Options;
use crate::files::values::folding::folded;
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
    pub fn new(numbered: &NumberedRow, below: Option<&NumberedRow>) -> Self {
        if numbered.row.cells().any(is_spelled_date) {
            let names = vec![String::new(); numbered.row.width().min(MAX_COLUMNS)];
            let headings = names.iter().map(|_| Heading::default()).collect();
            return Self { line: numbered.line, last_line: numbered.line.saturating_sub(1), headings, names };
        }
        let names: Vec<String> = numbered.row.cells().take(MAX_COLUMNS).map(str::to_owned).collect();
        let units = below.filter(|below| is_row_of_units(&below.row));
        let heading = |(column, name): (usize, &String)| match units.map(|units| units.row.cell(column)) {
            Some(unit) if !words_in(unit).is_empty() => {
                Heading::new(&format!("{name} [{}]", unit.trim_matches(['[', ']', '(', ')'])))
            }
            _ => Heading::new(name),
        };
        let headings = names.iter().enumerate().map(heading).collect();
        Self { line: numbered.line, last_line: units.unwrap_or(numbered).line, headings, names }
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
