//! CSV that a spreadsheet reads as text.

use meterflow_text::is_number;
use std::io::{Result, Write};

pub fn write_csv_row(out: &mut impl Write, cells: impl IntoIterator<Item = impl AsRef<str>>) -> Result<()> {
    let cells: Vec<String> = cells.into_iter().map(|cell| csv_cell(cell.as_ref())).collect();
    writeln!(out, "{}", cells.join(","))
}

/// A spreadsheet would run a cell that starts like a formula. An apostrophe keeps it text.
fn csv_cell(cell: &str) -> String {
    let starts_like_a_formula = cell.trim_start().starts_with(['=', '+', '-', '@']) && !is_number(cell);
    let guard = if starts_like_a_formula || cell.starts_with(['\t', '\r']) { "'" } else { "" };
    if cell.contains([',', ';', '"', '\n', '\r', '\t']) {
        format!("\"{guard}{}\"", cell.replace('"', "\"\""))
    } else {
        format!("{guard}{cell}")
    }
}
