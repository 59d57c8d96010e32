//! Which column gives what of a reading. It is worked out once, and a table that leaves it in doubt is refused.

use super::header_zone::zone_in;
use super::series_checks;
use super::value_columns::ValueColumns;
use crate::files::sink::Listener;
use crate::files::table::layout::Table;
use crate::files::table::notation::Notation;
use crate::files::table::role::Role;
use chrono_tz::Tz;
use meterflow_model::Reading;
use std::ops::ControlFlow;

/// The fields that a reading parses from their text itself.
const TEXT_ROLES: [Role; 8] =
    [Role::Channel, Role::Meter, Role::Status, Role::Tamper, Role::Revision, Role::Void, Role::Partial, Role::Type];

pub struct Plan<'a> {
    pub table: &'a Table<'a>,
    pub values: ValueColumns<'a>,
    pub point_column: Option<usize>,
    /// With `--point`, the file's own name for the one point that is read.
    pub only_point: Option<String>,
    pub text_columns: Vec<TextColumn>,
    /// Another system's status, of which only the words for a fault are understood.
    pub foreign_status_column: Option<usize>,
    pub quarter_max_time_column: Option<usize>,
    /// The one that is given, or that the header names.
    pub zone: Option<Tz>,
}

pub struct TextColumn {
    pub role: Role,
    pub index: usize,
}

impl<'a> Plan<'a> {
    pub fn new(table: &'a Table<'a>, notation: &Notation<'_>, listener: &dyn Listener) -> Result<Self, String> {
        let values = ValueColumns::new(table, notation);
        values.check_energy_units()?;
        let point_column = point_column(table, listener)?;
        let mut plan = Self {
            table,
            values,
            point_column,
            only_point: only_point(table, point_column),
            text_columns: Vec::new(),
            foreign_status_column: None,
            quarter_max_time_column: table.header.column(Role::QuarterMaxTime),
            zone: table.options.zone.or_else(|| zone_in(&table.header)),
        };
        plan.add_text_columns(listener);
        if table.options.importing {
            plan.check_series()?;
        }
        Ok(plan)
    }

    fn add_text_columns(&mut self, listener: &dyn Listener) {
        let table = self.table;
        for role in TEXT_ROLES {
            let Some(index) = table.header.column(role) else { continue };
            // Another system's `status` and `type` have other words.
            let is_understood = |text| Reading::blank().set_text(role.name(), text).is_ok();
            if !table.options.importing || table.first_cells(index).all(is_understood) {
                self.text_columns.push(TextColumn { role, index });
                continue;
            }
            let mut usage = "is not used after all";
            if role == Role::Status {
                self.foreign_status_column = Some(index);
                usage = "counts only where it names a fault";
            }
            listener
                .note(&format!("{} {usage}, as its values are not those of `{role}`", table.header.describe(index)));
        }
    }

    fn check_series(&self) -> Result<(), String> {
        let Some(register) = self.values.leading_register() else { return Ok(()) };
        let reading_key = self.key_columns(&[Role::Channel, Role::Revision, Role::Void]);
        series_checks::check_one_value_for_each_time(self.table, register.index, &reading_key)?;
        if self.table.options.intervals.is_none() {
            let series_key = self.key_columns(&[Role::Channel, Role::Meter]);
            series_checks::check_cumulative(self.table, register.index, &series_key)?;
        }
        Ok(())
    }

    /// The columns of the point, of the unit, and of these roles.
    fn key_columns(&self, roles: &[Role]) -> Vec<usize> {
        let of_roles =
            self.text_columns.iter().filter(|column| roles.contains(&column.role)).map(|column| column.index);
        [self.point_column, self.values.unit_column].into_iter().flatten().chain(of_roles).collect()
    }
}

/// `None` if `--point` alone names the point.
fn point_column(table: &Table<'_>, listener: &dyn Listener) -> Result<Option<usize>, String> {
    let column = table.header.column(Role::Point);
    if column.is_some() || table.options.point.is_some() {
        return Ok(column);
    }
    let Some(meter) = table.header.column(Role::Meter) else {
        return Err("no column is known to hold the point; give it with `meterflow import --point ID`".into());
    };
    listener.note("the meter's number stands for the point; --point gives another name");
    Ok(Some(meter))
}

/// `--point` renames a file's only point, or picks one of several. `None` if every row is read.
fn only_point(table: &Table<'_>, point_column: Option<usize>) -> Option<String> {
    let column = point_column?;
    let given = table.options.point.as_deref()?;
    let mut sole: Option<String> = None;
    table.grid.study_rows(|line, row| {
        let point = row.cell(column);
        let is_new = !point.is_empty() && sole.as_deref() != Some(point);
        if line <= table.header.last_line || !is_new || !table.keeps(row) || !table.is_dated(row) {
            return ControlFlow::Continue(());
        }
        if sole.is_some() || point == given {
            // There is nothing to rename.
            sole = None;
            return ControlFlow::Break(());
        }
        sole = Some(point.to_owned());
        ControlFlow::Continue(())
    });
    Some(sole.unwrap_or_else(|| given.to_owned()))
}
