//! What the rules for substitutes share: their lines, their view of silence, and how they scale by the weather.

use super::meters;
use crate::calc::Calc;
use crate::lines::{Line, RuleOutput};
use crate::missing::{Missing, Outcome};
use crate::scope::{Billing, Contributions, Definition, Gap, Over, Scope, Stretch};
use crate::terms::{Constant, Number, Rule};
use meterflow_model::contract::HeatUse;
use meterflow_model::reading::{HOT_WATER, MAIN};
use meterflow_model::{Exact, words};

words! {
    /// What becomes of a substitute for time in which no reading came, and no fault is recorded.
    Silence { Allowed = "allowed", Provisional = "provisional" }
}

pub const SILENCE: Constant<Silence> = Constant::choice(
    "silence",
    &[Silence::Allowed.name(), Silence::Provisional.name()],
    "whether mere silence justifies a substitute",
);

pub const INDOOR_TEMP: Constant<Number> = Constant::number("indoor_temp_c", "°C", 0..=60, "Ti, the indoor temperature");

/// A substitute for heat is a case of its use, for which terms may have a formula and a clause of their own.
pub const CASES: &[&str] = &[HeatUse::Heating.name(), HeatUse::HotWater.name(), HeatUse::Mixed.name()];

/// A rule that bills a substitute for heat, and gives its GJ to other rules.
pub const fn definition(rule: &'static Rule, heat_of: fn(&Scope<'_>, &str) -> Outcome<Option<Calc>>) -> Definition {
    let contributes = Contributions {
        substitute: Some(heat_of),
        is_silence_provisional: Some(is_silence_provisional),
        ..Contributions::NONE
    };
    Definition { rule, billing: Billing::EachStretch(bill_heat), contributes }
}

/// The GJ of a channel's unmeasured time, by a rule's formula.
pub fn heat(
    scope: &Scope<'_>,
    channel: &str,
    formula: fn(&Scope<'_>, &Gap<'_>) -> Outcome<Calc>,
) -> Outcome<Option<Calc>> {
    let scope = in_case_of(scope, channel);
    scope.estimate(channel, scope.heat_register(channel), |gap| formula(&scope, gap))
}

/// One line for each meter that has unmeasured time: its substitute GJ × the energy price.
fn bill_heat(scope: &Scope<'_>, output: &mut RuleOutput) -> Outcome<()> {
    for meter in meters::of(scope)? {
        output.add_or_hold(line_of(scope, &meter));
    }
    Ok(())
}

fn line_of(scope: &Scope<'_>, meter: &meters::BilledMeter<'_>) -> Outcome<Option<Line>> {
    let Some(heat) = scope.substitute_heat(meter.channel)? else { return Ok(None) };
    let line = in_case_of(scope, meter.channel).priced_line(&heat, || scope.energy_price())?;
    Ok(line.map(|line| meter.assign(line)))
}

/// The scope that cites the clause for a channel's use, if that is known.
fn in_case_of<'a>(scope: &Scope<'a>, channel: &str) -> Scope<'a> {
    purpose_of(scope, channel).map_or(*scope, |purpose| scope.in_case(purpose.name()))
}

pub fn is_silence_provisional(scope: &Scope<'_>) -> Outcome<bool> {
    Ok(scope.get(SILENCE)? == Silence::Provisional)
}

pub fn no_measured_month() -> Missing {
    Missing("a measured month to compare with, or an agreed quantity in a `substitute_basis`".into())
}

/// The temperature by which a month to compare with is chosen. It is that of the gap together with its parts under
/// other contracts, so that a hand-over or a new version does not change the choice.
pub fn temperature_to_match(stretch: &Stretch<'_>, gap: &Gap<'_>, over: Over) -> Outcome<Exact> {
    let uncut = stretch.uncut(|_| true).unmeasured_time(gap.channel, gap.field);
    Ok(stretch.climate(&uncut.as_ref().unwrap_or(&gap.time).shares, over)?.mean_c)
}

/// (indoor − outdoor) / (indoor − reference), which counts as zero when it would be below it or has no meaning.
pub fn temperature_factor(indoor: &Calc, outdoor: &Calc, reference: &Calc) -> Calc {
    if reference.value() >= indoor.value() {
        return Calc::given("factor", 0, "", "the comparable time was no colder than indoors");
    }
    let factor = (indoor - outdoor) / (indoor - reference);
    factor.at_least(0).named("factor", "", "how much colder the unmeasured time was")
}

/// What a channel's heat is for.
pub fn purpose_of(stretch: &Stretch<'_>, channel: &str) -> Outcome<HeatUse> {
    match channel {
        HOT_WATER => Ok(HeatUse::HotWater),
        MAIN if !stretch.contract.has_hot_water_meter() => stretch.purpose(),
        _ => Ok(HeatUse::Heating),
    }
}
