//! The rows of a table as readings.
//!
//! A foreign table is first surveyed, and `doubts` holds its header against its values. `plan` then says which column
//! gives what. A row goes through `pass`, which fills a reading, `local_times`, which gives it its instant, and for
//! per-interval values `intervals`, which sums them.

mod clock;
mod doubts;
mod header_zone;
mod intervals;
mod pass;
mod passed_over;
mod periods;
mod plan;
mod point_columns;
mod texts;
mod value_columns;

pub use header_zone::zone_in;

use super::local_times::DEFAULT_ZONE;
use crate::files::error::FileError;
use crate::files::options::IntervalStamp;
use crate::files::sink::{Listener, NextStage, Sink, hand_over};
use crate::files::table::layout::Table;
use crate::files::table::notation::Notation;
use crate::files::table::role::Role;
use crate::files::table::survey::Survey;
use intervals::Summing;
use intervals::length::StampedAt;
use plan::Plan;

/// A table with one column for each of its numbers.
pub struct ReadingsTable<'a> {
    pub table: Table<'a>,
    /// A file in meterflow's own names is taken at its word, and read in one pass, unless it is imported.
    survey: Option<Survey>,
}

impl<'a> ReadingsTable<'a> {
    pub fn new(table: Table<'a>) -> Result<Self, FileError> {
        let options = table.options;
        if table.header.has_own_names && !options.importing {
            return Ok(Self { table, survey: None });
        }
        doubts::times::check_rows_have_one_time(&table).map_err(|cause| refusal(&table, cause))?;
        let survey = Survey::of(&table)?;
        if table.time.is_monthly()
            && let Some(cause) = doubts::times::lacks_days(&table, &survey)
        {
            return Err(refusal(&table, cause));
        }
        let header = doubts::choice::chosen_header(&table, &survey).map_err(|cause| refusal(&table, cause))?;
        let table = table.with_header(header);
        let says_something =
            [Role::Value, Role::Void, Role::Status, Role::Tamper].iter().any(|role| table.header.has(*role));
        if !table.header.has_field() && !says_something && options.point_columns.is_none() {
            return Err(refusal(&table, doubts::missed::no_register(&table, &survey)));
        }
        Ok(Self { table, survey: Some(survey) })
    }

    pub fn read(&self, listener: &dyn Listener, sink: &mut Sink<'_>) -> Result<(), FileError> {
        let Self { table, survey } = self;
        let options = table.options;
        let mut notation = self.notation();
        let plan = Plan::new(table, survey.as_ref(), &mut notation, listener).map_err(|cause| refusal(table, cause))?;
        let output: &mut NextStage<'_> = &mut |line, reading| hand_over(sink, line, reading);
        let stamped_at = match options.intervals {
            Some(IntervalStamp::None) | None => return pass::run(&plan, &mut notation, listener, output),
            Some(IntervalStamp::End) if plan.periods.is_none() => StampedAt::End,
            Some(_) => StampedAt::Start,
        };
        let summing = Summing {
            stamped_at,
            zone: plan.zone.unwrap_or(DEFAULT_ZONE),
            lengths: plan.lengths(),
            is_mean_power: plan.is_mean_power(),
            revision: options.revision.unwrap_or(0),
        };
        let read_rows =
            &mut |listener: &dyn Listener, next: &mut NextStage<'_>| pass::run(&plan, &mut notation, listener, next);
        intervals::sum(summing, options.repeats, read_rows, listener, output)
    }

    fn notation(&self) -> Notation<'_> {
        let Self { table, survey } = self;
        let mut columns = table.header.number_columns();
        if table.options.point_columns.is_some() {
            columns.extend(table.header.unused_columns());
        }
        let mut notation = Notation::new(table, columns);
        if survey.is_some() {
            notation.study_all_rows_unless_proven();
        }
        notation
    }
}

/// Only `import` has the flags that most refusals name.
fn refusal(table: &Table<'_>, cause: String) -> FileError {
    if table.options.importing || !cause.contains("--") {
        return table.header.refusal(cause);
    }
    table.header.refusal(format!("{cause}; `meterflow import` takes these flags, and prints readings for any command"))
}
