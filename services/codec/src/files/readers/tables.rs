//! Has the table in each grid read.

use super::measured;
use crate::files::error::FileError;
use crate::files::grid::Grid;
use crate::files::options::Options;
use crate::files::sink::{Listener, Sink};
use meterflow_model::invalid::quoted;

/// A sheet with no table is passed over. The file is refused only if no grid has one.
pub fn read(
    grids: &[Grid<'_>],
    options: &Options,
    listener: &dyn Listener,
    sink: &mut Sink<'_>,
) -> Result<(), FileError> {
    let mut has_read_a_table = false;
    let mut first_refusal = None;
    for grid in grids {
        let head = grid.head()?;
        if head.is_empty() {
            continue;
        }
        let one_of_several_sheets = match grid {
            Grid::Sheet(sheet) if grids.len() > 1 => Some(quoted(&sheet.name)),
            _ => None,
        };
        match measured::recognise(grid, head, options) {
            Ok(recognised) => {
                if let Some(sheet) = one_of_several_sheets {
                    listener.note(&format!("reading the sheet {sheet}"));
                }
                measured::read(&recognised, listener, sink)?;
                has_read_a_table = true;
            }
            Err(refusal) => {
                if let Some(sheet) = one_of_several_sheets {
                    listener.note(&format!("the sheet {sheet} is passed over: {refusal}"));
                }
                first_refusal.get_or_insert(refusal);
            }
        }
    }
    match first_refusal {
        Some(refusal) if !has_read_a_table => Err(refusal),
        _ => Ok(()),
    }
}
