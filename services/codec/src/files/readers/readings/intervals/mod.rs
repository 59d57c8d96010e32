//! Sums per-interval values into registers.
//!
//! `ordering` gives each series one row for each time, in order, and `sums` adds them up. A row with no usable value
//! goes through both as a hole, since it still tells where the intervals beside it end.

pub mod hole;
pub mod length;
mod ordering;
mod sums;

use crate::files::error::FileError;
use crate::files::options::Repeats;
use crate::files::sink::{Listener, NextStage, SILENT};
use meterflow_model::Input;
use ordering::Ordering;
use sums::IntervalSums;
pub use sums::Summing;

/// Makes one pass over the rows, and hands each to the stage that it is given.
pub type RowPass<'a> = dyn FnMut(&dyn Listener, &mut NextStage<'_>) -> Result<(), FileError> + 'a;

pub fn sum(
    summing: Summing,
    repeats: Option<Repeats>,
    read_rows: &mut RowPass<'_>,
    listener: &dyn Listener,
    output: &mut NextStage<'_>,
) -> Result<(), FileError> {
    let mut ordering = Ordering::new(repeats, summing.zone);
    let mut sums = IntervalSums::new(summing);
    // The first pass only finds each series' start and total. It is made again if it finds rows in no order.
    pass(read_rows, SILENT, &mut ordering, &mut sums, &mut |_, _| Ok(()))?;
    if ordering.has_found_disorder() {
        listener.note("the rows are not in order of time, and are sorted");
        sums = IntervalSums::new(summing);
        pass(read_rows, SILENT, &mut ordering, &mut sums, &mut |_, _| Ok(()))?;
    }
    pass(read_rows, listener, &mut ordering, &mut sums, output)
}

fn pass(
    read_rows: &mut RowPass<'_>,
    listener: &dyn Listener,
    ordering: &mut Ordering,
    sums: &mut IntervalSums,
    output: &mut NextStage<'_>,
) -> Result<(), FileError> {
    let add_up: &mut NextStage<'_> = &mut |line, row| match row {
        Ok(Input::Reading(reading)) => sums.push(line, reading, output),
        other => output(line, other),
    };
    read_rows(listener, &mut |line, row| match row {
        Ok(Input::Reading(reading)) => ordering.push(line, reading, add_up),
        other => add_up(line, other),
    })?;
    ordering.finish_pass(add_up)?;
    sums.finish_pass(output)
}
