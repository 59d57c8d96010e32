//! What every substitute formula shares: its lines, and an operator's `substitute_basis`, which overrides it with an
//! agreed quantity or pins the month to compare with.

use super::meters;
use crate::calc::Calc;
use crate::facts::{channel_or_main, of_type};
use crate::lines::{Line, RuleOutput};
use crate::missing::{Missing, Outcome};
use crate::scope::{Counting, Scope, Stretch, UnmeasuredTime};
use crate::terms::{Constant, Number};
use meterflow_model::contract::HeatUse;
use meterflow_model::point_facts::SubstituteBasis;
use meterflow_model::quantity::Measure;
use meterflow_model::reading::{HOT_WATER, MAIN};
use meterflow_model::{Exact, Field, Month, words};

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

/// One line for each meter that has unmeasured time: its substitute GJ × the energy price.
pub fn bill_heat(scope: &Scope<'_>, output: &mut RuleOutput) -> Outcome<()> {
    for meter in meters::of(scope)? {
        output.add_or_hold(line_of(scope, &meter));
    }
    Ok(())
}

fn line_of(scope: &Scope<'_>, meter: &meters::BilledMeter<'_>) -> Outcome<Option<Line>> {
    let Some(heat) = scope.substitute_heat(meter.channel)? else { return Ok(None) };
    let provisional = is_provisional(scope, meter.channel, scope.heat_register(meter.channel))?;
    let line = scope.priced_line(&heat, || scope.energy_price())?;
    Ok(line.map(|line| Line { provisional, ..meter.assign(line) }))
}

pub fn is_provisional(scope: &Scope<'_>, channel: &str, field: Field) -> Outcome<bool> {
    if scope.get(SILENCE)? == Silence::Allowed {
        return Ok(false);
    }
    Ok(scope.unmeasured_time(channel, field, Counting::AllDays).is_some_and(|time| time.has_mere_silence))
}

/// What a formula is to estimate.
pub struct Gap<'a> {
    pub channel: &'a str,
    pub field: Field,
    pub time: UnmeasuredTime,
    /// The month to compare with, if an operator chose one.
    pub pinned_month: Option<Month>,
}

/// Runs a formula over a register's unmeasured time, if it has any, unless a quantity was agreed.
pub fn estimate(
    scope: &Scope<'_>,
    channel: &str,
    field: Field,
    counting: Counting,
    formula: fn(&Scope<'_>, &Gap<'_>) -> Outcome<Calc>,
) -> Outcome<Option<Calc>> {
    let Some(time) = scope.unmeasured_time(channel, field, counting) else { return Ok(None) };
    scope.site.require_one_meter(channel, field, scope.days)?;
    let basis = of_type!(scope.site.facts, SubstituteBasis)
        .rfind(|basis| basis.period == scope.month && channel_or_main(&basis.channel) == channel);
    let gap = Gap { channel, field, time, pinned_month: basis.and_then(|basis| basis.comparable_month) };
    let unit = if field == Field::Volume { "m³" } else { "GJ" };

    let quantity = match basis {
        None => formula(scope, &gap)?,
        Some(SubstituteBasis { id, quantity: Some(agreed), .. }) => {
            // The quantity is agreed for the month, which may be cut into stretches.
            let agreed = Calc::given("agreed", agreed.exact(), unit, format!("stated by `{id}`"));
            agreed * &gap.time.days / unmeasured_days_of_month(scope, &gap, counting)
        }
        Some(SubstituteBasis { id, .. }) => {
            require_usable_pinned_month(scope, &gap, counting)?;
            formula(scope, &gap)?.noted(format!("The comparable month is pinned by `{id}`."))
        }
    };
    Ok(Some(quantity.named("substitute", unit, format!("the substitute quantity of {channel}"))))
}

fn unmeasured_days_of_month(stretch: &Stretch<'_>, gap: &Gap<'_>, counting: Counting) -> Calc {
    let stretches = stretch.all_in_month(stretch.month);
    let times = stretches.filter_map(|stretch| stretch.unmeasured_time(gap.channel, gap.field, counting));
    let days: Exact = times.map(|time| time.days.value().clone()).sum();
    Calc::given("D_month", days, "d", "unmeasured days of the whole month")
}

fn require_usable_pinned_month(stretch: &Stretch<'_>, gap: &Gap<'_>, counting: Counting) -> Outcome<()> {
    let Some(month) = gap.pinned_month else { return Ok(()) };
    if !stretch.is_measured_month(gap.channel, gap.field, month) {
        return Err(Missing(format!("readings that cover the pinned month {month}, and its close")));
    }
    if stretch.counted_days(month.days(), counting).is_empty() {
        return Err(Missing(format!("a pinned month with supply, which {month} had not")));
    }
    Ok(())
}

pub fn no_measured_month() -> Missing {
    Missing("a measured month to compare with, or an agreed quantity in a `substitute_basis`".into())
}

/// A month with no supply at all has no daily mean.
pub fn had_supply(stretch: &Stretch<'_>, month: Month) -> bool {
    !stretch.counted_days(month.days(), Counting::DaysOfSupply).is_empty()
}

/// The days of some whole months.
pub fn days_of(stretch: &Stretch<'_>, name: &'static str, months: &[Month], counting: Counting) -> Calc {
    let counted = months.iter().flat_map(|month| stretch.counted_days(month.days(), counting));
    let days: Exact = counted.map(|day| day.share).sum();
    let calendar_days: i64 = months.iter().map(|month| month.days().count()).sum();
    let which = if days == calendar_days.into() { "days of" } else { "days of supply in" };
    Calc::given(name, days, "d", format!("the {which} {}", list(months)))
}

/// The heat of some whole months over their days.
pub fn daily_heat(stretch: &Stretch<'_>, channel: &str, months: &[Month], counting: Counting) -> Outcome<Calc> {
    let heat = months.iter().map(|month| stretch.measured_heat(channel, month.days())).sum::<Outcome<Calc>>()?;
    let days = days_of(stretch, "their_days", months, counting);
    Ok((heat / days).named("W", "GJ/d", format!("the daily mean of {}", list(months))))
}

/// The volume of a whole month over its days.
pub fn daily_volume(stretch: &Stretch<'_>, channel: &str, month: Month, counting: Counting) -> Calc {
    let volume = stretch.measured(channel, Field::Volume, month.days());
    let days = days_of(stretch, "its_days", &[month], counting);
    (volume / days).named("daily_volume", "m³/d", format!("the daily mean of {month}"))
}

fn list(months: &[Month]) -> String {
    months.iter().map(Month::to_string).collect::<Vec<_>>().join(", ")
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
