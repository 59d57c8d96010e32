//! Finds a register that may have been missed. Without it, the file would be billed as a silent meter.

use super::hints::{listed, register_candidate};
use crate::files::table::layout::Table;
use crate::files::table::qualifiers::{HOURS, names_a_register, names_uncorrected_gas};
use crate::files::table::role::Role;
use crate::files::table::survey::Survey;
use crate::files::table::vocabulary::{guess_role, is_of_no_use};
use crate::files::values::written_time::is_time;
use meterflow_model::Field;

/// Fewer rises than this say nothing, in a column whose name says nothing either.
const TELLING_RISES: u64 = 3;
/// Of counters that are no meter's register.
const OTHER_COUNTERS: &str = "id no nr row seq* time* date* day* days week month year epoch unix uptime runtime \
                              operating provoz* pracy *stunden starts";

/// Why a table in which no column is known to hold a number is refused.
pub fn no_register(table: &Table<'_>, survey: &Survey) -> String {
    let columns: Vec<usize> =
        table.header.free_columns().filter(|column| could_be_meant(table, survey, *column)).collect();
    if columns.is_empty() {
        return "no column is known to hold a register; name one with --column energy=HEADER or --column volume=HEADER. \
                A table of facts has the headers that `meterflow template` shows"
            .into();
    }
    let mut cause = format!("no column is known to hold a register: {}", how_to_name(table, survey, &columns));
    if columns.len() > 1 {
        cause += "; if each is a meter of its own, give --point-columns energy or --point-columns volume";
    }
    cause
}

pub fn check(table: &Table<'_>, survey: &Survey) -> Result<(), String> {
    let header = &table.header;
    let is_settled = |role: Role| table.options.given_column(role.name()).is_some();
    let [energy, volume] = [Field::Energy, Field::Volume].map(Role::Field);
    if [energy, volume, Role::Value].into_iter().any(is_settled) {
        return Ok(());
    }
    let has_energy = header.has(energy) || header.has(Role::Value);
    let has_volume = header.has(volume) || header.has(Role::Value);
    let is_suspect = |column: &usize| match (has_energy, has_volume) {
        (true, true) => false,
        // Beside its energy, a meter has many counters. Only one that is called a reading may be a gas meter's.
        (true, false) => is_a_bare_value(table, *column) && rises_like_a_register(table, survey, *column),
        (false, true) => has_no_known_use(table, *column) && rises_like_a_register(table, survey, *column),
        // Without a register the file bills nothing, so any column is worth the question.
        (false, false) => {
            has_no_known_use(table, *column) && !header.phrase(*column).has("t temp* teplot* *temperatur")
        }
    };
    let suspects: Vec<usize> =
        header.free_columns().filter(|column| could_be_meant(table, survey, *column)).filter(is_suspect).collect();
    if suspects.is_empty() {
        return Ok(());
    }
    let absent = if has_energy { volume } else { energy };
    Err(format!(
        "a column that is not known may hold the register: {}; or give `--column {absent}=` to read the file without",
        how_to_name(table, survey, &suspects)
    ))
}

fn how_to_name(table: &Table<'_>, survey: &Survey, columns: &[usize]) -> String {
    let candidates = listed(columns.iter().map(|column| register_candidate(table, survey, *column)));
    format!("give --column energy=N or --column volume=N with {candidates}")
}

/// Whether it holds numbers that are no times, and no rows' numbers.
fn could_be_meant(table: &Table<'_>, survey: &Survey, column: usize) -> bool {
    let cells = &survey.columns[column];
    let numbers_the_rows = cells.trend.rises > 1 && cells.trend.rises_by_one == cells.trend.moves();
    // A number of five digits is as likely a register as a spreadsheet's day.
    let is_a_time = |text: &str| is_time(text) && text.len() >= "1500000000".len() && !text.contains(['.', ',']);
    let holds_times = table.first_cells(column).next().is_some_and(is_a_time);
    let is_nameless_count = table.header.names[column].is_empty() && table.header.is_in_file() && numbers_the_rows;
    cells.is_numeric() && !holds_times && !is_nameless_count
}

fn has_no_known_use(table: &Table<'_>, column: usize) -> bool {
    let name = table.header.phrase(column);
    let has_lost_to_another = guess_role(name).is_some_and(|guess| guess.role != Role::Value);
    let is_another_counter = name.has(OTHER_COUNTERS) || name.has(HOURS) || names_uncorrected_gas(name);
    !is_of_no_use(name) && !has_lost_to_another && !is_another_counter
}

fn is_a_bare_value(table: &Table<'_>, column: usize) -> bool {
    table.header.candidates(Role::Value).contains(&column)
}

fn rises_like_a_register(table: &Table<'_>, survey: &Survey, column: usize) -> bool {
    let trend = &survey.columns[column].trend;
    let is_called_so = names_a_register(table.header.phrase(column));
    let numbers_the_rows = trend.rises_by_one == trend.moves() && trend.rises + 2 >= survey.rows;
    trend.only_rises() && (is_called_so || (trend.rises >= TELLING_RISES && !numbers_the_rows))
}
