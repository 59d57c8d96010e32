//! The rows of a table as readings.
//!
//! `plan` says which column gives what. A row then goes through `pass`, which fills a reading, `local_times`, which
//! gives it its instant, and for per-interval values `intervals`, which sums them.

mod header_zone;
mod interval_length;
mod intervals;
mod pass;
mod plan;
mod series_checks;
mod value_columns;

pub use header_zone::zone_in;

use super::local_times::DEFAULT_ZONE;
use crate::files::error::FileError;
use crate::files::options::IntervalStamp;
use crate::files::sink::{Listener, NextStage, SILENT, Sink, hand_over};
use crate::files::table::layout::Table;
use crate::files::table::notation::Notation;
use interval_length::StampedAt;
use intervals::IntervalSums;
use meterflow_model::Input;
use plan::Plan;

pub fn read(table: &Table<'_>, listener: &dyn Listener, sink: &mut Sink<'_>) -> Result<(), FileError> {
    let mut notation = Notation::new(table, table.header.number_columns());
    let plan = Plan::new(table, &notation, listener).map_err(|cause| table.header.refusal(cause))?;
    let output: &mut NextStage<'_> = &mut |line, reading| hand_over(sink, line, reading);
    let stamped_at = match table.options.intervals {
        Some(IntervalStamp::Start) => StampedAt::Start,
        Some(IntervalStamp::End) => StampedAt::End,
        Some(IntervalStamp::None) | None => return pass::run(&plan, &mut notation, listener, output),
    };

    let mut sums = IntervalSums::new(stamped_at, plan.zone.unwrap_or(DEFAULT_ZONE));
    let mut sum_rows = |listener: &dyn Listener, output: &mut NextStage<'_>| {
        pass::run(&plan, &mut notation, listener, &mut |line, row| match row {
            Ok(Input::Reading(reading)) => sums.push(line, reading, output),
            other => output(line, other),
        })?;
        sums.finish_pass(output)
    };
    // The first pass only finds each series' start and total.
    sum_rows(SILENT, &mut |_, _| Ok(()))?;
    sum_rows(listener, output)
}
