//! The days and the heat of an `unauthorised_offtake`. What the fact proves overrides what the terms assume.

use super::physics;
use crate::calc::Calc;
use crate::missing::{Missing, Outcome};
use crate::scope::Scope;
use crate::terms::{Constant, Count, Number};
use meterflow_model::Days;
use meterflow_model::point_facts::UnauthorisedOfftake;

pub const CODE: &str = "unauthorised_offtake";

pub const ASSUMED_HOURS: Constant<Number> =
    Constant::number("assumed_hours", "h", 0..=24, "daily hours at full input, unless proven otherwise");
pub const ASSUMED_DAYS: Constant<Count> =
    Constant::count("assumed_days", "d", 0..=36_500, "days of offtake, unless proven otherwise");

/// Until the day of discovery.
pub fn period(scope: &Scope<'_>, fact: &UnauthorisedOfftake) -> Outcome<Days> {
    let from = match fact.from {
        Some(proven) => proven,
        None => fact.discovered - scope.get(ASSUMED_DAYS)?,
    };
    Ok(Days::new(from, fact.discovered))
}

/// The installation's full input, in kW.
pub fn input(fact: &UnauthorisedOfftake) -> Outcome<Calc> {
    let input = fact.input_kw.ok_or_else(|| Missing(format!("the `input_kw` of {}", fact.id)))?;
    Ok(Calc::measure("input_kw", input, format!("from {}", fact.id)))
}

/// The metered GJ, or else those of the full input on so many days.
pub fn heat(scope: &Scope<'_>, fact: &UnauthorisedOfftake, days: &Calc) -> Outcome<Calc> {
    if let Some(metered) = fact.metered_gj {
        return Ok(Calc::measure("metered_gj", metered, format!("from {}", fact.id)));
    }
    let hours = match fact.hours_per_day {
        Some(proven) => Calc::measure("hours_per_day", proven, "as proven"),
        None => scope.get(ASSUMED_HOURS)?,
    };
    Ok((input(fact)? * hours * days * physics::gj_per_kwh()).named("heat", "GJ", "at full input"))
}
