//! A peak during a `supply_fault`, or in the hours after it, is the supplier's doing and does not count.
//!
//! A rule declares the hours, `setup` hands them to metering, and metering leaves those peaks out.

use crate::calc::Calc;
use crate::facts::of_type;
use crate::missing::Outcome;
use crate::scope::Stretch;
use crate::terms::{Constant, Number, RuleUse};
use meterflow_model::contract::Contract;

pub const HOURS: Constant<Number> =
    Constant::number("excused_hours", "h", 0..=8784, "how long after a supply fault a peak does not count");

pub fn hours(picked: &RuleUse, contract: &Contract) -> Outcome<Calc> {
    HOURS.get(picked, contract)
}

/// Metering cannot hold a line. So where the hours that it was to use are out of range, the rule must.
pub fn require_usable_hours(stretch: &Stretch<'_>) -> Outcome<()> {
    if of_type!(stretch.site.facts, SupplyFault).next().is_some()
        && let Some((scope, hours)) = stretch.contribution(|rule| rule.excused_hours)
    {
        hours(scope.picked, stretch.contract)?;
    }
    Ok(())
}
