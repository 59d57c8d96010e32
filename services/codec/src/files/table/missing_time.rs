//! Looks for the time among the values, where no column's name gives it.

use super::header::Header;
use super::role::Role;
use crate::files::grid::row::NumberedRow;
use crate::files::values::number::parse_ungrouped;
use crate::files::values::written_time::is_time;

const MAX_LISTED: usize = 6;
/// So many rows are looked at.
const ROWS: usize = 50;

/// Gives the role to a column with no name, if it alone holds dates. A name that is not known could be that of
/// another event, such as the export, so the user is asked.
pub fn find(header: &mut Header, head: &[NumberedRow]) -> Result<(), String> {
    let rows: Vec<&NumberedRow> = head.iter().filter(|numbered| numbered.line > header.last_line).take(ROWS).collect();
    let mostly = |column: usize, test: fn(&str) -> bool| {
        2 * rows.iter().filter(|numbered| test(numbered.row.cell(column))).count() > rows.len()
    };
    let mut columns: Vec<usize> = header.free_columns().filter(|column| mostly(*column, is_spelled_time)).collect();
    if let [sole] = columns[..]
        && header.names[sole].is_empty()
    {
        header.assign_by_values(Role::Time, sole);
        return Ok(());
    }
    if columns.is_empty() {
        columns = header.free_columns().filter(|column| mostly(*column, is_time)).collect();
    }
    if columns.is_empty() {
        return Err("no column is known to hold the time; name it with `meterflow import --column time=HEADER`".into());
    }
    let ways: Vec<String> = columns
        .iter()
        .take(MAX_LISTED)
        .map(|column| format!("`--column time={}` for {}", header.flag_value(*column), header.describe(*column)))
        .collect();
    Err(format!("no column is known to hold the time; give `meterflow import` {}", ways.join(", or ")))
}

/// A bare number could be a register as well as a Unix time.
fn is_spelled_time(text: &str) -> bool {
    is_time(text) && parse_ungrouped(text).is_none()
}
