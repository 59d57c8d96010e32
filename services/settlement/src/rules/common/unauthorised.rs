//! Heat taken with no contract, billed in the month of its discovery.

pub(crate) use crate::rules::instalments::{self, CAPACITY, TRANSMISSION};
use crate::rules::prelude::*;
pub(crate) use meterflow_model::point_facts::UnauthorisedOfftake;

pub const HOURS: Spec = Spec::number("assumed_hours", "h", "daily hours at full input, unless proven otherwise");
pub const DAYS: Spec = Spec::number("assumed_days", "d", "days of offtake, unless proven otherwise");
pub const FULL_INPUT: &str =
    "Where nothing was metered, the heat is the installation's full input for the assumed hours of each day.";

pub use crate::rules::penalties::unauthorised_offtake::RULE as DAMAGES;

pub use crate::rules::penalties::offtake_without_contract::RULE as MULTIPLE;

pub fn period(scope: &Scope<'_>, fact: &UnauthorisedOfftake) -> Days {
    let assumed = scope.constant(DAYS.name).value().scaled(0).unwrap_or(0).clamp(0, 36_500) as i32;
    Days::new(fact.from.unwrap_or(fact.discovered - assumed), fact.discovered)
}

pub fn input(fact: &UnauthorisedOfftake) -> Outcome<Calc> {
    Ok(Calc::measure(
        "input_kw",
        fact.input_kw.ok_or_else(|| Missing(format!("the `input_kw` of {}", fact.id)))?,
        format!("from {}", fact.id),
    ))
}

pub fn heat(scope: &Scope<'_>, fact: &UnauthorisedOfftake, days: &Calc) -> Outcome<Calc> {
    if let Some(metered) = fact.metered_gj {
        return Ok(Calc::measure("metered_gj", metered, format!("from {}", fact.id)));
    }
    let hours = fact
        .hours_per_day
        .map_or_else(|| scope.constant(HOURS.name), |hours| Calc::measure("hours_per_day", hours, "as proven"));
    Ok((input(fact)? * hours * days * Calc::literal(36, 10_000)).named("heat", "GJ", "at full input"))
}

pub fn damages(scope: &Scope<'_>, fact: &UnauthorisedOfftake) -> Outcome<Line> {
    let period = period(scope, fact);
    let counted = period
        .iter()
        .filter(|date| fact.purpose != Some(Use::Heating) || scope.lists("season_months", date.month().number()));
    let heat = heat(scope, fact, &Calc::given("days", counted.count() as i64, "d", format!("of offtake, {period}")))?;
    let price = scope.energy_price()?;
    Ok(scope.line(&heat * &price).of(&heat).at(&price))
}

pub fn multiple(scope: &Scope<'_>, fact: &UnauthorisedOfftake) -> Outcome<Line> {
    let period = period(scope, fact);
    let days = Calc::given("days", period.count(), "d", format!("of offtake, {period}"));
    let heat = heat(scope, fact, &days)?.decided_if(fact.metered_gj.is_none(), FULL_INPUT);
    let fixed = input(fact)? / 1000 * instalments::monthly_rates(scope, &[CAPACITY, TRANSMISSION])? * 12 * days / 365;
    Ok(scope
        .line(
            scope.constant("without_contract_multiple")
                * (fixed + &heat * crate::rules::transmission::heat_rates(scope)?),
        )
        .of(&heat))
}
