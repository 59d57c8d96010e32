//! Veolia 6.2 d, PT annex 4: the water in hot water, where the tariff prices it.
//!
//! 93 m³ at 80 a m³: 7,440.00. If four days of the next month are unmeasured, after those 93 m³ in 31 days, their
//! substitute is 3 × 4 × 80 = 960.00.
//!
//! What else moves it:
//! - `meter_error` corrects the m³, and time within a `supply_fault` or a `supply_break` has no substitute.
//! - With no measured month, a meter that failed goes by its measured days of this one.
//! - A `substitute_basis` pins the month. Its `quantity` is these m³ only if the channel's heat needs no substitute.
//! - The substitute is provisional where one for heat would be. Payers share both lines as they share hot water.

use crate::calc::Calc;
use crate::lines::{Line, RuleOutput, SharedBy};
use crate::missing::Outcome;
use crate::scope::{Billing, Contributions, Definition, Scope};
use crate::terms::{PriceSpec, Rule};
use meterflow_model::Field;
use meterflow_model::contract::HeatUse;
use meterflow_model::events::LineKind;
use meterflow_model::reading::{HOT_WATER, MAIN};

const PRICE: &str = "water_m3";
const SUBSTITUTE_CODE: &str = "hot_water_volume_substitute";
/// The case of the substitute.
const UNMEASURED: &str = "unmeasured";

const RULE: Rule = Rule {
    name: "hot_water_volume",
    codes: &["hot_water_volume", SUBSTITUTE_CODE],
    formula: "the hot-water channel's m³ × `water_m3`, where the tariff has that price. For a failed meter: the latest measured month's daily volume × D",
    prices: &[PriceSpec::optional(PRICE)],
    cases: &[UNMEASURED],
    ..Rule::BASE
};

pub const DEFINITION: Definition =
    Definition { rule: &RULE, billing: Billing::EachStretch(bill), contributes: Contributions::NONE };

fn bill(scope: &Scope<'_>, output: &mut RuleOutput) -> Outcome<()> {
    let channel = if scope.contract.purpose == Some(HeatUse::HotWater) { MAIN } else { HOT_WATER };
    if !scope.site.has_register(channel, Field::Volume, scope.days) || !scope.has_price(PRICE)? {
        return Ok(());
    }
    if let Some(line) = priced(scope, &scope.measured(channel, Field::Volume, scope.days))? {
        output.add(line);
    }
    if let Some(volume) = scope.estimate(channel, Field::Volume, |gap| scope.like_measured_time(gap))?
        && let Some(line) = priced(&scope.in_case(UNMEASURED), &volume)?
    {
        output.add(line.with_code(SUBSTITUTE_CODE, LineKind::Substitute));
    }
    Ok(())
}

fn priced(scope: &Scope<'_>, volume: &Calc) -> Outcome<Option<Line>> {
    let line = scope.priced_line(volume, || scope.price(PRICE, "m³"))?;
    Ok(line.map(|line| line.shared_by(SharedBy::HotWater)))
}
