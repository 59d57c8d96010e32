//! Whose weather a table holds.

use crate::files::error::FileError;
use crate::files::grid::row::Row;
use crate::files::table::layout::Table;
use crate::files::table::role::Role;
use crate::files::values::folding::folded;
use std::ops::ControlFlow;

/// IMGW's and NOAA's files begin with the station's code and its name.
const CODE_COLUMN: usize = 0;
const NAME_COLUMN: usize = 1;

pub enum Station {
    /// Each row names its own in this column.
    InColumn(usize),
    /// All rows are of this one, which a flag or the title names.
    Named(String),
    /// `--station` picks this one of several, by its name in that column or by its code.
    Picked { name: String, column: Option<usize> },
}

impl Station {
    pub fn of(table: &Table<'_>) -> Result<Self, FileError> {
        let options = table.options;
        let column = table.header.column(Role::Station);
        if let Some(name) = &options.station
            && (!table.header.is_in_file() || column.is_some_and(|column| has_several_stations(table, column)))
        {
            return Ok(Self::Picked { name: name.clone(), column });
        }
        match (options.station.as_deref().or(options.point.as_deref()).or(in_title(table)), column) {
            (Some(name), _) => Ok(Self::Named(name.to_owned())),
            (None, Some(column)) => Ok(Self::InColumn(column)),
            (None, None) => {
                let cause =
                    "it holds weather, and does not name the station; give it with `meterflow import --station NAME`";
                Err(FileError::at_line(table.header.last_line, cause))
            }
        }
    }

    /// What the file itself calls the station that a flag or its title names.
    pub fn own_name<'a>(&'a self, table: &'a Table<'_>) -> Option<&'a str> {
        let Self::Named(name) = self else { return self.sole_name() };
        let Some(column) = table.header.column(Role::Station) else { return in_title(table) };
        let row = &table.first_rows().find(|numbered| table.is_dated(&numbered.row))?.row;
        Some(if is_called(row, Some(column), name) { name } else { row.cell(column) })
    }

    /// The name for all rows, if there is one.
    pub fn sole_name(&self) -> Option<&str> {
        match self {
            Self::InColumn(_) => None,
            Self::Named(name) | Self::Picked { name, .. } => Some(name),
        }
    }

    /// `None` for a row of a station that is not picked.
    pub fn of_row<'a>(&'a self, row: &'a Row) -> Option<&'a str> {
        match self {
            Self::InColumn(column) => Some(row.cell(*column)),
            Self::Named(name) => Some(name),
            Self::Picked { name, column } => is_called(row, *column, name).then_some(name),
        }
    }
}

fn in_title<'a>(table: &'a Table<'_>) -> Option<&'a str> {
    table.titles().find_map(|title| title.strip_prefix("stanice:")).map(str::trim)
}

fn is_called(row: &Row, column: Option<usize>, name: &str) -> bool {
    let own_name = column.map_or("", |column| row.cell(column));
    [own_name, row.cell(CODE_COLUMN), row.cell(NAME_COLUMN)].iter().any(|own| folded(own) == folded(name))
}

/// A file that is sorted by station may have years of the first, so all its rows are looked at.
fn has_several_stations(table: &Table<'_>, column: usize) -> bool {
    let mut first = None;
    let mut has_another = false;
    table.grid.study_rows(|line, row| {
        let is_new = first.as_deref() != Some(row.cell(column));
        if is_new && line > table.header.last_line && table.keeps(row) && table.is_dated(row) {
            has_another = first.replace(row.cell(column).to_owned()).is_some();
        }
        if has_another { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    });
    has_another
}
