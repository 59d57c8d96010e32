//! Poland §36.2: unmeasured time is billed like the latest measured month, with its heating part scaled by
//! the weather.
//!
//! Five days at −4 °C, after a month of 620 GJ in 31 days at 0 °C, with 20 °C indoors: 620 × 24 / 20 × 5 / 31 = 120 GJ.
//! At 30 a GJ: 3,600.00.
//!
//! What else moves it:
//! - A `substitute_basis` gives the quantity, or pins the month.
//! - The month is one of the last 24, wholly measured, and corrected by `meter_error`.
//! - Time within a `supply_fault` or a `supply_break` is left out, of the gap and of that month.
//! - Hot water is not scaled. For mixed use on one meter, the contract's `base_load_gj_day` tells how much that is.
//! - The price and the payers are those of `energy`. `silence` may mark the line provisional.

use crate::calc::Calc;
use crate::missing::{Missing, Outcome};
use crate::rules::common::{prices, substitute};
use crate::scope::{Definition, Gap, Over, Scope};
use crate::terms::{Rule, lacking};
use meterflow_model::Month;
use meterflow_model::contract::{Contract, HeatUse};
use meterflow_model::events::LineKind;

const RULE: Rule = Rule {
    name: "substitute_reference_month",
    codes: &["substitute"],
    kind: LineKind::Substitute,
    formula: "energy price × (Qw × (Ti − Tb) / (Ti − To) + Qc) × D / the days of the latest measured month. Qc is the part of that month's heat that does not \
              follow the weather: none for heating, all for hot water, `base_load_gj_day` × its days for mixed use. Qw is the rest. Days are days of supply",
    constants: &[substitute::INDOOR_TEMP.spec, substitute::SILENCE.spec],
    prices: &[prices::ENERGY],
    cases: substitute::CASES,
    lacks,
    ..Rule::BASE
};

pub const DEFINITION: Definition =
    substitute::definition(&RULE, |scope, channel| substitute::heat(scope, channel, heat_of_gap));

fn lacks(contract: &Contract) -> Vec<&'static str> {
    let is_mixed_on_one_meter =
        contract.purpose == Some(HeatUse::Mixed) && !contract.has_hot_water_meter() && contract.payers().is_empty();
    lacking([
        ("use", contract.purpose.is_none()),
        ("base_load_gj_day", is_mixed_on_one_meter && contract.base_load_gj_day.is_none()),
    ])
}

fn heat_of_gap(scope: &Scope<'_>, gap: &Gap<'_>) -> Outcome<Calc> {
    let purpose = substitute::purpose_of(scope, gap.channel)?;
    let month = reference_month(scope, gap, purpose)?;
    let heat = scope.measured_heat(gap.channel, month.days())?.named("Q", "GJ", format!("the heat of {month}"));
    let its_days = scope.days_of_months("its_days", gap.channel, &[month]);
    let monthly = match purpose {
        HeatUse::HotWater => heat,
        HeatUse::Heating => heat * weather_factor(scope, gap, month)?,
        HeatUse::Mixed => {
            let base_load = scope.agreed("base_load_gj_day", scope.contract.base_load_gj_day)?;
            let steady = (base_load * &its_days).named("Qc", "GJ", "what does not follow the weather");
            (heat - &steady).at_least(0) * weather_factor(scope, gap, month)? + steady
        }
    };
    Ok(monthly * &gap.time.days / its_days)
}

fn reference_month(scope: &Scope<'_>, gap: &Gap<'_>, purpose: HeatUse) -> Outcome<Month> {
    if let Some(pinned) = gap.pinned_month {
        return Ok(pinned);
    }
    let is_usable = |month: &Month| {
        purpose == HeatUse::HotWater || scope.climate_in_supply(gap.channel, *month, Over::AllDays).is_ok()
    };
    scope.earlier_measured_months(gap.channel, gap.field).find(is_usable).ok_or_else(|| {
        Missing(
            "a measured month with its weather to compare with, or an agreed quantity in a `substitute_basis`".into(),
        )
    })
}

fn weather_factor(scope: &Scope<'_>, gap: &Gap<'_>, month: Month) -> Outcome<Calc> {
    let of_month = scope.climate_in_supply(gap.channel, month, Over::AllDays)?.mean_c;
    let of_month = Calc::given("To", of_month, "°C", format!("the mean outdoor temperature of {month}"));
    let of_gap = scope.climate(&gap.time.shares, Over::AllDays)?.mean_c;
    let of_gap = Calc::given("Tb", of_gap, "°C", "that of the unmeasured time");
    Ok(substitute::temperature_factor(&scope.get(substitute::INDOOR_TEMP)?, &of_gap, &of_month))
}
