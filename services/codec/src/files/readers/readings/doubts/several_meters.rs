//! Finds rows of several meters that would be read as one series, and the column that tells them apart.
//!
//! They show in one of three ways: rows share a time, or the register jumps between levels as a column's value
//! changes, or a column that names meters takes turns between its values.

use super::hints::listed;
use crate::files::table::header::shell_word;
use crate::files::table::layout::Table;
use crate::files::table::qualifiers::{HOURS, names_an_identity};
use crate::files::table::role::Role;
use crate::files::table::survey::Survey;
use crate::files::table::survey::sample::SampledRow;
use crate::files::table::survey::times::{MOST_NUMBERED, may_come_twice};
use crate::files::table::survey::trend::{TimedValue, Trail, Trend};
use crate::files::table::vocabulary::is_of_no_use;
use crate::files::values::time_of_day::holds_a_time_of_day;
use meterflow_model::invalid::quoted;
use std::collections::{BTreeMap, BTreeSet};

/// So many clashes are no chance, if one column tells all of them apart.
const TELLING_CLASHES: usize = 12;
/// No more of a table's columns are tried as labels.
const MAX_LABEL_COLUMNS: usize = 64;
const MAX_HINTS: usize = 4;
const MAX_VALUES_SHOWN: usize = 4;

/// The rows of what is taken for one series, in order of time. Each has a value.
type Series<'a> = Vec<&'a SampledRow>;

/// Two rows of a series with one time and different values.
struct Clash<'a> {
    first: &'a SampledRow,
    second: &'a SampledRow,
}

struct Inquiry<'a> {
    table: &'a Table<'a>,
    survey: &'a Survey,
    value_column: usize,
    series: Vec<Series<'a>>,
    /// The columns that could tell meters, or times, apart.
    other_columns: Vec<usize>,
}

/// `key_columns` are those that already tell readings of one time apart.
pub fn check(table: &Table<'_>, survey: &Survey, value_column: usize, key_columns: &[usize]) -> Result<(), String> {
    let mut series = survey.series(key_columns);
    for rows in &mut series {
        rows.retain(|sampled| sampled.values[value_column].is_some());
    }
    let header = &table.header;
    let with_a_role = [Role::Meter, Role::Type, Role::Status].into_iter().filter_map(|role| header.column(role));
    let others = with_a_role.chain(header.free_columns()).filter(|column| !key_columns.contains(column));
    let inquiry =
        Inquiry { table, survey, value_column, series, other_columns: others.take(MAX_LABEL_COLUMNS).collect() };
    if table.options.repeats.is_none() {
        inquiry.check_clashes()?;
    }
    // Readings in meterflow's own names may have two serials at once, and metering knows what to do with them.
    if header.has_own_names && !table.options.sums_intervals() { Ok(()) } else { inquiry.check_labels() }
}

impl Inquiry<'_> {
    fn clashes(&self) -> Vec<Clash<'_>> {
        let mut clashes = Vec::new();
        for pair in self.series.iter().flat_map(|series| series.windows(2)) {
            let (first, second) = (pair[0], pair[1]);
            let differs = first.values[self.value_column] != second.values[self.value_column];
            // In the interval of an exchange, each meter has its share.
            let has_other_meter = |meter: usize| first.row.cell(meter) != second.row.cell(meter);
            let is_an_exchange = self.table.options.sums_intervals()
                && self.table.header.column(Role::Meter).is_some_and(has_other_meter);
            if first.clock_millis == second.clock_millis
                && differs
                && !is_an_exchange
                && !may_come_twice(first.clock_millis)
            {
                clashes.push(Clash { first, second });
            }
        }
        clashes
    }

    fn check_clashes(&self) -> Result<(), String> {
        let clashes = self.clashes();
        let [first_clash, _, ..] = &clashes[..] else { return Ok(()) };
        let share_told_by = |column: usize| {
            let told = clashes.iter().filter(|clash| clash.first.row.cell(column) != clash.second.row.cell(column));
            100 * told.count() / clashes.len()
        };
        let mut telling: Vec<(usize, String)> = Vec::new();
        for &column in &self.other_columns {
            if let share @ 1.. = share_told_by(column)
                && let Some(hint) = self.hint_for(column)
            {
                telling.push((share, hint));
            }
        }
        telling.sort_by_key(|(share, _)| std::cmp::Reverse(*share));

        let rows: usize = self.series.iter().map(Vec::len).sum();
        let are_all_told = telling.first().is_some_and(|(share, _)| *share == 100);
        if 3 * clashes.len() < rows && !(are_all_told && clashes.len() >= TELLING_CLASHES) {
            return Ok(());
        }
        let mut ways: Vec<String> = telling.into_iter().take(MAX_HINTS).map(|(_, hint)| hint).collect();
        if ways.is_empty() {
            ways.push("name the column that tells them apart with --column point=HEADER or --column time=HEADER, or pick rows with --where HEADER=VALUE".into());
        }
        if self.table.options.sums_intervals() {
            ways.push("if some rows correct others, give --repeats first or --repeats last".into());
        }
        Err(format!(
            "many rows have one time and different values, as lines {} and {} do; {}",
            first_clash.first.line,
            first_clash.second.line,
            ways.join("; ")
        ))
    }

    /// `None` for a column of measurements.
    fn hint_for(&self, column: usize) -> Option<String> {
        let header = &self.table.header;
        if let Some(role) = self.part_of_the_time(column) {
            let flag = format!("--column {role}={}", header.flag_value(column));
            return Some(format!("if {} holds the {role}, give `{flag}`", header.describe(column)));
        }
        let labels = self.labels_of(column)?;
        let shown = labels.iter().take(MAX_VALUES_SHOWN).map(|label| quoted(label)).collect::<Vec<_>>();
        let more = if labels.len() > shown.len() { " and others" } else { "" };
        let number = header.flag_value(column);
        let example = labels.iter().find(|label| !label.is_empty())?;
        Some(format!(
            "{} has {}{more}, so pick one as with `--where {number}={}`, \
             or make each a point with `--column point={number}` in place of --point",
            header.describe(column),
            listed(shown.into_iter()),
            shell_word(example)
        ))
    }

    fn part_of_the_time(&self, column: usize) -> Option<Role> {
        let name = self.table.header.phrase(column);
        let cells = || self.survey.sample.iter().map(|sampled| sampled.row.cell(column));
        let are_numbers_up_to = |most: u8| cells().all(|text| text.parse().is_ok_and(|number: u8| number <= most));
        let has_no_time_of_day = self.survey.times.after_midnight == 0;
        let numbers_a_whole_day = || matches!(cells().collect::<BTreeSet<_>>().len(), 24 | 25 | 48..=50 | 96..=100);
        if are_numbers_up_to(59) && name.has("min minut*") {
            Some(Role::Minute)
        } else if !has_no_time_of_day {
            None
        } else if are_numbers_up_to(MOST_NUMBERED)
            && (name.has(HOURS) || name.has("period* interval") || numbers_a_whole_day())
        {
            Some(Role::Time)
        } else {
            cells().all(holds_a_time_of_day).then_some(Role::Time)
        }
    }

    /// A column's values, if it has few enough of them to be labels.
    fn labels_of(&self, column: usize) -> Option<BTreeSet<&str>> {
        let name = self.table.header.phrase(column);
        let sample = &self.survey.sample;
        let labels: BTreeSet<&str> = sample.iter().map(|sampled| sampled.row.cell(column)).collect();
        let has_decimals =
            self.survey.columns[column].is_numeric() && labels.iter().any(|text| text.contains(['.', ',']));
        let is_a_measurement =
            has_decimals || (self.survey.columns[column].is_numeric() && (name.unit.is_some() || is_of_no_use(name)));
        let are_few = labels.len() >= 2 && 2 * labels.len() <= sample.len();
        (are_few && !is_a_measurement).then_some(labels)
    }

    fn check_labels(&self) -> Result<(), String> {
        for &column in &self.other_columns {
            let is_of_meters = if self.table.options.sums_intervals() {
                self.is_an_identity(column) && self.series.iter().any(|series| take_turns(series, column))
            } else {
                self.series.iter().any(|series| take_turns(series, column) && self.explains_falls(series, column))
            };
            if is_of_meters && let Some(hint) = self.hint_for(column) {
                return Err(format!("its rows are of several meters; {hint}"));
            }
        }
        Ok(())
    }

    fn is_an_identity(&self, column: usize) -> bool {
        let header = &self.table.header;
        header.column(Role::Meter) == Some(column) || names_an_identity(header.phrase(column))
    }

    /// Whether a series falls as a whole, though the rows of each label rise, and those of at least two labels do.
    fn explains_falls(&self, series: &Series<'_>, column: usize) -> bool {
        let mut whole = FollowedTrend::default();
        let mut by_label: BTreeMap<&str, FollowedTrend> = BTreeMap::new();
        for sampled in series {
            if let Some(value) = sampled.values[self.value_column] {
                let value = TimedValue { clock_millis: sampled.clock_millis, value };
                whole.add(value);
                by_label.entry(sampled.row.cell(column)).or_default().add(value);
            }
        }
        let falls_within: u64 = by_label.values().map(|label| label.trend.falls).sum();
        let rising_labels = by_label.values().filter(|label| label.trend.only_rises()).count();
        // A meter that stands still is still another meter, if the column says so.
        let least_rising = if self.is_an_identity(column) { 1 } else { 2 };
        let are_mostly_paired = 2 * by_label.len() <= series.len();
        whole.trend.falls >= 2
            && 10 * falls_within < whole.trend.falls
            && rising_labels >= least_rising
            && are_mostly_paired
    }
}

#[derive(Default)]
struct FollowedTrend {
    trend: Trend,
    trail: Trail,
}

impl FollowedTrend {
    fn add(&mut self, value: TimedValue) {
        self.trend.add(&mut self.trail, value);
    }
}

/// Whether a column's values come back after others, and do not just follow each other as meters that are exchanged do.
fn take_turns(series: &Series<'_>, column: usize) -> bool {
    let labels = || series.iter().map(|sampled| sampled.row.cell(column)).filter(|label| !label.is_empty());
    let changes = labels().zip(labels().skip(1)).filter(|(label, next)| label != next).count();
    changes > labels().collect::<BTreeSet<_>>().len()
}
