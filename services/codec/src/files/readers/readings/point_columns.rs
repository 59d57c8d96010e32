//! A table with a column for each meter: which columns those are, and the point that each names.

use crate::files::table::header::without_unit;
use crate::files::table::layout::Table;
use crate::files::table::role::Role;
use crate::files::table::survey::Survey;
use crate::files::table::vocabulary::guess_role;
use meterflow_model::Field;
use meterflow_model::invalid::{quoted, unknown};
use std::collections::BTreeMap;

const MAX_UNUSED_NOTED: usize = 40;

pub struct PointColumn {
    pub point: String,
    pub index: usize,
}

pub struct PointColumns {
    pub columns: Vec<PointColumn>,
    pub notes: Vec<String>,
}

/// With `--point`, the column of that point alone.
pub fn find(table: &Table<'_>, survey: &Survey, field: Field) -> Result<PointColumns, String> {
    let header = &table.header;
    let (of_meters, unused): (Vec<usize>, Vec<usize>) =
        header.unused_columns().partition(|column| is_of_a_meter(table, survey, *column, field));
    let mut columns: Vec<PointColumn> = of_meters
        .into_iter()
        .map(|index| PointColumn { point: without_unit(&header.names[index]).to_owned(), index })
        .collect();
    if columns.is_empty() {
        return Err(format!("--point-columns is given, and no column with a name has numbers that could be `{field}`"));
    }
    if let Some(wanted) = &table.options.point {
        if !columns.iter().any(|column| column.point == *wanted) {
            let points = columns.iter().map(|column| column.point.as_str());
            return Err(format!("--point picks one of the columns, and names an {}", unknown("point", wanted, points)));
        }
        columns.retain(|column| column.point == *wanted);
    }
    check_names_differ(table, &columns)?;

    let mut notes = vec![format!("{} columns are each taken for a point's {field}", columns.len())];
    if !unused.is_empty() {
        let names: Vec<String> = unused.iter().take(MAX_UNUSED_NOTED).map(|column| header.describe(*column)).collect();
        notes.push(format!("not used: {}", names.join(", ")));
    }
    Ok(PointColumns { columns, notes })
}

fn is_of_a_meter(table: &Table<'_>, survey: &Survey, column: usize, field: Field) -> bool {
    let name = table.header.phrase(column);
    let is_a_total = name.has_only("total sum suma summe celkem soucet razem ogolem gesamt totaal");
    let fits = match name.unit {
        Some(unit) => {
            unit.fits(field) || (field == Field::Energy && table.options.sums_intervals() && unit.fits(Field::Power))
        }
        // Any word may be in a building's name, so only a name that says nothing else tells against a column.
        None => {
            let is_another_register = |role: Role| role.is_register() && role != Role::Field(field);
            let names_another_register =
                guess_role(name).is_some_and(|guess| is_another_register(guess.role)) && name.has("energ* volume*");
            let is_of_the_weather = name.has("temp temperat* teplot* humidity wind");
            !names_another_register && !is_of_the_weather && !name.has("price cena cost koszt preis")
        }
    };
    survey.columns[column].is_numeric() && fits && !is_a_total
}

fn check_names_differ(table: &Table<'_>, columns: &[PointColumn]) -> Result<(), String> {
    let mut first_columns = BTreeMap::new();
    for column in columns {
        if let Some(first) = first_columns.insert(&column.point, column.index) {
            let [first, second] = [first, column.index].map(|index| table.header.flag_value(index));
            return Err(format!(
                "two columns are of the point {}; give `--skip-column {first}` or `--skip-column {second}`",
                quoted(&column.point)
            ));
        }
    }
    Ok(())
}
