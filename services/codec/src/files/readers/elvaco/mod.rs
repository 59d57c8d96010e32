//! The value reports of Elvaco's M-Bus gateways, in which each meter's rows have a header of their own.
//!
//! `survey` goes through the rows once, to learn what each meter is. `choice` then says which meters are read, and
//! `readings` goes through the rows again. Both get them from `rows`.

mod choice;
mod flags;
mod header;
mod readings;
mod rows;
mod stale;
mod survey;

use crate::files::error::FileError;
use crate::files::grid::Grid;
use crate::files::grid::row::Row;
use crate::files::options::Options;
use crate::files::sink::{Listener, Sink};
use crate::files::table::header_search::SEARCHED_ROWS;
use flags::Flags;
use meterflow_model::invalid::quoted;
use std::ops::ControlFlow;

/// The delimiter of a report. The usual search would go by the commas in its columns' names.
pub fn delimiter(sample: &str) -> Option<u8> {
    if let Some((_, rest)) = sample.split_once(flags::METER) {
        return rest.trim_start_matches(['"', ' ']).bytes().next().filter(|byte| b";,\t|".contains(byte));
    }
    let first: Vec<&str> = sample.trim_start().lines().next()?.split(';').collect();
    rows::is_bare_row(&first).then_some(b';')
}

/// A report with no header is left to the reader of tables if `--column` says what its columns are.
pub fn is_report(grid: &Grid<'_>, options: &Options) -> bool {
    let mut is_report = false;
    let mut filled_rows = 0;
    grid.study_rows(|line, row| {
        filled_rows += usize::from(!row.is_blank());
        is_report = header::is_header(row) || (filled_rows == 1 && is_unnamed(row, options));
        if is_report || line >= SEARCHED_ROWS { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    });
    is_report
}

fn is_unnamed(row: &Row, options: &Options) -> bool {
    rows::is_bare_row(&row.cells().collect::<Vec<_>>()) && (options.columns.is_empty() || rows::is_raw(row))
}

/// A report may have been saved as a workbook.
pub fn read(
    grids: &[Grid<'_>],
    options: &Options,
    listener: &dyn Listener,
    sink: &mut Sink<'_>,
) -> Result<(), FileError> {
    let flags = Flags::new(options).map_err(std::io::Error::other)?;
    for grid in grids {
        if let Grid::Sheet(sheet) = grid
            && grids.len() > 1
        {
            listener.enter(&format!("sheet {}", sheet.name));
            if !is_report(grid, options) {
                listener.note(&format!(
                    "it is passed over, as it is no Elvaco report; --sheet {} reads it",
                    quoted(&sheet.name)
                ));
                continue;
            }
        }
        let survey = survey::of(grid, &flags)?;
        let choice = choice::of(survey, &flags, listener)?;
        readings::read(grid, &flags, &choice, listener, sink)?;
    }
    Ok(())
}
