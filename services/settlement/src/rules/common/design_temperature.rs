//! The outdoor temperature that a building's heating is sized for.

use crate::calc::Calc;
use crate::missing::{Missing, Outcome};

/// No outdoor temperature that meterflow accepts is lower.
pub const COLDEST_C: i64 = -90;
/// No heating is sized for milder weather, so a higher figure has lost its minus sign.
pub const MILDEST_C: i64 = 5;

/// Formulas divide by the difference between the two, though each is in its range on its own.
pub fn require_below(design: &Calc, indoor: &Calc) -> Outcome<()> {
    if design.value() < indoor.value() {
        return Ok(());
    }
    Err(Missing("an indoor temperature above `design_temp_c`".into()))
}
