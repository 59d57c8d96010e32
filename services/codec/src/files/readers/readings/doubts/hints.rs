//! The parts that several refusals have in common.

use super::value_kind::ValueKind;
use crate::files::table::layout::Table;
use crate::files::table::qualifiers::{names_a_gas_day, names_a_start, names_an_end};
use crate::files::table::role::Role;
use crate::files::table::survey::Survey;
use crate::files::values::phrase::Phrase;

const MAX_LISTED: usize = 12;

/// The first items, and how many more there are.
pub fn listed(items: impl ExactSizeIterator<Item = String>) -> String {
    let more = items.len().saturating_sub(MAX_LISTED);
    let list = items.take(MAX_LISTED).collect::<Vec<_>>().join(", ");
    if more == 0 { list } else { format!("{list}, and {more} more") }
}

/// A column with its number, and with the flag that it needs beside `--column`.
pub fn register_candidate(table: &Table<'_>, survey: &Survey, column: usize) -> String {
    let header = &table.header;
    let kind = ValueKind::by_values_or_name(&survey.columns[column].trend, header.phrase(column));
    let remark = match (kind, table.options.sums_intervals()) {
        (Some(ValueKind::Register), true) => " (a register, so with no --intervals)",
        (Some(ValueKind::Register), false) => " (a register)",
        (Some(ValueKind::PerInterval), true) => " (per-interval values)",
        (Some(ValueKind::PerInterval), false) => " (per-interval values, so with --intervals)",
        (None, _) => "",
    };
    format!("{}{remark}", candidate(table, column))
}

/// Such as "3 for `Heat`".
pub fn candidate(table: &Table<'_>, column: usize) -> String {
    let header = &table.header;
    if header.names[column].is_empty() {
        header.flag_value(column)
    } else {
        format!("{} for {}", header.flag_value(column), header.describe(column))
    }
}

/// Whether the name of the time, or of its date, passes a test.
pub fn time_is_named(table: &Table<'_>, test: fn(&Phrase) -> bool) -> bool {
    let header = &table.header;
    [Role::Time, Role::Date]
        .into_iter()
        .filter_map(|role| header.column(role))
        .any(|column| test(header.phrase(column)))
}

/// The `--intervals` to give, with `other_flags` after it. It names one end of the interval if the table tells which.
pub fn intervals_flag(table: &Table<'_>, survey: &Survey, other_flags: &str) -> String {
    let has_hour_24 = survey.times.numbered_hours.values().any(|hours| hours.contains(24));
    let is_of_whole_days = table.time.is_monthly() || time_is_named(table, names_a_gas_day) || table.options.gas_days;
    if time_is_named(table, names_an_end) || has_hour_24 || table.time.has_ranges() {
        format!("`--intervals end{other_flags}`")
    } else if time_is_named(table, names_a_start) || is_of_whole_days {
        format!("`--intervals start{other_flags}`")
    } else if survey.times.after_midnight == 0 {
        format!(
            "`--intervals start{other_flags}` if a row's date is the first day that it counts, \
             `--intervals end --end-of-day{other_flags}` if it is the last, \
             or `--intervals end{other_flags}` if it is the day after the last"
        )
    } else {
        format!(
            "`--intervals start{other_flags}` if a row's time is when its interval begins, \
             or `--intervals end{other_flags}` if it is when it ends"
        )
    }
}
