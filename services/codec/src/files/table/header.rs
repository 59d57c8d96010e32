//! A table's header, which gives each column its role.

use super::role::Role;
use super::vocabulary::{self, Certainty, EXACT, GIVEN, Guess};
use crate::files::error::FileError;
use crate::files::grid::row::Row;
use crate::files::options::{IntervalStamp, Options};
use crate::files::values::folding::folded;
use crate::files::values::phrase::Phrase;
use crate::files::values::unit::Unit;
use meterflow_model::Field;
use meterflow_model::invalid::quoted;
use std::collections::BTreeMap;
use std::fmt::Display;

/// The `last_line` of a header that is not in the file.
pub const NO_LINE: usize = 0;
const MAX_NAMES: usize = 2000;
const MAX_UNUSED_NOTED: usize = 40;

pub struct Header {
    /// The data starts below this line.
    pub last_line: usize,
    pub names: Vec<String>,
    pub(super) columns: Columns,
}

type Columns = BTreeMap<Role, Column>;

/// The column that has a role.
#[derive(Debug, Clone, Copy)]
pub(super) struct Column {
    pub index: usize,
    unit: Option<Unit>,
    pub certainty: Certainty,
    /// Another column that fits the role as well.
    pub rival: Option<usize>,
}

/// A row's cells, as the names of columns.
pub fn names_in(row: &Row) -> Vec<String> {
    row.cells().take(MAX_NAMES).map(str::to_owned).collect()
}

impl Header {
    pub fn new(last_line: usize, names: Vec<String>, options: &Options) -> Self {
        let phrases: Vec<Phrase> = names.iter().map(|name| Phrase::new(name)).collect();
        let mut header = Self { last_line, names, columns: Columns::new() };
        header.assign_given_roles(&phrases, options);
        header.assign_guessed_roles(&phrases, options);
        if !options.sums_intervals() {
            header.drop_consumption_beside_register(&phrases);
        }
        header.take_lone_day_for_date();
        header
    }

    /// A `--column` that names no role or no column is left for `header_check` to report.
    fn assign_given_roles(&mut self, phrases: &[Phrase], options: &Options) {
        for (role, wanted) in &options.columns {
            if let Some(role) = Role::named(role)
                && let Some(index) = self.find_column(wanted)
            {
                self.columns.insert(role, Column { index, unit: phrases[index].unit, certainty: GIVEN, rival: None });
            }
        }
    }

    fn assign_guessed_roles(&mut self, phrases: &[Phrase], options: &Options) {
        let given_columns: Vec<usize> = self.columns.values().map(|column| column.index).collect();
        let is_given = |role: Role| options.columns.iter().any(|(given, _)| given == role.name());
        // A file in meterflow's own names means nothing by its other columns.
        let needs_own_names = !options.importing && has_own_names(phrases);

        for (index, name) in phrases.iter().enumerate() {
            let Some(guess) = vocabulary::guess_role(name) else { continue };
            let is_own_name = guess.certainty == EXACT || (name.unit.is_some() && name.has_only("energy"));
            if given_columns.contains(&index) || is_given(guess.role) || (needs_own_names && !is_own_name) {
                continue;
            }
            let certainty = certainty_with_preference(guess, name, options);
            self.offer(guess.role, Column { index, unit: name.unit, certainty, rival: None });
        }
    }

    fn offer(&mut self, role: Role, candidate: Column) {
        match self.columns.get_mut(&role) {
            Some(holder) if holder.certainty > candidate.certainty => {}
            Some(holder) if holder.certainty == candidate.certainty => holder.rival = Some(candidate.index),
            _ => _ = self.columns.insert(role, candidate),
        }
    }

    /// Beside what a meter shows, its consumption is no register, though it alone may have a unit.
    fn drop_consumption_beside_register(&mut self, phrases: &[Phrase]) {
        if let Some(value) = self.column(Role::Value)
            && vocabulary::names_a_register(&phrases[value])
        {
            self.columns.retain(|_, column| {
                column.certainty >= EXACT || !vocabulary::names_consumption(&phrases[column.index])
            });
        }
    }

    /// With no month beside it, a day is a whole date.
    fn take_lone_day_for_date(&mut self) {
        if !self.has(Role::Month)
            && !self.has(Role::Date)
            && let Some(day) = self.columns.remove(&Role::Day)
        {
            self.columns.insert(Role::Date, day);
        }
    }

    /// The index of the column that has a role.
    pub fn column(&self, role: Role) -> Option<usize> {
        self.columns.get(&role).map(|column| column.index)
    }

    /// The unit in the name of the column that has a role.
    pub fn unit(&self, role: Role) -> Option<Unit> {
        self.columns.get(&role)?.unit
    }

    /// A column by its name, or by its number from 1.
    pub fn find_column(&self, wanted: &str) -> Option<usize> {
        if let Some(same) = self.names.iter().position(|name| name == wanted.trim()) {
            return Some(same);
        }
        if let Some(alike) = self.names.iter().position(|name| !name.is_empty() && folded(name) == folded(wanted)) {
            return Some(alike);
        }
        let number: usize = wanted.parse().ok()?;
        if (1..=self.names.len()).contains(&number) { Some(number - 1) } else { None }
    }

    pub fn has(&self, role: Role) -> bool {
        self.columns.contains_key(&role)
    }

    pub fn has_time(&self) -> bool {
        [Role::Time, Role::Date, Role::Year, Role::Month].into_iter().any(|role| self.has(role))
    }

    /// Whether a column holds one of a reading's numbers.
    pub fn has_field(&self) -> bool {
        Field::ALL.iter().any(|field| self.has(Role::Field(*field)))
    }

    pub fn is_in_file(&self) -> bool {
        self.last_line != NO_LINE
    }

    /// The columns whose role is a measured number.
    pub fn number_columns(&self) -> Vec<usize> {
        let roles = Field::ALL.iter().copied().map(Role::Field).chain([Role::Value, Role::MeanTemp]);
        roles.filter_map(|role| self.column(role)).collect()
    }

    /// The columns that have a name and no role.
    pub(super) fn unused_columns(&self) -> impl Iterator<Item = usize> {
        let is_used = |index: usize| self.columns.values().any(|column| column.index == index);
        (0..self.names.len()).filter(move |index| !self.names[*index].is_empty() && !is_used(*index))
    }

    /// How much it says. Of the rows that could be the header, the one with the highest score is.
    pub(super) fn score(&self) -> usize {
        self.columns.values().map(|column| usize::from(column.certainty)).sum()
    }

    /// A column, for a message.
    pub fn describe(&self, column: usize) -> String {
        match self.names.get(column) {
            Some(name) if !name.is_empty() && self.is_in_file() => quoted(name),
            _ => format!("column {}", column + 1),
        }
    }

    /// Refuses the file at the header, or at its first line if it has none.
    pub fn refusal(&self, cause: impl Display) -> FileError {
        FileError::at_line(self.last_line.max(1), cause)
    }

    /// What each column was taken for. Only an import also notes what is plain.
    pub fn notes(&self, options: &Options) -> Vec<String> {
        let mut noted: Vec<_> =
            self.columns.iter().filter(|(_, column)| options.importing || column.certainty < EXACT).collect();
        noted.sort_by_key(|(role, column)| (column.index, role.name()));
        let mut notes: Vec<String> =
            noted.iter().map(|(role, column)| format!("{} is taken for {role}", self.describe(column.index))).collect();

        let unused: Vec<String> =
            self.unused_columns().take(MAX_UNUSED_NOTED).map(|index| self.describe(index)).collect();
        if !unused.is_empty() {
            notes.push(format!("not used: {}", unused.join(", ")));
        }
        notes
    }
}

/// Whether the point, the time and a register go by meterflow's own names.
fn has_own_names(phrases: &[Phrase]) -> bool {
    let exact: Vec<Role> = phrases.iter().filter_map(vocabulary::exact_role).collect();
    exact.contains(&Role::Point) && exact.contains(&Role::Time) && exact.iter().any(|role| role.is_register())
}

/// A preference decides among the columns of one role, and never makes a guess as sure as an exact name.
fn certainty_with_preference(guess: Guess, name: &Phrase, options: &Options) -> Certainty {
    if guess.certainty == EXACT {
        return EXACT;
    }
    let preference = match guess.role {
        Role::Time | Role::Date => time_preference(name, options.intervals),
        _ => value_preference(name, options),
    };
    (guess.certainty + preference).min(EXACT - 1)
}

fn time_preference(name: &Phrase, intervals: Option<IntervalStamp>) -> Certainty {
    let is_start = vocabulary::names_a_start(name);
    let is_end = vocabulary::names_an_end(name);
    let by_side = match intervals {
        Some(IntervalStamp::Start) => Certainty::from(!is_end),
        Some(IntervalStamp::End) => Certainty::from(is_end),
        // A register is read at the end of its period, and a time that is no side of a period is better still.
        _ if is_start => 0,
        _ if is_end => 1,
        _ => 2,
    };
    by_side + Certainty::from(vocabulary::names_a_reading_time(name))
}

fn value_preference(name: &Phrase, options: &Options) -> Certainty {
    let is_consumption = vocabulary::names_consumption(name);
    match options.sums_intervals() {
        true if is_consumption => 3,
        false if !is_consumption => 1,
        _ => 0,
    }
}
