//! Rows of cells, from delimited text, a sheet or Parquet. They can be gone through more than once.

mod cell_format;
mod merged;
pub mod parquet;
pub mod row;
pub mod splitter;
#[cfg(test)]
mod tests;
pub mod workbook;

use crate::files::bytes::charset::NOT_UTF8;
use crate::files::bytes::stored::Stored;
use crate::files::bytes::stream::Stream;
use crate::files::error::FileError;
use crate::files::sink::{Listener, SILENT};
use encoding_rs::Encoding;
use meterflow_model::Invalid;
use meterflow_model::limits::RECORD_BYTES;
use parquet::Parquet;
use row::{NumberedRow, Row};
use splitter::{Found, Splitter};
use std::borrow::Cow;
use std::ops::ControlFlow;
use workbook::Sheet;

/// So many rows are kept in memory, and studied before the grid is read.
const HEAD_ROWS: usize = 2000;
/// The memory that a cell takes beside its text.
const CELL_OVERHEAD_BYTES: usize = 8;

pub enum Grid<'a> {
    Text { stored: &'a Stored, delimiter: u8, charset: Option<&'static Encoding> },
    Sheet(Sheet),
    Parquet(&'a Parquet<'a>),
}

impl Grid<'_> {
    pub fn delimiter(&self) -> Option<u8> {
        match self {
            Self::Text { delimiter, .. } => Some(*delimiter),
            Self::Sheet(_) | Self::Parquet(_) => None,
        }
    }

    /// A row with the values of the merged cells that reach into it, if they start below `header_line`.
    pub fn with_merged_cells<'r>(&self, line: usize, row: &'r Row, header_line: usize) -> Cow<'r, Row> {
        let Self::Sheet(sheet) = self else { return Cow::Borrowed(row) };
        let first_below = sheet.rows.partition_point(|numbered| numbered.line <= header_line);
        sheet.merged.fill(line, row, &sheet.rows[first_below..])
    }

    /// Visits each row with its line, until `visit` breaks off. A row that cannot be cut into cells comes as `Err`.
    #[inline]
    pub fn visit_rows(
        &self,
        listener: &dyn Listener,
        mut visit: impl FnMut(usize, Result<&Row, Invalid>) -> Result<ControlFlow<()>, FileError>,
    ) -> Result<(), FileError> {
        match self {
            Self::Text { stored, delimiter, charset } => {
                visit_text(stored.text(*charset, listener)?, *delimiter, visit)
            }
            Self::Parquet(parquet) => parquet.visit_rows(listener, visit),
            Self::Sheet(sheet) => {
                for NumberedRow { line, row } in &sheet.rows {
                    if visit(*line, Ok(row))?.is_break() {
                        break;
                    }
                }
                Ok(())
            }
        }
    }

    /// Visits the sound rows, to study them. Faults are left for the reading itself to report when it gets there.
    pub fn study_rows(&self, mut visit: impl FnMut(usize, &Row) -> ControlFlow<()>) {
        _ = self.visit_rows(SILENT, |line, row| match row {
            Ok(row) => Ok(visit(line, row)),
            Err(_) => Ok(ControlFlow::Continue(())),
        });
    }

    /// The first rows that are sound and not blank.
    pub fn head(&self) -> Result<Vec<NumberedRow>, FileError> {
        let mut head = Vec::new();
        let mut size_bytes = 0;
        let outcome = self.visit_rows(SILENT, |line, row| {
            if let Ok(row) = row
                && !row.is_blank()
            {
                size_bytes += row.size_bytes() + CELL_OVERHEAD_BYTES * row.width();
                head.push(NumberedRow { line, row: row.clone() });
            }
            let is_full = head.len() >= HEAD_ROWS || size_bytes >= RECORD_BYTES;
            Ok(if is_full { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
        });
        // A fault further on is reported when the rows before it have been read.
        if head.is_empty() {
            outcome?;
        }
        Ok(head)
    }
}

#[inline]
fn visit_text(
    text: Stream<'_>,
    delimiter: u8,
    mut visit: impl FnMut(usize, Result<&Row, Invalid>) -> Result<ControlFlow<()>, FileError>,
) -> Result<(), FileError> {
    let mut splitter = Splitter::new(text, delimiter);
    let mut row = Row::default();
    while let Some(found) = splitter.read(&mut row).map_err(|error| FileError::at_line(splitter.line(), error))? {
        let checked = match found {
            Found::NotUtf8 => Err(Invalid::new(NOT_UTF8)),
            Found::RowOfSeveralLines if has_swallowed_rows(&row, delimiter) => {
                Err(Invalid::new("a quote is left open, and takes in the rows that follow"))
            }
            Found::Row | Found::RowOfSeveralLines => Ok(&row),
        };
        if visit(splitter.line(), checked)?.is_break() {
            break;
        }
    }
    Ok(())
}

/// Whether a cell of several lines has one that looks like a row of its own.
fn has_swallowed_rows(row: &Row, delimiter: u8) -> bool {
    let least_delimiters = match row.width() {
        ..=1 => 2,
        width => width - 1,
    };
    let looks_like_a_row = |line: &str| {
        line.matches(char::from(delimiter)).count() >= least_delimiters && line.contains(|c: char| c.is_ascii_digit())
    };
    row.raw_cells().any(|cell| cell.lines().skip(1).any(looks_like_a_row))
}
