//! Czech primary IX.2, with decree 478/2006: damages for heat taken with no contract, in the month of its discovery.
//!
//! 50 kW for the assumed 16 hours on 100 days: 50 × 16 × 100 × 0.0036 = 288 GJ. At 300 a GJ: 86,400.00.
//!
//! What else moves it: the fact's `metered_gj`, `hours_per_day` and `from` override what is assumed
//! (`common::offtake`). For heating, only days of the season count. The fact names the customer and the tariff. It
//! carries no VAT.

use crate::calc::Calc;
use crate::lines::Line;
use crate::missing::Outcome;
use crate::rules::common::{offtake, prices};
use crate::scope::{Billing, Contributions, Definition, Scope};
use crate::terms::{Constant, Months, Rule};
use meterflow_model::contract::HeatUse;
use meterflow_model::events::LineKind;
use meterflow_model::point_facts::UnauthorisedOfftake;

const SEASON_MONTHS: Constant<Months> = Constant::months("season_months", "the heating season");

const RULE: Rule = Rule {
    name: "unauthorised_offtake",
    codes: &[offtake::CODE],
    kind: LineKind::Penalty,
    formula: "the metered GJ, else `input_kw` × `assumed_hours` × `assumed_days` × 0.0036, at `energy_gj` of the day of discovery. \
              For heating, days outside the `season_months` do not count",
    constants: &[offtake::ASSUMED_HOURS.spec, offtake::ASSUMED_DAYS.spec, SEASON_MONTHS.spec],
    prices: &[prices::ENERGY],
    ..Rule::BASE
};

pub const DEFINITION: Definition =
    Definition { rule: &RULE, billing: Billing::EachOfftake(line), contributes: Contributions::NONE };

fn line(scope: &Scope<'_>, fact: &UnauthorisedOfftake) -> Outcome<Line> {
    let period = offtake::period(scope, fact)?;
    let counted_days = if fact.purpose == Some(HeatUse::Heating) {
        let season = scope.get(SEASON_MONTHS)?;
        period.iter().filter(|date| season.contains(date.month())).count()
    } else {
        period.iter().count()
    };
    let days = Calc::given("days", counted_days as i64, "d", format!("of offtake, {period}"));
    let heat = offtake::heat(scope, fact, &days)?;
    let price = scope.energy_price()?;
    Ok(scope.itemised_line(&heat * &price, &heat, &price))
}
