//! Veolia 6.1, PT B §5(1), Czech primary X.8, Poland §32.2: the heat that the meter measured.
//!
//! The register goes from 1,000 to 1,500 GJ, at 300 a GJ: 500 × 300 = 150,000.00.
//!
//! What else moves it:
//! - The price: `price_indexing`, and the contract's `energy_price_factor`.
//! - The GJ: `meter_error`, and `steam_from_condensate`. Unmeasured time is left to a substitute rule, and two meters
//!   that disagree hold the line.
//! - Payers share each meter's line by their own meters, or as `shared_meter` says. Under `group_hot_water`, each pays
//!   for its own meter.

use crate::calc::Calc;
use crate::lines::{Line, RuleOutput};
use crate::missing::Outcome;
use crate::rules::common::{meters, prices};
use crate::scope::{Billing, Contributions, Definition, ENERGY_PRICE, Scope};
use crate::terms::{PriceSpec, Rule};

pub const CODE: &str = "energy";

const RULE: Rule = Rule {
    name: "energy",
    codes: &[CODE],
    formula: "measured GJ of the billing channels × `energy_gj` × the contract's `energy_price_factor`",
    prices: &[PriceSpec::needed(ENERGY_PRICE, prices::is_metered)],
    ..Rule::BASE
};

pub const DEFINITION: Definition =
    Definition { rule: &RULE, billing: Billing::EachStretch(bill), contributes: Contributions::NONE };

fn bill(scope: &Scope<'_>, output: &mut RuleOutput) -> Outcome<()> {
    if !scope.contract.payers().is_empty() {
        return bill_each_meter(scope, output);
    }
    if let Some(line) = scope.priced_line(&heat_of_point(scope)?, || scope.energy_price())? {
        output.add(line);
    }
    Ok(())
}

fn heat_of_point(scope: &Scope<'_>) -> Outcome<Calc> {
    let channels = scope.billing_channels();
    let heat = channels.iter().map(|channel| scope.measured_heat(channel, scope.days)).sum::<Outcome<Calc>>()?;
    Ok(if channels.len() == 1 { heat } else { heat.named("heat", "GJ", "the billing channels together") })
}

/// Payers share heating and hot water differently, so each meter has its own line.
fn bill_each_meter(scope: &Scope<'_>, output: &mut RuleOutput) -> Outcome<()> {
    for meter in meters::of(scope)? {
        output.add_or_hold(line_of(scope, &meter));
    }
    Ok(())
}

fn line_of(scope: &Scope<'_>, meter: &meters::BilledMeter<'_>) -> Outcome<Option<Line>> {
    let heat = scope.measured_heat(meter.channel, scope.days)?;
    let line = scope.priced_line(&heat, || scope.energy_price())?;
    Ok(line.map(|line| meter.assign(line)))
}
