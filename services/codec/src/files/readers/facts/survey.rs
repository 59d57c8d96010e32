//! A first pass through all the rows, which finds what no single cell tells.

use super::header::is_spelled_date;
use super::numbers::Figure;
use super::recognition::{FactTable, Typing};
use super::schema::RecordType;
use super::vocabulary;
use crate::files::grid::Grid;
use crate::files::grid::row::Row;
use crate::files::values::date_order::DateOrders;
use crate::files::values::number::{DecimalMark, Number};
use crate::files::values::written_time::WrittenTime;
use std::ops::ControlFlow;

pub struct Survey {
    pub has_rows: bool,
    /// Those that the `type` column names.
    pub types: Vec<&'static RecordType>,
    pub columns: Vec<Shown>,
}

/// What the cells of a column, or of several, show.
#[derive(Clone, Copy)]
pub struct Shown {
    pub is_filled: bool,
    pub has_numbers: bool,
    pub has_dates: bool,
    pub proves_point: bool,
    pub proves_comma: bool,
    /// The orders that can read all its dates.
    pub date_orders: DateOrders,
}

impl Shown {
    pub const NOTHING: Self = Self {
        is_filled: false,
        has_numbers: false,
        has_dates: false,
        proves_point: false,
        proves_comma: false,
        date_orders: DateOrders::ANY,
    };

    pub fn with(self, other: Self) -> Self {
        Self {
            is_filled: self.is_filled || other.is_filled,
            has_numbers: self.has_numbers || other.has_numbers,
            has_dates: self.has_dates || other.has_dates,
            proves_point: self.proves_point || other.proves_point,
            proves_comma: self.proves_comma || other.proves_comma,
            date_orders: DateOrders::matching(|order| {
                self.date_orders.contains(order) && other.date_orders.contains(order)
            }),
        }
    }

    fn by_cell(text: &str) -> Self {
        let mut shown = Self { is_filled: true, has_dates: is_spelled_date(text), ..Self::NOTHING };
        if let Some(figure) = Figure::parse(text) {
            shown.has_numbers = true;
            if let Number::Sure { proves, .. } = figure.number {
                shown.proves_point = proves == Some(DecimalMark::Point);
                shown.proves_comma = proves == Some(DecimalMark::Comma);
            }
        } else if let Some(written) = WrittenTime::parse(text)
            && written.date.has_open_order()
            && written.date.valid_orders() != DateOrders::NONE
        {
            shown.date_orders = written.date.valid_orders();
        }
        shown
    }
}

impl Survey {
    pub fn of(grid: &Grid<'_>, table: &FactTable) -> Self {
        let columns = vec![Shown::NOTHING; table.header.headings.len()];
        let mut survey = Self { has_rows: false, types: Vec::new(), columns };
        grid.study_rows(|line, row| {
            if line > table.header.last_line && !row.is_blank() && !table.header.is_repeated_by(row) {
                survey.add(table, &grid.with_merged_cells(line, row, table.header.last_line));
            }
            ControlFlow::Continue(())
        });
        survey
    }

    fn add(&mut self, table: &FactTable, row: &Row) {
        self.has_rows = true;
        for (shown, cell) in self.columns.iter_mut().zip(row.cells()).take(table.header.names.len()) {
            if !cell.is_empty() {
                *shown = shown.with(Shown::by_cell(cell));
            }
        }
        if let Ok(fact_type) = type_of_row(table, row)
            && !self.types.iter().any(|known| known.name == fact_type.name)
        {
            self.types.push(fact_type);
        }
    }
}

pub fn is_figure_or_date(cell: &str) -> bool {
    Figure::parse(cell).is_some() || is_spelled_date(cell)
}

/// `Err` has the column whose cell names no type, if the table has one.
pub fn type_of_row(table: &FactTable, row: &Row) -> Result<&'static RecordType, Option<usize>> {
    match table.typing {
        Typing::One(fact_type) => Ok(fact_type),
        Typing::Unclear(_) => Err(None),
        Typing::Column { column, otherwise } => match table.header.cell(row, column) {
            "" => otherwise.ok_or(Some(column)),
            cell => vocabulary::type_named(cell).ok_or(Some(column)),
        },
    }
}
