//! Refuses a header whose columns cannot be used as they were understood.

use super::header::Header;
use super::role::Role;
use super::vocabulary::EXACT;
use crate::files::options::Options;
use meterflow_model::invalid::{nearest, quoted, unknown};
use meterflow_model::reading::field_names;

/// Many a word is a typo away from a name that is no longer than this.
const SHORT_NAME_BYTES: usize = 5;

pub fn check(header: &Header, options: &Options) -> Result<(), String> {
    check_flags(header, options)?;
    check_rivals(header)?;
    if !options.importing {
        check_typos(header)?;
    }
    Ok(())
}

/// Each flag that names a column must name just one.
fn check_flags(header: &Header, options: &Options) -> Result<(), String> {
    for (role, _) in &options.columns {
        if Role::named(role).is_none() {
            return Err(format!("--column names an {}", unknown("field", role, Role::all().map(Role::name))));
        }
    }
    // `--column FIELD=` leaves the field out.
    let given = options.columns.iter().map(|(_, name)| name).filter(|name| !name.trim().is_empty());
    let filtered = options.filters.iter().map(|(name, _)| name);
    for name in given.chain(filtered).chain(&options.skipped_columns) {
        let namesakes: Vec<usize> = (0..header.names.len()).filter(|index| header.names[*index] == *name).collect();
        if let [first, second, ..] = namesakes[..] {
            let numbers = format!("{} or {}", first + 1, second + 1);
            return Err(format!(
                "several columns are named {}; give the number of one, such as {numbers}",
                quoted(name)
            ));
        }
        if header.find_column(name).is_none() {
            return Err(unknown("column", name, header.names.iter().map(String::as_str)));
        }
    }
    Ok(())
}

/// The numbers of a foreign table are left to its reader, which can tell more from their values.
/// Of two columns that fit a lesser role, such as a meter's serial, the first is taken.
fn check_rivals(header: &Header) -> Result<(), String> {
    let mut columns: Vec<_> = header.columns.iter().collect();
    columns.sort_by_key(|(role, _)| role.name());
    for (role, column) in columns {
        let must_be_sure = if role.is_measured() {
            header.has_own_names
        } else {
            column.certainty == EXACT || matches!(role, Role::Time | Role::Date)
        };
        if must_be_sure && let Some(rival) = column.rival {
            return Err(format!(
                "both {} and {} could be `{role}`; choose with `meterflow import --column {role}={}` or `--column {role}={}`",
                header.describe(column.index),
                header.describe(rival),
                header.flag_value(column.index),
                header.flag_value(rival)
            ));
        }
    }
    Ok(())
}

/// A mistyped register would be billed as a silent meter.
fn check_typos(header: &Header) -> Result<(), String> {
    let has_column = |name: &str| Role::named(name).is_some_and(|role| header.has(role));
    let absent: Vec<&str> = field_names().filter(|name| name.len() > SHORT_NAME_BYTES && !has_column(name)).collect();
    for column in header.unused_columns() {
        let name = &header.names[column];
        if let Some(known) = nearest(name, absent.iter().copied())
            && known.len().abs_diff(name.len()) <= 1
        {
            return Err(unknown("column", name, absent));
        }
    }
    Ok(())
}
