//! A table's header, which gives each column its role.

use super::qualifiers;
use super::role::Role;
use super::vocabulary::{self, Certainty, EXACT, GIVEN, Guess, USUAL};
use crate::files::error::FileError;
use crate::files::grid::row::Row;
use crate::files::options::{IntervalStamp, Options};
use crate::files::values::folding::{MAX_CHARACTERS, folded};
use crate::files::values::phrase::Phrase;
use crate::files::values::unit::Unit;
use meterflow_model::Field;
use meterflow_model::invalid::{printable, quoted};
use std::collections::BTreeMap;
use std::fmt::Display;

/// The `last_line` of a header that is not in the file.
pub const NO_LINE: usize = 0;
const MAX_NAMES: usize = 2000;
const MAX_UNUSED_NOTED: usize = 40;

#[derive(Clone)]
pub struct Header {
    /// The data starts below this line.
    pub last_line: usize,
    pub names: Vec<String>,
    phrases: Vec<Phrase>,
    pub(super) columns: Columns,
    /// Each column whose name fits a role that no flag has settled, whether it has that role or not.
    candidates: Vec<(Role, usize)>,
    /// The columns of `--skip-column`.
    skipped: Vec<usize>,
    /// Whether the point, the time and a register go by meterflow's own names.
    pub has_own_names: bool,
}

type Columns = BTreeMap<Role, Column>;

/// The column that has a role.
#[derive(Debug, Clone, Copy)]
pub(super) struct Column {
    pub index: usize,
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
        let has_own_names = has_own_names(&phrases);
        let mut header = Self {
            last_line,
            names,
            phrases,
            columns: Columns::new(),
            candidates: Vec::new(),
            skipped: Vec::new(),
            has_own_names,
        };
        header.skipped = options.skipped_columns.iter().filter_map(|name| header.find_column(name)).collect();
        header.assign_given_roles(options);
        header.assign_guessed_roles(options);
        header.take_lone_day_for_date();
        // Each of several is the unit of the column before it.
        if header.candidates(Role::Unit).len() > 1 {
            header.columns.remove(&Role::Unit);
        }
        header
    }

    /// A `--column` that names no role or no column is left for `header_check` to report.
    fn assign_given_roles(&mut self, options: &Options) {
        for role in Role::all() {
            if let Some(wanted) = options.given_column(role.name())
                && let Some(index) = self.find_column(wanted)
            {
                self.columns.insert(role, Column { index, certainty: GIVEN, rival: None });
            }
        }
    }

    /// Among the candidates for a number this is only a first choice, which the reader makes again by their values.
    fn assign_guessed_roles(&mut self, options: &Options) {
        let given_columns: Vec<usize> = self.columns.values().map(|column| column.index).collect();
        // A file in meterflow's own names means nothing by its other columns.
        let needs_own_names = !options.importing && self.has_own_names;

        for index in 0..self.names.len() {
            let name = &self.phrases[index];
            if self.names[index].is_empty() {
                continue;
            }
            let Some(guess) = vocabulary::guess_role(name) else { continue };
            let is_own_name = guess.certainty == EXACT || (name.unit.is_some() && name.has_only("energy"));
            let is_settled = given_columns.contains(&index) || options.given_column(guess.role.name()).is_some();
            // Where each column is a point, its name is that of the point.
            let is_a_points_name =
                options.point_columns.is_some() && !guess.role.is_of_the_time() && guess.role != Role::Unit;
            if is_settled || is_a_points_name || self.skipped.contains(&index) || (needs_own_names && !is_own_name) {
                continue;
            }
            let certainty = certainty_with_preference(guess, name, options);
            self.candidates.push((guess.role, index));
            self.offer(guess.role, Column { index, certainty, rival: None });
        }
    }

    fn offer(&mut self, role: Role, candidate: Column) {
        match self.columns.get_mut(&role) {
            Some(holder) if holder.certainty > candidate.certainty => {}
            Some(holder) if holder.certainty == candidate.certainty => holder.rival = Some(candidate.index),
            _ => _ = self.columns.insert(role, candidate),
        }
    }

    /// The columns whose names fit a role. There are none if a flag has settled it.
    pub fn candidates(&self, role: Role) -> Vec<usize> {
        self.candidates.iter().filter(|(fitting, _)| *fitting == role).map(|(_, index)| *index).collect()
    }

    /// Gives a role to another of its candidates, or to none.
    pub fn reassign(&mut self, role: Role, index: Option<usize>) {
        self.columns.remove(&role);
        if let Some(index) = index
            && let Some(guess) = vocabulary::guess_role(&self.phrases[index])
        {
            self.columns.insert(role, Column { index, certainty: guess.certainty, rival: None });
        }
    }

    /// Gives a role to a column whose name says nothing.
    pub(super) fn assign_by_values(&mut self, role: Role, index: usize) {
        self.columns.insert(role, Column { index, certainty: USUAL, rival: None });
    }

    /// Whether `--column` has named the role's column.
    pub fn is_given(&self, role: Role) -> bool {
        self.columns.get(&role).is_some_and(|column| column.certainty == GIVEN)
    }

    /// The column after a number's, if it gives the unit of that number alone, as `Unit` or `Volume unit` does.
    pub fn unit_column_beside(&self, column: usize) -> Option<usize> {
        let beside = column + 1;
        let is_free = self.columns.values().all(|used| used.index != beside) && !self.skipped.contains(&beside);
        let name = self.phrases.get(beside)?;
        (is_free && name.has(vocabulary::UNITS) && !vocabulary::is_of_no_use(name)).then_some(beside)
    }

    pub fn phrase(&self, column: usize) -> &Phrase {
        &self.phrases[column]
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
        self.phrases[self.column(role)?].unit
    }

    /// A column by its name, or by its number from 1.
    pub fn find_column(&self, wanted: &str) -> Option<usize> {
        if wanted.trim().is_empty() {
            return None;
        }
        if let Some(same) = self.names.iter().position(|name| name == wanted.trim()) {
            return Some(same);
        }
        if let Ok(number) = wanted.trim().parse::<usize>() {
            return if (1..=self.names.len()).contains(&number) { Some(number - 1) } else { None };
        }
        let wanted = folded(wanted);
        let sole = |fits: &dyn Fn(&str) -> bool| {
            let mut fitting = (0..self.names.len()).filter(|index| !wanted.is_empty() && fits(&self.names[*index]));
            fitting.next().filter(|_| fitting.next().is_none())
        };
        sole(&|name| folded(name) == wanted).or_else(|| sole(&|name| folded(without_unit(name)) == wanted))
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

    /// The columns that have no role, and that the user has not skipped.
    pub fn free_columns(&self) -> impl Iterator<Item = usize> {
        let is_used = |index: usize| {
            let has_it = |(role, column): (&Role, &Column)| {
                column.index == index
                    || (role.is_measured()
                        && column.index + 1 == index
                        && self.unit_column_beside(column.index).is_some())
            };
            self.columns.iter().any(has_it)
        };
        (0..self.names.len()).filter(move |index| !is_used(*index) && !self.skipped.contains(index))
    }

    /// Those of the `free_columns` that have a name.
    pub fn unused_columns(&self) -> impl Iterator<Item = usize> {
        self.free_columns().filter(|index| !self.names[*index].is_empty())
    }

    /// How `--column` and `--where` can name a column: by its number, unless a header has that number for its name.
    pub fn flag_value(&self, column: usize) -> String {
        let number = (column + 1).to_string();
        if self.find_column(&number) == Some(column) { number } else { shell_word(&self.names[column]) }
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
        if !unused.is_empty() && options.point_columns.is_none() {
            notes.push(format!("not used: {}", unused.join(", ")));
        }
        notes
    }
}

/// A name without the brackets at its end.
pub fn without_unit(name: &str) -> &str {
    match name.rfind(['[', '(']) {
        Some(opening) if name.ends_with([']', ')']) => name[..opening].trim_end(),
        _ => name,
    }
}

/// A user's text for a hint, quoted so that it stays text when the hint is pasted into a shell.
pub fn shell_word(text: &str) -> String {
    let text = printable(&text.chars().take(MAX_CHARACTERS).collect::<String>());
    let is_plain = !text.is_empty() && text.chars().all(|c| c.is_ascii_alphanumeric() || "._-".contains(c));
    if is_plain { text } else { format!("'{}'", text.replace('\'', r"'\''")) }
}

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
        _ => 0,
    };
    (guess.certainty + preference).min(EXACT - 1)
}

fn time_preference(name: &Phrase, intervals: Option<IntervalStamp>) -> Certainty {
    let is_start = qualifiers::names_a_start(name);
    let is_end = qualifiers::names_an_end(name);
    let by_side = match intervals {
        Some(IntervalStamp::Start) => Certainty::from(!is_end),
        Some(IntervalStamp::End) => Certainty::from(is_end),
        // A register is read at the end of its period, and a time that is no side of a period is better still.
        _ if is_start => 0,
        _ if is_end => 1,
        _ => 2,
    };
    by_side + Certainty::from(qualifiers::names_a_reading_time(name))
}
