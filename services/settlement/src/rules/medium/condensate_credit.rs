//! Veolia 12.8, PT C II.7, Czech primary IV.8: a steam customer is credited the heat that comes back in the condensate.
//!
//! 90 t at 35 °C: the enthalpy is 0.0041868 × 35 = 0.147 GJ/t, and at 300 a GJ, 90 × 0.147 × 300 gives −3,969.00.
//!
//! What else moves it:
//! - Condensate that came back during a `spoiled_medium` earns nothing. `scope::mass` says how a m³ becomes a tonne.
//! - `meter_error` corrects the tonnes. The terms credit only what really came back, so unmeasured time earns nothing,
//!   though its heat has a substitute.
//! - The price is that of `energy`, with `price_indexing` and the contract's factor.
//! - Payers share it as they share heating.
//!
//! The credited GJ also lower the consumption that diagrams, advances and disputes go by.

use crate::calc::Calc;
use crate::lines::{RuleOutput, SharedBy};
use crate::missing::Outcome;
use crate::rules::common::{medium, physics, prices};
use crate::scope::{Billing, Contributions, Definition, Scope};
use crate::terms::{Constant, Number, Rule};
use meterflow_metering::Curve;
use meterflow_model::events::LineKind;
use meterflow_model::{Days, Exact, Field};

const HIGHEST_ENTHALPY: Constant<Number> =
    Constant::number("highest_enthalpy_gj_t", "GJ/t", 0..=10, "the most that is credited");

const NO_TEMPERATURE: &str =
    "With no return temperature, the condensate is credited at the highest enthalpy that the terms allow.";

const RULE: Rule = Rule {
    name: "condensate_credit",
    codes: &["condensate_credit"],
    kind: LineKind::Credit,
    formula: "−returned t × enthalpy × energy price, where enthalpy = min(round(`water_gj_t_k` × the return temperature weighted by volume, 3), \
              `highest_enthalpy_gj_t`). Condensate of bad quality earns nothing",
    constants: &[physics::WATER_HEAT.spec, HIGHEST_ENTHALPY.spec],
    prices: &[prices::ENERGY],
    decisions: &[NO_TEMPERATURE],
    ..Rule::BASE
};

pub const DEFINITION: Definition = Definition {
    rule: &RULE,
    billing: Billing::EachStretch(bill),
    contributes: Contributions { returned_heat: Some(returned_heat), ..Contributions::NONE },
};

fn bill(scope: &Scope<'_>, output: &mut RuleOutput) -> Outcome<()> {
    if let Some(heat) = returned_heat(scope)?
        && let Some(mut line) = scope.priced_line(&heat, || scope.energy_price())?
    {
        line.calc = -line.calc;
        output.add(line.shared_by(SharedBy::Heating));
    }
    Ok(())
}

/// The GJ that are credited. It is `None` for water.
fn returned_heat(scope: &Scope<'_>) -> Outcome<Option<Calc>> {
    if !scope.contract.is_steam() {
        return Ok(None);
    }
    let mut heat = Vec::new();
    for channel in scope.billing_channels() {
        if scope.site.has_register(channel, Field::ReturnVolume, scope.days) {
            heat.push(sound_tonnes(scope, channel)? * enthalpy(scope, channel)?);
        }
    }
    Ok(Some(Calc::sum(heat).named("returned_heat", "GJ", "the heat in the returned condensate")))
}

fn sound_tonnes(scope: &Scope<'_>, channel: &str) -> Outcome<Calc> {
    let returned = medium::only_measured(scope, channel, Field::ReturnVolume)?;
    Ok(match medium::spoiled_tonnes(scope, channel, scope.days)? {
        Some(spoiled) => returned - spoiled,
        None => returned,
    })
}

fn enthalpy(scope: &Scope<'_>, channel: &str) -> Outcome<Calc> {
    let highest = scope.get(HIGHEST_ENTHALPY)?;
    let Some(mean_c) = mean_return_c(scope, channel) else { return Ok(highest.decided(NO_TEMPERATURE)) };
    let temperature = Calc::given("return_temp", mean_c, "°C", "weighted by the returned volume");
    let enthalpy = (scope.get(physics::WATER_HEAT)? * temperature).round(3);
    Ok(enthalpy.at_most(highest).named("enthalpy", "GJ/t", "of the condensate"))
}

/// Of the customer's sound condensate, weighted by its volume.
fn mean_return_c(scope: &Scope<'_>, channel: &str) -> Option<Exact> {
    let uncut = scope.uncut(|other| other.customer == scope.contract.customer);
    let sound: Vec<Days> =
        medium::pieces(&uncut).iter().filter(|piece| !piece.is_spoiled).map(|piece| piece.days).collect();
    let total = |curve_of: fn(&[Curve; 2]) -> &Curve| -> Exact {
        let as_read = |days| scope.site.total(channel, days, |usage| usage.condensate_temp.as_ref().map(curve_of));
        sound.iter().map(|days| scope.corrected_value(channel, Field::ReturnVolume, *days, as_read)).sum()
    };
    total(|[degree_m3, _]| degree_m3).checked_div(&total(|[_, m3]| m3))
}
