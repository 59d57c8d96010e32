//! The holes in a sum of per-interval values, which an import marks with a reading that has only `status: error`.
//!
//! The sum stands still across a hole. A later export that starts at the same time gives the same meter, and replaces
//! its values but not its marks. So a mark across which the sum has since moved is out of date.

use crate::input::{Row, Series};
use meterflow_model::Field;
use meterflow_model::reading::SummedMeter;

/// A mark's own meter is looked for among so many rows on each side, as other exports' rows may lie between.
const NEAR_ROWS: usize = 64;

/// Whether the row at a position marks a hole that a later export has filled.
pub fn marks_a_filled_hole(series: &Series, position: usize) -> bool {
    let mark = &series.rows[position];
    if !mark.error || mark.present() != 0 || SummedMeter::named(series.serial(mark)).is_none() {
        return false;
    }
    let is_own = |row: &&Row| row.meter == mark.meter && !row.error;
    let before = series.rows[..position].iter().rev().take(NEAR_ROWS).find(is_own);
    let after = series.rows[position + 1..].iter().take(NEAR_ROWS).find(is_own);
    let (Some(before), Some(after)) = (before, after) else { return false };
    let has_moved = |field: &Field| before.get(*field).zip(after.get(*field)).is_some_and(|(old, new)| old != new);
    after.contested || Field::REGISTERS.iter().any(has_moved)
}
