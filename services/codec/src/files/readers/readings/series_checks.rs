//! Checks that another system's table is what it is taken for: one cumulative register for each point.

use crate::files::grid::row::{NumberedRow, Row};
use crate::files::table::layout::Table;
use crate::files::table::vocabulary::names_consumption;
use crate::files::values::number::{DecimalMark, WrittenNumber};
use crate::files::values::phrase::Phrase;
use crate::files::values::written_time::WrittenTime;
use meterflow_model::Fixed;
use std::collections::BTreeMap;

/// Fewer values than this can all rise by chance.
const CONVINCING_VALUES: usize = 12;

fn key_of<'r>(row: &'r Row, key_columns: &[usize]) -> Vec<&'r str> {
    key_columns.iter().map(|column| row.cell(*column)).collect()
}

/// Two rows with one key and time, and different values.
struct Clash {
    first_line: usize,
    second_line: usize,
}

/// Several meters in one series, or a time that is read only in part, would overwrite each other's readings.
pub fn check_one_value_for_each_time(table: &Table<'_>, register: usize, key_columns: &[usize]) -> Result<(), String> {
    let mut first_rows = BTreeMap::new();
    let mut clashes = Vec::new();
    let mut compared = 0;
    for numbered in table.first_rows() {
        let NumberedRow { line, row } = numbered;
        let time = table.time.text(row);
        let has_unique_time = WrittenTime::parse(&time).is_some_and(|written| !written.may_be_in_repeated_hour());
        if row.cell(register).is_empty() || !has_unique_time {
            continue;
        }
        compared += 1;
        let first = *first_rows.entry((key_of(row, key_columns), time)).or_insert(numbered);
        if first.row.cell(register) != row.cell(register) {
            clashes.push(Clash { first_line: first.line, second_line: *line });
        }
    }
    let are_many = clashes.len() >= 2 && 3 * clashes.len() > compared;
    if !are_many {
        return Ok(());
    }
    let Clash { first_line, second_line } = clashes[0];
    Err(format!(
        "many rows have one time and different values, as lines {first_line} and {second_line} do; \
         name the column that tells them apart with --column point=HEADER or --column time=HEADER, \
         or pick rows with --where HEADER=VALUE"
    ))
}

/// Per-interval values go up and down, and would be read as a register that is reset all the time.
pub fn check_cumulative(table: &Table<'_>, register: usize, key_columns: &[usize]) -> Result<(), String> {
    let values = positive_values_of_first_series(table, register, key_columns);
    let rises = values.windows(2).filter(|pair| pair[0] < pair[1]).count();
    let falls = values.windows(2).filter(|pair| pair[0] > pair[1]).count();
    // In a file that is newest first, a register falls.
    let with_trend = rises.max(falls);
    let against_trend = rises.min(falls);

    let often_turns = against_trend >= 5 && 3 * against_trend >= with_trend;
    // Less is enough for a column that is called consumption.
    let sometimes_turns = 10 * against_trend > with_trend;
    let is_short_and_uneven = values.len() < CONVINCING_VALUES && highest_is_twice_lowest(&values);
    let is_called_consumption = names_consumption(&Phrase::new(&table.header.names[register]));
    if often_turns || (is_called_consumption && (sometimes_turns || is_short_and_uneven)) {
        return Err(format!(
            "{} looks like per-interval values; give --intervals start or end, or --intervals none if it is a register",
            table.header.describe(register)
        ));
    }
    Ok(())
}

fn positive_values_of_first_series(table: &Table<'_>, register: usize, key_columns: &[usize]) -> Vec<Fixed> {
    let dated_rows = || table.first_rows().map(|numbered| &numbered.row).filter(|row| table.is_dated(row));
    let Some(first_row) = dated_rows().next() else { return Vec::new() };
    let first_key = key_of(first_row, key_columns);
    // Only the values' order matters here, so a doubt need not be settled.
    let mark = table.options.decimal.unwrap_or(DecimalMark::Comma);
    dated_rows()
        .filter(|row| key_of(row, key_columns) == first_key)
        .filter_map(|row| WrittenNumber::parse(row.cell(register))?.number.value(Some(mark)))
        .filter(|value| *value > Fixed::ZERO)
        .collect()
}

fn highest_is_twice_lowest(values: &[Fixed]) -> bool {
    match (values.iter().min(), values.iter().max()) {
        (Some(lowest), Some(highest)) => lowest.0 <= highest.0 / 2,
        _ => false,
    }
}
