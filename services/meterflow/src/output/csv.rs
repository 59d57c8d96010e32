//! CSV that a spreadsheet reads as text.

use super::columns::NUMBERS;
use meterflow_text::is_number;
use std::io::{Result, Write};

/// Without it, Excel takes UTF-8 for the system's character set.
const BYTE_ORDER_MARK: &str = "\u{feff}";

#[derive(Clone, Copy, PartialEq)]
pub enum Dialect {
    Commas,
    /// With decimal commas, as a Czech or Polish spreadsheet expects.
    Semicolons,
}

impl Dialect {
    pub fn delimiter(self) -> &'static str {
        match self {
            Self::Commas => ",",
            Self::Semicolons => ";",
        }
    }

    pub fn write_header(self, out: &mut impl Write, columns: &[&str]) -> Result<()> {
        let start = if self == Self::Semicolons { BYTE_ORDER_MARK } else { "" };
        writeln!(out, "{start}{}", columns.join(self.delimiter()))
    }

    pub fn write_row(self, out: &mut impl Write, columns: &[&str], cell_of: impl Fn(&str) -> String) -> Result<()> {
        let cells: Vec<String> = columns.iter().map(|column| self.cell(column, &cell_of(column))).collect();
        writeln!(out, "{}", cells.join(self.delimiter()))
    }

    /// The column decides, since an id such as `12.5` looks like a number too.
    fn cell(self, column: &str, cell: &str) -> String {
        let takes_a_comma = self == Self::Semicolons && NUMBERS.contains(&column) && is_number(cell);
        if takes_a_comma { cell.replace('.', ",") } else { text_cell(cell) }
    }
}

/// A spreadsheet would run a cell that starts like a formula. An apostrophe keeps it text.
fn text_cell(cell: &str) -> String {
    let starts_like_a_formula = cell.trim_start().starts_with(['=', '+', '-', '@']) && !is_number(cell);
    let guard = if starts_like_a_formula || cell.starts_with(['\t', '\r']) { "'" } else { "" };
    if cell.contains([',', ';', '"', '\n', '\r', '\t']) {
        format!("\"{guard}{}\"", cell.replace('"', "\"\""))
    } else {
        format!("{guard}{cell}")
    }
}
