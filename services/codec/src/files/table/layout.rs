//! A grid whose header is found: where its data starts, how wide it is, and which of its rows are wanted.

use super::header::Header;
use super::time_columns::TimeColumns;
use crate::files::grid::Grid;
use crate::files::grid::row::{NumberedRow, Row};
use crate::files::options::Options;
use crate::files::values::folding::folded;
use crate::files::values::written_time::is_time;
use std::ops::ControlFlow;

pub struct Table<'a> {
    pub grid: &'a Grid<'a>,
    pub options: &'a Options,
    /// The titles, the header, and the first rows that `--where` keeps.
    pub head: Vec<NumberedRow>,
    pub header: Header,
    pub time: TimeColumns,
    /// The cells of the header or of a usual row, whichever has more.
    pub width: usize,
    filters: Vec<Filter>,
}

/// One `--where`.
struct Filter {
    column: usize,
    folded_value: String,
}

impl Filter {
    fn keeps(&self, row: &Row) -> bool {
        folded(row.cell(self.column)) == self.folded_value
    }
}

impl<'a> Table<'a> {
    /// `header` has passed `header_check`.
    pub fn new(grid: &'a Grid<'a>, head: Vec<NumberedRow>, header: Header, options: &'a Options) -> Self {
        let width = header.names.len().max(median_width(&head, &header));
        let mut filters = Vec::new();
        for (name, value) in &options.filters {
            if let Some(column) = header.find_column(name) {
                filters.push(Filter { column, folded_value: folded(value) });
            }
        }
        debug_assert_eq!(filters.len(), options.filters.len(), "the header's check has found every column");
        let head = if filters.is_empty() { head } else { filtered_head(grid, &head, &header, &filters) };
        let time = TimeColumns::new(&header, &head, options.intervals);
        Self { grid, options, head, header, time, width, filters }
    }

    /// The same rows, with other roles for their columns.
    pub fn with_header(self, header: Header) -> Self {
        let time = TimeColumns::new(&header, &self.head, self.options.intervals);
        Self { header, time, ..self }
    }

    /// Whether `--where` keeps a row.
    #[inline]
    pub fn keeps(&self, row: &Row) -> bool {
        self.filters.iter().all(|filter| filter.keeps(row))
    }

    pub fn is_dated(&self, row: &Row) -> bool {
        is_time(&self.time.text(row))
    }

    /// The first rows below the header that are kept.
    pub fn first_rows(&self) -> impl Iterator<Item = &NumberedRow> {
        self.head.iter().filter(|numbered| numbered.line > self.header.last_line)
    }

    /// A column's cells in `first_rows`.
    pub fn first_cells(&self, column: usize) -> impl Iterator<Item = &str> {
        self.first_rows().map(move |numbered| numbered.row.cell(column))
    }

    /// The cells above the header's last line.
    pub fn titles(&self) -> impl Iterator<Item = &str> {
        let rows = self.head.iter().filter(|numbered| numbered.line < self.header.last_line);
        rows.flat_map(|numbered| numbered.row.cells())
    }
}

/// The rows that are wanted may start far down, so they are searched for. They take no more room than `head` did.
fn filtered_head(grid: &Grid<'_>, head: &[NumberedRow], header: &Header, filters: &[Filter]) -> Vec<NumberedRow> {
    let room = |row: &Row| row.size_bytes() + row.width();
    let mut room_left: usize = head.iter().map(|numbered| room(&numbered.row)).sum();
    let mut kept = Vec::new();
    grid.study_rows(|line, row| {
        if row.is_blank() || (line > header.last_line && !filters.iter().all(|filter| filter.keeps(row))) {
            return ControlFlow::Continue(());
        }
        kept.push(NumberedRow { line, row: row.clone() });
        room_left = room_left.saturating_sub(room(row));
        if room_left == 0 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    });
    kept
}

/// Of the rows below the header, or 0 if there are none.
fn median_width(head: &[NumberedRow], header: &Header) -> usize {
    let rows = head.iter().filter(|numbered| numbered.line > header.last_line);
    let mut widths: Vec<usize> = rows.map(|numbered| numbered.row.width()).collect();
    widths.sort_unstable();
    widths.get(widths.len() / 2).copied().unwrap_or(0)
}
