//! Checks that registers are read as registers, and that only per-interval values are summed.

use super::hints::{intervals_flag, listed};
use super::value_kind::ValueKind;
use crate::files::readers::readings::value_columns::ValueColumn;
use crate::files::table::layout::Table;
use crate::files::table::qualifiers::{names_a_register, names_a_start, names_an_end};
use crate::files::table::role::Role;
use crate::files::table::survey::Survey;
use crate::files::values::phrase::Phrase;
use meterflow_model::time::DAY;
use meterflow_model::{Field, Fixed};

/// A power that rises so often, and next to never falls, is a register.
const RISES_OF_NO_POWER: u64 = 30;
/// A counter that starts again so often, and at least once in so many days, does so by design.
const MANY_RESTARTS: usize = 3;
const DAYS_BETWEEN_RESTARTS: i64 = 40;
/// Columns that are summed together may lack each other's values in one row of so many.
const ROWS_FOR_AN_INCOMPLETE_ONE: u64 = 50;

/// The columns that are read as registers or summed into them, by what their values look like.
struct Sorted<'a> {
    registers: Vec<&'a ValueColumn>,
    per_interval: Vec<&'a ValueColumn>,
    unclear: Vec<&'a ValueColumn>,
}

pub fn check(table: &Table<'_>, survey: &Survey, columns: &[&ValueColumn]) -> Result<(), String> {
    check_power(table, survey)?;
    let mut sorted = Sorted { registers: Vec::new(), per_interval: Vec::new(), unclear: Vec::new() };
    for column in columns {
        let cells = &survey.columns[column.index];
        let name = table.header.phrase(column.index);
        match ValueKind::by_values(&cells.trend, name) {
            _ if cells.numbers == 0 => {}
            None if rows_are_periods(table) && !names_a_register(name) => sorted.per_interval.push(column),
            Some(ValueKind::Register) => sorted.registers.push(column),
            Some(ValueKind::PerInterval) => sorted.per_interval.push(column),
            None => sorted.unclear.push(column),
        }
    }
    if table.options.sums_intervals() {
        check_no_register_is_summed(table, &sorted)?;
        check_rows_are_complete(table, survey, columns)
    } else if table.options.intervals.is_none() {
        check_all_are_registers(table, survey, &sorted)?;
        columns.iter().try_for_each(|column| check_restarts(table, survey, column.index))
    } else {
        Ok(())
    }
}

/// Whether each row has a start and an end.
fn rows_are_periods(table: &Table<'_>) -> bool {
    let header = &table.header;
    let times = [Role::Time, Role::Date].map(|role| header.candidates(role)).concat();
    let any_is_named = |test: fn(&Phrase) -> bool| times.iter().any(|column| test(header.phrase(*column)));
    table.time.has_ranges() || (any_is_named(names_a_start) && any_is_named(names_an_end))
}

fn names(table: &Table<'_>, columns: &[&ValueColumn]) -> String {
    listed(columns.iter().map(|column| table.header.describe(column.index)))
}

/// The flags that leave these columns out, each with a space before it.
fn flags_to_leave_out(table: &Table<'_>, columns: &[&ValueColumn]) -> String {
    let flag = |column: &&ValueColumn| match table.options.point_columns {
        Some(_) => format!(" --skip-column {}", table.header.flag_value(column.index)),
        None => format!(" --column {}=", column.role()),
    };
    columns.iter().map(flag).collect()
}

fn check_all_are_registers(table: &Table<'_>, survey: &Survey, sorted: &Sorted<'_>) -> Result<(), String> {
    if sorted.per_interval.is_empty() {
        return Ok(());
    }
    let per_interval = names(table, &sorted.per_interval);
    if sorted.registers.is_empty() {
        let flag = intervals_flag(table, survey, "");
        return Err(format!(
            "the values of {per_interval} look like those of intervals, not of a register; give {flag}; \
             or give `--intervals none` if it is a register after all"
        ));
    }
    let registers = names(table, &sorted.registers);
    Err(format!(
        "the values of {per_interval} look like those of intervals, and those of {registers} like a register's; \
         give `{}` to read {registers} alone; or to sum {per_interval} alone, give {}",
        flags_to_leave_out(table, &sorted.per_interval).trim_start(),
        intervals_flag(table, survey, &flags_to_leave_out(table, &sorted.registers))
    ))
}

fn check_no_register_is_summed(table: &Table<'_>, sorted: &Sorted<'_>) -> Result<(), String> {
    if sorted.registers.is_empty() {
        return Ok(());
    }
    let registers = names(table, &sorted.registers);
    let others = [&sorted.per_interval[..], &sorted.unclear].concat();
    let ways = if others.is_empty() {
        "leave --intervals out".to_owned()
    } else {
        format!(
            "give `{}` to sum {} alone; or to read {registers} alone, give `{}` in place of --intervals",
            flags_to_leave_out(table, &sorted.registers).trim_start(),
            names(table, &others),
            flags_to_leave_out(table, &others).trim_start()
        )
    };
    Err(format!(
        "the values of {registers} only rise, as a register's do, and --intervals would add them up; {ways}; \
         or give --trust-columns if they are per-interval values after all"
    ))
}

/// A row that lacks one of its values is a hole in all of them, which must not cost much of a sound column.
fn check_rows_are_complete(table: &Table<'_>, survey: &Survey, columns: &[&ValueColumn]) -> Result<(), String> {
    let count = |column: &&&ValueColumn| survey.columns[column.index].numbers;
    let (Some(sparsest), Some(fullest)) = (columns.iter().min_by_key(count), columns.iter().max_by_key(count)) else {
        return Ok(());
    };
    let lacking = count(&fullest) - count(&sparsest);
    if table.options.point_columns.is_some() || lacking <= 1 || lacking * ROWS_FOR_AN_INCOMPLETE_ONE <= survey.rows {
        return Ok(());
    }
    Err(format!(
        "{} has no value in {lacking} rows in which {} has one, and those rows would be unmeasured; \
         give `--column {}=` to leave it out, or --trust-columns to accept that",
        table.header.describe(sparsest.index),
        table.header.describe(fullest.index),
        sparsest.role()
    ))
}

fn check_power(table: &Table<'_>, survey: &Survey) -> Result<(), String> {
    let Some(column) = table.header.column(Role::Field(Field::Power)) else { return Ok(()) };
    let trend = &survey.columns[column].trend;
    if trend.rises < RISES_OF_NO_POWER || !trend.only_rises() {
        return Ok(());
    }
    Err(format!(
        "{} is taken for a power, but only rises, as a register does; give `--column energy={}` with --energy-unit \
         if it is one, `--column power_kw=` to leave it out, or --trust-columns if it is a power after all",
        table.header.describe(column),
        table.header.flag_value(column)
    ))
}

/// A counter of the day's or the month's consumption loses what flows between its last value and its new start.
fn check_restarts(table: &Table<'_>, survey: &Survey, column: usize) -> Result<(), String> {
    let series_columns = [Role::Point, Role::Channel, Role::Meter, Role::Unit].map(|role| table.header.column(role));
    let Some(first) = survey.sample.first() else { return Ok(()) };
    let of_first_series = survey.sample.iter().filter(|sampled| {
        series_columns.iter().flatten().all(|column| sampled.row.cell(*column) == first.row.cell(*column))
    });
    let values: Vec<Fixed> =
        of_first_series.filter_map(|sampled| sampled.values[column]).filter(|value| *value > Fixed::ZERO).collect();
    // After a false value the register is back at once, and a false high one is a leap from the value before.
    let is_restart = |four: &&[Fixed]| {
        let [earlier, last, first_anew, next] = [four[0].0, four[1].0, four[2].0, four[3].0];
        first_anew < earlier / 2 && first_anew < next && next < last
    };
    let restarts = values.windows(4).filter(is_restart).count();
    let days = survey.sample.last().map_or(0, |last| last.clock_millis - first.clock_millis) / DAY;
    if restarts < MANY_RESTARTS || days > DAYS_BETWEEN_RESTARTS * (restarts as i64 + 1) {
        return Ok(());
    }
    Err(format!(
        "{} starts again from a low value {restarts} times, as a counter of the day's or the month's consumption does; \
         export the meter's total instead, or give `--intervals none` to take each new start for a reset",
        table.header.describe(column)
    ))
}
