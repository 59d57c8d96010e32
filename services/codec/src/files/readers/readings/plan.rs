//! Which column gives what of a reading. It is worked out once, and a table that leaves it in doubt is refused.

use super::clock::RowClock;
use super::doubts::{flags, missed, several_meters, times, units, values};
use super::header_zone::zone_in;
use super::intervals::length::Lengths;
use super::periods::Periods;
use super::point_columns;
use super::value_columns::{ValueColumn, ValueColumns};
use crate::files::readers::local_times::DEFAULT_ZONE;
use crate::files::sink::Listener;
use crate::files::table::layout::Table;
use crate::files::table::notation::Notation;
use crate::files::table::role::Role;
use crate::files::table::survey::{Survey, TEXT_ROLES};
use crate::files::table::vocabulary::exact_role;
use chrono_tz::Tz;
use meterflow_model::time::DAY;
use std::ops::ControlFlow;

/// A column is taken for a field of its name if no more than one cell in so many is not understood.
const CELLS_FOR_A_FAULT: u64 = 10;
/// These stand for the calendar's month and year.
const MONTH_MILLIS: i64 = 30 * DAY;
const LONGEST_INTERVAL_MILLIS: i64 = 365 * DAY;

pub struct Plan<'a> {
    pub table: &'a Table<'a>,
    /// A row gives a reading for each. There is one, unless each point has a column of its own.
    pub lanes: Vec<Lane<'a>>,
    pub clock: RowClock,
    pub periods: Option<Periods>,
    /// Its readings have no register, and must not replace those of their times that have one.
    pub only_adds_fields: bool,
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

pub struct Lane<'a> {
    /// That of its column.
    pub point: Option<String>,
    pub values: ValueColumns<'a>,
}

pub struct TextColumn {
    pub role: Role,
    pub index: usize,
}

impl<'a> Plan<'a> {
    pub fn new(
        table: &'a Table<'a>,
        survey: Option<&Survey>,
        notation: &mut Notation<'_>,
        listener: &dyn Listener,
    ) -> Result<Self, String> {
        let options = table.options;
        let zone = options.zone.or_else(|| zone_in(&table.header));
        let periods = survey.and_then(|survey| Periods::of(table, survey, notation));
        let closes_periods = !options.sums_intervals()
            && periods.as_ref().is_some_and(|periods| periods.end_with_their_last_date(table));
        let periods = periods.filter(|_| options.sums_intervals());
        let times = survey.map(|survey| &survey.times);
        let mut plan = Self {
            table,
            lanes: lanes(table, survey, notation, listener)?,
            clock: RowClock::new(table, times, zone.unwrap_or(DEFAULT_ZONE), options.end_of_day || closes_periods)?,
            periods,
            only_adds_fields: false,
            point_column: table.header.column(Role::Point),
            only_point: None,
            text_columns: Vec::new(),
            foreign_status_column: None,
            quarter_max_time_column: table.header.column(Role::QuarterMaxTime),
            zone,
        };
        plan.only_adds_fields = plan.has_only_foreign_sensors();
        plan.add_text_columns(survey, listener);
        if let Some(survey) = survey.filter(|_| !options.trusts_columns) {
            plan.check_against_values(survey)?;
        }
        if let (Some(periods), Some(survey)) = (&plan.periods, survey) {
            for series in survey.series(&plan.key_columns()) {
                periods.check_none_overlap(notation, &series)?;
            }
        }
        flags::check(table, &plan.registers(), plan.periods.is_some())?;
        let mut notes = plan.clock.notes();
        notes.extend(plan.periods.as_ref().map(|periods| periods.note(table)));
        for lane in &plan.lanes {
            notes.extend(units::check(&lane.values, survey)?);
        }
        if options.point_columns.is_none() {
            plan.point_column = point_column(table, listener)?;
            plan.only_point = only_point(table, plan.point_column);
        }
        for note in notes {
            listener.note(&note);
        }
        Ok(plan)
    }

    fn columns(&self) -> impl Iterator<Item = &ValueColumn> {
        self.lanes.iter().flat_map(|lane| &lane.values.columns)
    }

    fn registers(&self) -> Vec<&ValueColumn> {
        self.columns().filter(|column| column.is_register()).collect()
    }

    pub fn lengths(&self) -> Lengths {
        match self.table.options.interval_length {
            _ if self.periods.is_some() => Lengths::UntilNextRow,
            Some(length) => Lengths::Given(length.as_millis().clamp(1, LONGEST_INTERVAL_MILLIS as u128) as i64),
            None if self.table.time.is_monthly() => Lengths::Given(MONTH_MILLIS),
            None => Lengths::ByNeighbours,
        }
    }

    /// Whether its values are each interval's mean power.
    pub fn is_mean_power(&self) -> bool {
        self.columns().any(|column| column.is_mean_power)
    }

    fn has_only_foreign_sensors(&self) -> bool {
        let is_foreign = |column: &ValueColumn| exact_role(self.table.header.phrase(column.index)).is_none();
        self.registers().is_empty() && self.columns().any(is_foreign)
    }

    fn add_text_columns(&mut self, survey: Option<&Survey>, listener: &dyn Listener) {
        let table = self.table;
        for role in TEXT_ROLES {
            let Some(index) = table.header.column(role) else { continue };
            // Another system's `status` and `type` have other words.
            let is_understood = survey.filter(|_| table.options.importing).is_none_or(|survey| {
                let cells = &survey.columns[index];
                let allowed = if role == Role::Status { 0 } else { cells.filled / CELLS_FOR_A_FAULT };
                cells.not_understood <= allowed
            });
            if is_understood {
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

    /// The order matters: rows of several meters also look like consumption, and must not be hinted to be summed.
    fn check_against_values(&self, survey: &Survey) -> Result<(), String> {
        let table = self.table;
        if self.periods.is_none() {
            times::check(table, survey)?;
        }
        if let Some(leading) = self.columns().next() {
            several_meters::check(table, survey, leading.index, &self.key_columns())?;
        }
        if table.options.point_columns.is_none() {
            missed::check(table, survey)?;
        }
        values::check(table, survey, &self.registers())?;
        if table.options.sums_intervals() && self.lengths() == Lengths::ByNeighbours {
            times::check_length_is_told(table, &survey.series(&self.key_columns()))?;
        }
        Ok(())
    }

    /// The columns that tell readings of one time apart.
    fn key_columns(&self) -> Vec<usize> {
        let header = &self.table.header;
        let meter_as_point = header.column(Role::Meter).filter(|_| self.table.options.point.is_none());
        let point = header.column(Role::Point).or(meter_as_point);
        let is_of_the_key = |column: &&TextColumn| matches!(column.role, Role::Channel | Role::Revision | Role::Void);
        let of_texts = self.text_columns.iter().filter(is_of_the_key).map(|column| column.index);
        [point, header.column(Role::Unit), header.column(Role::EnergyUnit)]
            .into_iter()
            .flatten()
            .chain(of_texts)
            .collect()
    }
}

fn lanes<'a>(
    table: &'a Table<'a>,
    survey: Option<&Survey>,
    notation: &Notation<'_>,
    listener: &dyn Listener,
) -> Result<Vec<Lane<'a>>, String> {
    let (Some(field), Some(survey)) = (table.options.point_columns, survey) else {
        return Ok(vec![Lane { point: None, values: ValueColumns::by_roles(table, notation, survey)? }]);
    };
    let found = point_columns::find(table, survey, field)?;
    for note in &found.notes {
        listener.note(note);
    }
    let mut lanes = Vec::new();
    for column in found.columns {
        let values = ValueColumns::new(table, vec![ValueColumn::new(table, notation, Some(field), column.index)])?;
        lanes.push(Lane { point: Some(column.point), values });
    }
    Ok(lanes)
}

/// `None` if `--point` alone names the point.
fn point_column(table: &Table<'_>, listener: &dyn Listener) -> Result<Option<usize>, String> {
    let column = table.header.column(Role::Point);
    if column.is_some() || table.options.point.is_some() {
        return Ok(column);
    }
    let Some(meter) = table.header.column(Role::Meter) else {
        return Err("no column is known to hold the point; give it with --point ID, or name its column with --column point=HEADER".into());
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
