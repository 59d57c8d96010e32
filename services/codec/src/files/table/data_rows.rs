//! Hands a table's rows of data to a reader, and decides what becomes of those that it cannot read.

use super::layout::Table;
use super::non_data::{holds_no_data, opens_another_table};
use super::role::Role;
use crate::files::error::{FileError, NO_ROW_IS_KEPT, RowError};
use crate::files::grid::row::Row;
use crate::files::sink::Listener;
use meterflow_model::Invalid;
use meterflow_model::invalid::quoted;
use std::ops::ControlFlow;

/// So many of the rows that hold no data get a note each.
const MAX_NOTED_ROWS: u64 = 5;

/// Makes inputs of a table's rows.
pub trait RowReader {
    /// A row that fails here comes back through `reject`, unless it was never meant as data.
    fn read_row(&mut self, line: usize, row: &Row) -> Result<(), RowError>;
    fn reject(&mut self, line: usize, cause: Invalid) -> Result<(), FileError>;
}

#[inline]
pub fn read(table: &Table<'_>, listener: &dyn Listener, reader: &mut impl RowReader) -> Result<(), FileError> {
    let mut pass = Pass { table, listener, reader, kept: 0, filtered_out: 0, passed_over: 0, possible_total: None };
    table.grid.visit_rows(listener, |line, row| {
        if line > table.header.last_line {
            pass.visit(line, row)?;
        }
        Ok(ControlFlow::Continue(()))
    })?;
    pass.finish()
}

struct Pass<'a, R> {
    table: &'a Table<'a>,
    listener: &'a dyn Listener,
    reader: &'a mut R,
    kept: u64,
    filtered_out: u64,
    passed_over: u64,
    possible_total: Option<PossibleTotal>,
}

/// A lone row with no time. It is a total if no data follows it, and is rejected otherwise.
struct PossibleTotal {
    line: usize,
    cause: Invalid,
    first_cell: String,
}

impl<R: RowReader> Pass<'_, R> {
    #[inline]
    fn visit(&mut self, line: usize, row: Result<&Row, Invalid>) -> Result<(), FileError> {
        let row = match row {
            Ok(row) => row,
            Err(cause) => {
                self.kept += 1;
                return self.reject(line, cause);
            }
        };
        match self.read_row(line, row) {
            Ok(()) if self.possible_total.is_some() && !row.is_blank() => self.reject_possible_total(),
            Ok(()) => Ok(()),
            Err(RowError::Rejected(cause)) => self.judge_unread_row(line, row, cause),
            Err(RowError::File(error)) => Err(error),
        }
    }

    #[inline]
    fn read_row(&mut self, line: usize, row: &Row) -> Result<(), RowError> {
        if row.size_bytes() == 0 {
            return Ok(());
        }
        if !self.table.keeps(row) {
            self.filtered_out += 1;
            return Ok(());
        }
        if row.width() > self.table.header.names.len() {
            self.check_extra_cells(row)?;
        }
        self.kept += 1;
        self.reader.read_row(line, row)
    }

    /// Empty cells beyond the header are harmless, if the other rows have them too. A sheet's cells cannot shift.
    fn check_extra_cells(&self, row: &Row) -> Result<(), Invalid> {
        let header_width = self.table.header.names.len();
        let has_shifted = row.width() > self.table.width || row.cells().skip(header_width).any(|text| !text.is_empty());
        if has_shifted && self.table.grid.delimiter().is_some() {
            return Err(Invalid::new(format!(
                "the row has {} cells, and the header {header_width}; a value with the delimiter in it needs quotes",
                row.width()
            )));
        }
        Ok(())
    }

    #[cold]
    fn judge_unread_row(&mut self, line: usize, row: &Row, cause: Invalid) -> Result<(), FileError> {
        if self.kept > 1 && opens_another_table(self.table, row) {
            let cause = "a table with another header starts here; give each table a file of its own";
            return Err(FileError::at_line(line, cause));
        }
        let first_cell = row.filled_cells().next();
        if holds_no_data(self.table, line, row) {
            if let Some(first_cell) = first_cell {
                self.pass_over(line, first_cell);
            }
            return Ok(());
        }
        if self.may_be_total(row) {
            self.possible_total = Some(PossibleTotal { line, cause, first_cell: first_cell.unwrap_or("").to_owned() });
            return Ok(());
        }
        self.reject(line, cause)
    }

    /// A total has at least two rows above it. Where rows name their point, `holds_no_data` has already told.
    fn may_be_total(&self, row: &Row) -> bool {
        self.possible_total.is_none()
            && self.kept > 2
            && !self.table.header.has(Role::Point)
            && self.table.time.text(row).is_empty()
    }

    fn reject(&mut self, line: usize, cause: Invalid) -> Result<(), FileError> {
        self.reject_possible_total()?;
        self.reader.reject(line, cause)
    }

    fn reject_possible_total(&mut self) -> Result<(), FileError> {
        match self.possible_total.take() {
            Some(row) => self.reader.reject(row.line, row.cause),
            None => Ok(()),
        }
    }

    fn pass_over(&mut self, line: usize, first_cell: &str) {
        self.passed_over += 1;
        if self.passed_over <= MAX_NOTED_ROWS {
            self.listener.note(&format!("line {line} is passed over, as it holds no data: {}", quoted(first_cell)));
        }
    }

    fn finish(mut self) -> Result<(), FileError> {
        if let Some(total) = self.possible_total.take() {
            self.pass_over(total.line, &total.first_cell);
        }
        if self.filtered_out > 0 {
            if self.kept == 0 {
                return Err(FileError::at_line(self.table.header.last_line, NO_ROW_IS_KEPT));
            }
            self.listener.note(&format!("{} rows are left out by --where", self.filtered_out));
        }
        Ok(())
    }
}
