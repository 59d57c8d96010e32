//! Chooses among the columns that fit one of a reading's numbers.
//!
//! A column gives way only for a reason: it is empty, it is of the secondary circuit, it is gas that is not corrected,
//! or it holds consumption where a register is wanted. Its place in the table is no reason.

use super::hints::{candidate, listed, register_candidate};
use super::value_kind::ValueKind;
use crate::files::table::header::Header;
use crate::files::table::layout::Table;
use crate::files::table::qualifiers::{
    names_a_start, names_corrected_gas, names_the_secondary_circuit, names_uncorrected_gas,
};
use crate::files::table::quantity_names::is_only_a_letter;
use crate::files::table::role::Role;
use crate::files::table::survey::Survey;
use crate::files::table::vocabulary::exact_role;
use meterflow_model::Field;

/// The table's header with one column for each number, or else all that is in doubt, so that one more try will do.
pub fn chosen_header(table: &Table<'_>, survey: &Survey) -> Result<Header, String> {
    let mut header = table.header.clone();
    let mut doubts = Vec::new();
    for role in Field::ALL.iter().copied().map(Role::Field) {
        match best_columns(table, survey, role)[..] {
            _ if header.is_given(role) => {}
            [] => header.reassign(role, None),
            [sole] => header.reassign(role, Some(sole)),
            ref several => doubts.push(ask(table, survey, role, several)),
        }
    }
    if !header.is_given(Role::Value) {
        doubts.extend(choose_value(table, survey, &mut header));
    }
    if !doubts.is_empty() {
        return Err(doubts.join("; "));
    }
    if !table.options.sums_intervals() {
        time_an_opening_register(&mut header);
    }
    Ok(header)
}

/// A bare `Reading` or `Value` is the register where no column with a quantity's name is of the kind that is wanted.
fn choose_value(table: &Table<'_>, survey: &Survey, header: &mut Header) -> Option<String> {
    let values = best_columns(table, survey, Role::Value);
    let registers: Vec<(Role, usize)> =
        Field::REGISTERS.map(Role::Field).into_iter().filter_map(|role| Some((role, header.column(role)?))).collect();
    let has_wanted_value = values.iter().any(|column| kind_of(table, survey, *column) == Some(wanted_kind(table)));
    let gives_way = |(role, column): &(Role, usize)| {
        has_wanted_value && !header.is_given(*role) && is_of_unwanted_kind(table, survey, *column)
    };
    if !registers.iter().all(gives_way) {
        header.reassign(Role::Value, None);
        return None;
    }
    if values.len() > 1 {
        return Some(ask(table, survey, Role::Value, &values));
    }
    for (role, _) in registers {
        header.reassign(role, None);
    }
    header.reassign(Role::Value, values.first().copied());
    None
}

fn wanted_kind(table: &Table<'_>) -> ValueKind {
    if table.options.sums_intervals() { ValueKind::PerInterval } else { ValueKind::Register }
}

fn kind_of(table: &Table<'_>, survey: &Survey, column: usize) -> Option<ValueKind> {
    ValueKind::by_values_or_name(&survey.columns[column].trend, table.header.phrase(column))
}

fn is_of_unwanted_kind(table: &Table<'_>, survey: &Survey, column: usize) -> bool {
    kind_of(table, survey, column).is_some_and(|kind| kind != wanted_kind(table))
}

fn best_columns(table: &Table<'_>, survey: &Survey, role: Role) -> Vec<usize> {
    let header = &table.header;
    let name = |column: usize| header.phrase(column);
    let mut columns = header.candidates(role);
    // Such as `Heat source`. Words below a field's own name, or below a unit, are faults that must be reported.
    columns.retain(|column| {
        let cells = &survey.columns[*column];
        let is_plain = exact_role(name(*column)).is_some() || name(*column).unit.is_some();
        cells.is_numeric() || cells.filled == 0 || is_plain
    });

    let is_own_name = |column: usize| {
        let is_telling = header.has_own_names || role.name().contains('_');
        is_telling && exact_role(name(column)) == Some(role)
    };
    prefer(&mut columns, |column| survey.columns[column].numbers > 0);
    prefer(&mut columns, is_own_name);
    prefer(&mut columns, |column| !is_only_a_letter(name(column)));
    prefer(&mut columns, |column| !names_the_secondary_circuit(name(column)));
    if role.is_register() || role == Role::Value {
        prefer(&mut columns, |column| !names_uncorrected_gas(name(column)));
        if role == Role::Field(Field::Volume) {
            prefer(&mut columns, |column| names_corrected_gas(name(column)));
        }
        prefer(&mut columns, |column| !is_of_unwanted_kind(table, survey, column));
    }
    // With no values, none can be the wrong one.
    if columns.iter().all(|column| survey.columns[*column].filled == 0) {
        columns.truncate(1);
    }
    columns
}

/// Keeps the columns that pass a test, if any does.
fn prefer(columns: &mut Vec<usize>, test: impl Fn(usize) -> bool) {
    if columns.iter().any(|column| test(*column)) {
        columns.retain(|column| test(*column));
    }
}

fn ask(table: &Table<'_>, survey: &Survey, role: Role, columns: &[usize]) -> String {
    if !role.is_register() && role != Role::Value {
        let candidates = listed(columns.iter().map(|column| candidate(table, *column)));
        return format!(
            "several columns could be `{role}`: give --column {role}=N with {candidates}, or no N to leave it out"
        );
    }
    let candidates = listed(columns.iter().map(|column| register_candidate(table, survey, *column)));
    let mut question = format!("several columns could be `{role}`: give --column {role}=N with {candidates}");
    if columns.iter().any(|column| names_a_start(table.header.phrase(*column))) {
        question += "; a register is taken as read at its row's time, and a date alone is the start of that day, or with --end-of-day its end";
    } else if matches!(role, Role::Field(Field::Energy | Field::Volume)) {
        question += &format!(", or --point-columns {role} if each is a meter of its own");
    }
    question
}

/// A register is read at the end of its row's period, unless it is the one that opens the period.
fn time_an_opening_register(header: &mut Header) {
    let register =
        [Role::Field(Field::Energy), Role::Field(Field::Volume), Role::Value].map(|role| header.column(role));
    if !register.into_iter().flatten().next().is_some_and(|column| names_a_start(header.phrase(column))) {
        return;
    }
    for role in [Role::Time, Role::Date] {
        if let Some(start) = header.candidates(role).into_iter().find(|column| names_a_start(header.phrase(*column))) {
            header.reassign(role, Some(start));
        }
    }
}
