//! One pass over all of a table's rows, which notes how each column behaves. Its memory is bounded.

pub mod sample;
pub mod times;
pub mod trend;

use super::layout::Table;
use super::notation::Notation;
use super::role::Role;
use crate::files::error::{FileError, RowError};
use crate::files::grid::row::Row;
use crate::files::values::number::{WrittenNumber, says_no_value};
use meterflow_model::{Fixed, Reading};
use sample::{SampledRow, Sampler};
use std::collections::{BTreeMap, HashMap};
use std::ops::ControlFlow;
use times::{TimeSurvey, may_come_twice};
use trend::{TimedValue, Trail, Trend};

/// The columns that tell one series of values from another.
const SERIES_ROLES: [Role; 5] = [Role::Point, Role::Channel, Role::Meter, Role::Unit, Role::EnergyUnit];
/// The fields that a reading parses from their text itself.
pub const TEXT_ROLES: [Role; 8] =
    [Role::Channel, Role::Meter, Role::Status, Role::Tamper, Role::Revision, Role::Void, Role::Partial, Role::Type];
/// Series times columns. The series beyond this add nothing to the trends.
const MAX_FOLLOWED_CELLS: usize = 1 << 19;

pub struct Survey {
    /// The rows that `--where` keeps and that have a time. Nothing else is counted anywhere.
    pub rows: u64,
    /// One for each name of the header.
    pub columns: Vec<ColumnSurvey>,
    pub times: TimeSurvey,
    /// In order of time.
    pub sample: Vec<SampledRow>,
}

#[derive(Clone, Default)]
pub struct ColumnSurvey {
    /// Cells that have a value of any kind.
    pub filled: u64,
    pub numbers: u64,
    /// Numbers with a unit in their cell.
    pub with_unit: u64,
    /// In a column with one of `TEXT_ROLES`, the cells that its field cannot hold.
    pub not_understood: u64,
    pub trend: Trend,
}

impl ColumnSurvey {
    /// Whether it has numbers, and they are not lost among words.
    pub fn is_numeric(&self) -> bool {
        self.numbers > 0 && 10 * self.numbers >= self.filled
    }
}

struct Surveyor<'a> {
    table: &'a Table<'a>,
    notation: Notation<'a>,
    series_columns: Vec<usize>,
    text_columns: Vec<(Role, usize)>,
    /// For each series, one for each column.
    trails: HashMap<String, Vec<Trail>>,
    sampler: Sampler,
    survey: Survey,
}

impl Survey {
    /// The sample's rows in order of time, apart for each value of the key.
    pub fn series(&self, key_columns: &[usize]) -> Vec<Vec<&SampledRow>> {
        let mut series: BTreeMap<Vec<&str>, Vec<&SampledRow>> = BTreeMap::new();
        for sampled in &self.sample {
            let key = key_columns.iter().map(|column| sampled.row.cell(*column)).collect();
            series.entry(key).or_default().push(sampled);
        }
        series.into_values().collect()
    }

    /// Fails only where reading would, at a time that can be read in more than one way.
    pub fn of(table: &Table<'_>) -> Result<Self, FileError> {
        let survey = Self::starting_with(table, TimeSurvey::default())?;
        if !survey.times.midnight_ends_its_date() {
            return Ok(survey);
        }
        // Those midnights were taken for a day earlier than they are.
        drop(survey);
        Self::starting_with(table, TimeSurvey::with_midnight_last())
    }

    fn starting_with(table: &Table<'_>, times: TimeSurvey) -> Result<Self, FileError> {
        let header = &table.header;
        let width = header.names.len();
        let columns = vec![ColumnSurvey::default(); width];
        let mut surveyor = Surveyor {
            table,
            notation: Notation::new(table, (0..width).collect()),
            series_columns: SERIES_ROLES.iter().filter_map(|role| header.column(*role)).collect(),
            text_columns: TEXT_ROLES.iter().filter_map(|role| Some((*role, header.column(*role)?))).collect(),
            trails: HashMap::new(),
            sampler: Sampler::default(),
            survey: Self { rows: 0, columns, times, sample: Vec::new() },
        };
        let mut refusal = None;
        table.grid.study_rows(|line, row| {
            if line > header.last_line
                && table.keeps(row)
                && let Err(RowError::File(error)) = surveyor.add_row(line, row)
            {
                refusal = Some(error);
                return ControlFlow::Break(());
            }
            ControlFlow::Continue(())
        });
        match refusal {
            Some(refusal) => Err(refusal),
            None => Ok(Self { sample: surveyor.sampler.in_order_of_time(), ..surveyor.survey }),
        }
    }
}

impl Surveyor<'_> {
    fn add_row(&mut self, line: usize, row: &Row) -> Result<(), RowError> {
        let clock_millis = self.survey.times.add_row(self.table, &mut self.notation, line, row)?;
        self.survey.rows += 1;
        let values: Vec<Option<Fixed>> =
            (0..self.survey.columns.len()).map(|column| self.add_cell(column, row.cell(column))).collect();
        for &(role, column) in &self.text_columns {
            let is_understood = Reading::blank().set_text(role.name(), row.cell(column)).is_ok();
            self.survey.columns[column].not_understood += u64::from(!is_understood);
        }
        if !may_come_twice(clock_millis) {
            self.follow_trends(row, clock_millis, &values);
        }
        let point = self.table.header.column(Role::Point).map_or("", |column| row.cell(column));
        self.sampler.offer(point, line, clock_millis, row, values);
        Ok(())
    }

    /// Returns its number, if it is one.
    fn add_cell(&mut self, column: usize, text: &str) -> Option<Fixed> {
        if says_no_value(text) {
            return None;
        }
        let survey = &mut self.survey.columns[column];
        survey.filled += 1;
        let plain = Fixed::parse(text.as_bytes()).filter(|_| self.notation.has_decimal_points(column));
        let value = match plain {
            Some(plain) => plain,
            None => {
                let written = WrittenNumber::parse(text)?;
                survey.with_unit += u64::from(written.unit.is_some());
                self.notation.comparable_value(written.number, column)
            }
        };
        survey.numbers += 1;
        Some(value)
    }

    fn follow_trends(&mut self, row: &Row, clock_millis: i64, values: &[Option<Fixed>]) {
        let series = self.series_columns.iter().map(|column| row.cell(*column)).collect::<Vec<_>>().join("\0");
        let is_full = self.trails.len() * values.len() >= MAX_FOLLOWED_CELLS;
        if is_full && !self.trails.contains_key(&series) {
            return;
        }
        let trails = self.trails.entry(series).or_insert_with(|| vec![Trail::default(); values.len()]);
        for ((column, trail), value) in self.survey.columns.iter_mut().zip(trails).zip(values) {
            if let Some(value) = *value {
                column.trend.add(trail, TimedValue { clock_millis, value });
            }
        }
    }
}
