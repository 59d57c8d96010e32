//! The movements of a load that are too small to show a habit.
//!
//! Beside a window of 500 kW, a night at 20, 30, 20, 30 kW shows none. Nor does 360, 400, 360, 400 kW, if a step of
//! 40 kW is taken off the window anyway.

use crate::math::Pace;
use crate::proof::pieces::Entry;

/// A register only ticks over up to this share of the entering piece's pace.
const BUSY_PERCENT: i128 = 10;

pub fn is_busy(entry: Entry<'_>, pace: Pace) -> bool {
    pace.is_above(BUSY_PERCENT, entry.piece().pace)
}

/// Whether the step that is taken off the window, with a tenth more for rounding, answers for a change of pace.
pub fn is_flicker(entry: Entry<'_>, change: Pace) -> bool {
    let step = entry.window.step;
    change.over(entry.piece().length()) <= step + step / 10
}
