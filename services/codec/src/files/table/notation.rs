//! A table's decimal mark and order of dates. What one cell leaves open is settled from the whole of its column.
//!
//! The first rows are nearly always enough. The whole file is gone through only when a cell in doubt turns up.

use super::layout::Table;
use super::role::Role;
use crate::files::error::{FileError, RowError};
use crate::files::grid::row::Row;
use crate::files::values::date_order::{DateOrder, DateOrders};
use crate::files::values::number::{DecimalMark, Number, WrittenNumber, says_no_value};
use crate::files::values::unit::Unit;
use crate::files::values::written_time::{Moment, WrittenTime};
use meterflow_model::invalid::quoted;
use meterflow_model::{Fixed, Invalid, Time};
use std::ops::ControlFlow;

pub struct Notation<'a> {
    table: &'a Table<'a>,
    number_columns: Vec<usize>,
    /// For each column of the table.
    proven_marks: Vec<ProvenMarks>,
    /// For each `DateOrder`, how many dates it cannot read.
    unreadable_dates: [u64; DateOrder::ALL.len()],
    has_studied_all_rows: bool,
    /// Whether the file looks to be from a place where a point marks thousands.
    is_continental: bool,
    /// Rows come in runs with one time, which is parsed only once.
    last_time_text: String,
    last_moment: Option<Moment>,
}

/// A cell's number, and the unit that follows it there.
pub struct CellNumber {
    pub value: Fixed,
    pub unit: Option<Unit>,
}

/// Which decimal marks some cell has proven.
#[derive(Clone, Copy, Default)]
struct ProvenMarks {
    point: bool,
    comma: bool,
}

impl ProvenMarks {
    fn add(&mut self, mark: DecimalMark) {
        match mark {
            DecimalMark::Point => self.point = true,
            DecimalMark::Comma => self.comma = true,
        }
    }

    fn union(self, other: Self) -> Self {
        Self { point: self.point || other.point, comma: self.comma || other.comma }
    }

    fn is_empty(self) -> bool {
        !self.point && !self.comma
    }

    fn sole(self) -> Option<DecimalMark> {
        match self {
            Self { point: true, comma: false } => Some(DecimalMark::Point),
            Self { point: false, comma: true } => Some(DecimalMark::Comma),
            _ => None,
        }
    }
}

impl<'a> Notation<'a> {
    pub fn new(table: &'a Table<'a>, number_columns: Vec<usize>) -> Self {
        let mut notation = Self {
            table,
            number_columns,
            proven_marks: vec![ProvenMarks::default(); table.width],
            unreadable_dates: Default::default(),
            has_studied_all_rows: false,
            is_continental: looks_continental(table),
            last_time_text: String::new(),
            last_moment: None,
        };
        for numbered in &table.head {
            notation.study(numbered.line, &numbered.row);
        }
        notation
    }

    fn study(&mut self, line: usize, row: &Row) {
        if line <= self.table.header.last_line {
            return;
        }
        for &column in &self.number_columns {
            if let Some(written) = WrittenNumber::parse(row.cell(column))
                && let Number::Sure { proves: Some(mark), .. } = written.number
            {
                self.proven_marks[column].add(mark);
            }
        }
        if let Some(written) = WrittenTime::parse(&self.table.time.text(row))
            && written.date.has_open_order()
        {
            self.count_unreadable_date(written.date.valid_orders());
        }
    }

    fn count_unreadable_date(&mut self, valid_orders: DateOrders) {
        if valid_orders == DateOrders::NONE {
            return;
        }
        for &order in DateOrder::ALL {
            if !valid_orders.contains(order) {
                self.unreadable_dates[order as usize] += 1;
            }
        }
    }

    /// A point in the first rows is taken for a decimal one if nothing there speaks against it. Further down,
    /// something may.
    pub fn study_all_rows_unless_proven(&mut self) {
        let has_mark = |column: usize| self.table.first_cells(column).any(|text| text.contains(['.', ',']));
        let is_open = |column: &usize| self.proven_marks[*column].is_empty() && has_mark(*column);
        if self.table.options.decimal.is_none() && self.number_columns.iter().any(is_open) {
            self.study_all_rows();
        }
    }

    /// A value that is good for comparing with the others of its column, even where the decimal mark is in doubt.
    pub fn comparable_value(&self, number: Number, column: usize) -> Fixed {
        match number {
            Number::Sure { value, .. } => value,
            Number::Doubtful { as_decimals, .. } => {
                self.value_in_column(number, column).unwrap_or(Fixed(as_decimals.0 * 1000))
            }
        }
    }

    #[cold]
    fn study_all_rows(&mut self) {
        self.has_studied_all_rows = true;
        self.table.grid.study_rows(|line, row| {
            self.study(line, row);
            ControlFlow::Continue(())
        });
    }

    fn marks_of_all_columns(&self) -> ProvenMarks {
        self.proven_marks.iter().copied().fold(ProvenMarks::default(), ProvenMarks::union)
    }

    /// The flag counts first, then the column's own numbers, then those of the other columns.
    fn decimal_mark(&self, column: usize) -> Option<DecimalMark> {
        let own = self.proven_marks[column];
        let proven = if own.is_empty() { self.marks_of_all_columns() } else { own };
        self.table.options.decimal.or(proven.sole())
    }

    /// Whether a column's points are decimal ones, as they are taken to be where nothing speaks against it.
    pub fn has_decimal_points(&self, column: usize) -> bool {
        match self.decimal_mark(column) {
            Some(mark) => mark == DecimalMark::Point,
            None => self.marks_of_all_columns().is_empty() && !self.is_continental,
        }
    }

    /// `None` for a cell that says it has no value. Messages call the cell by its `role`.
    pub fn number(
        &mut self,
        line: usize,
        row: &Row,
        column: usize,
        role: Role,
    ) -> Result<Option<CellNumber>, RowError> {
        let text = row.cell(column);
        if says_no_value(text) {
            return Ok(None);
        }
        let Some(WrittenNumber { number, unit }) = WrittenNumber::parse(text) else {
            return Err(Invalid::field(role, Fixed::not_a_number(text)).into());
        };
        let mut value = self.value_in_column(number, column);
        if value.is_none() && !self.has_studied_all_rows {
            self.study_all_rows();
            value = self.value_in_column(number, column);
        }
        let Some(value) = value else {
            let cause = format!(
                "{} could have decimals or thousands, and its column does not tell; \
                 give --decimal point or --decimal comma",
                quoted(text)
            );
            return Err(FileError::Refused(line, Invalid::field(role, cause)).into());
        };
        Ok(Some(CellNumber { value, unit }))
    }

    fn value_in_column(&self, number: Number, column: usize) -> Option<Fixed> {
        match number {
            Number::Sure { value, .. } => Some(value),
            Number::Doubtful { as_decimals, mark: DecimalMark::Point } if self.has_decimal_points(column) => {
                Some(as_decimals)
            }
            Number::Doubtful { .. } => number.value(self.decimal_mark(column)),
        }
    }

    /// The order that is given, or else those that read the most dates.
    fn date_orders(&self) -> DateOrders {
        if let Some(given) = self.table.options.date_order {
            return DateOrders::only(given);
        }
        let fewest = self.unreadable_dates.into_iter().min();
        DateOrders::matching(|order| Some(self.unreadable_dates[order as usize]) == fewest)
    }

    /// Messages call the time by its `role`.
    #[inline(always)]
    pub fn moment(&mut self, line: usize, text: &str, role: Role) -> Result<Moment, RowError> {
        match self.last_moment {
            Some(moment) if self.last_time_text == text => Ok(moment),
            _ => self.new_moment(line, text, role),
        }
    }

    fn new_moment(&mut self, line: usize, text: &str, role: Role) -> Result<Moment, RowError> {
        if text.is_empty() {
            return Err(Invalid::field(role, "is missing").into());
        }
        let moment = match chrono::DateTime::parse_from_rfc3339(text) {
            Ok(time) => Moment::Instant(Time(time.timestamp_millis())),
            Err(_) => self.moment_in_any_spelling(line, text, role)?,
        };
        text.clone_into(&mut self.last_time_text);
        self.last_moment = Some(moment);
        Ok(moment)
    }

    fn moment_in_any_spelling(&mut self, line: usize, text: &str, role: Role) -> Result<Moment, RowError> {
        match self.meanings_in_column(text)[..] {
            [moment] => Ok(moment),
            [] => {
                let cause = format!(
                    "{} is not a time such as 2017-01-31 23:45, or its day and month are not in the column's order",
                    quoted(text)
                );
                Err(Invalid::field(role, cause).into())
            }
            _ => {
                let cause = format!(
                    "{} can be read in more than one order, and its column does not tell; \
                     give --date-order dmy, mdy or ymd",
                    quoted(text)
                );
                Err(FileError::Refused(line, Invalid::field(role, cause)).into())
            }
        }
    }

    fn meanings_in_column(&mut self, text: &str) -> Vec<Moment> {
        let Some(written) = WrittenTime::parse(text) else { return Vec::new() };
        let written = written.with_given_order(self.table.options.date_order);
        let meanings = written.meanings(self.date_orders());
        if meanings.len() <= 1 || self.has_studied_all_rows {
            return meanings;
        }
        self.study_all_rows();
        written.meanings(self.date_orders())
    }
}

/// Only semicolons, or tabs with dates such as `31.1.2017`, hint at it.
fn looks_continental(table: &Table<'_>) -> bool {
    let has_dotted_date = |row| table.time.text(row).trim_start_matches(|c: char| c.is_ascii_digit()).starts_with('.');
    match table.grid.delimiter() {
        Some(b';') => true,
        Some(b'\t') => table.head.iter().any(|numbered| has_dotted_date(&numbered.row)),
        _ => false,
    }
}
