//! Veolia 6.1, PT B §5(1), Czech primary X.9, Poland §32.2: the heat that the meter measured.
//!
//! The register goes from 1,000 to 1,500 GJ, at 300 a GJ: 500 × 300 = 150,000.00.
//!
//! What else moves it:
//! - The price: `price_indexing`, and the contract's `energy_price_factor`.
//! - The GJ: `meter_error`, and `steam_from_condensate`. Two meters that disagree hold the line.
//! - Unmeasured time is left to a substitute rule. Terms that pick none bill nothing for it, and give notice of that.
//! - Payers share each meter's line by their own meters, or as `shared_meter` says. Under `group_hot_water`, each pays
//!   for its own meter.

use crate::calc::Calc;
use crate::lines::{Line, RuleOutput};
use crate::missing::Outcome;
use crate::rules::common::{meters, prices};
use crate::scope::{Billing, Contributions, Definition, ENERGY_PRICE, Scope};
use crate::terms::{PriceSpec, Rule};
use meterflow_model::contract::MeasuredOn;

pub const CODE: &str = "energy";

/// The case of steam that is measured on its condensate.
const ON_CONDENSATE: &str = "on_condensate";

const RULE: Rule = Rule {
    name: "energy",
    codes: &[CODE],
    formula: "measured GJ of the billing channels × `energy_gj` × the contract's `energy_price_factor`",
    prices: &[PriceSpec::needed(ENERGY_PRICE, prices::is_metered)],
    cases: &[ON_CONDENSATE, meters::OWN_METERS, meters::ONE_METER],
    ..Rule::BASE
};

pub const DEFINITION: Definition =
    Definition { rule: &RULE, billing: Billing::EachStretch(bill), contributes: Contributions::NONE };

fn bill(scope: &Scope<'_>, output: &mut RuleOutput) -> Outcome<()> {
    let scope = &in_its_case(scope);
    if scope.contribution(|rule| rule.substitute).is_none() {
        notify_of_unbilled_time(scope, output)?;
    }
    if !scope.contract.payers().is_empty() {
        return bill_each_meter(scope, output);
    }
    if let Some(line) = scope.priced_line(&heat_of_point(scope)?, || scope.energy_price())? {
        output.add(line);
    }
    Ok(())
}

fn in_its_case<'a>(scope: &Scope<'a>) -> Scope<'a> {
    if scope.contract.measured_on == Some(MeasuredOn::Condensate) {
        scope.in_case(ON_CONDENSATE)
    } else {
        meters::in_case_of_payers(scope)
    }
}

fn notify_of_unbilled_time(scope: &Scope<'_>, output: &mut RuleOutput) -> Outcome<()> {
    for meters::BilledMeter { channel, .. } in meters::of(scope)? {
        if let Some(time) = scope.unmeasured_time(channel, scope.heat_register(channel)) {
            let message = format!(
                "{} unmeasured day(s) of {channel} in {} are not billed: the terms have no rule for substitutes",
                time.days.value().round(3).shown(),
                scope.days,
            );
            output.notify(scope.notice("no_substitute", scope.days.from, &message).with_channel(channel));
        }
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
