//! What every substitute formula shares: its lines, and an operator's word that overrides it.

use crate::quantities::Absence;
use crate::rules::prelude::*;

pub const SILENCE: Spec =
    Spec::word("silence", &["allowed", "provisional"], "whether mere silence justifies a substitute");

pub fn bill(scope: &Scope<'_>, sheet: &mut Sheet) -> Outcome<()> {
    for meter in crate::rules::energy::meters(scope)? {
        sheet.attempt(|| {
            let Some(heat) = scope.substitute(meter.channel)? else { return Ok(None) };
            let provisional = is_provisional(scope, meter.channel, scope.heat_register(meter.channel));
            Ok(scope.priced(&heat, || scope.energy_price())?.map(|line| Line { provisional, ..meter.assign(line) }))
        });
    }
    Ok(())
}

pub fn is_provisional(scope: &Scope<'_>, channel: &str, field: Field) -> bool {
    scope.word_is(SILENCE.name, "provisional")
        && scope.absence(channel, field, Counting::AllDays).is_some_and(|absence| absence.is_mere_silence())
}

/// Runs a formula over a channel's unmeasured time, unless a quantity was agreed. The formula is told of a pinned month.
pub fn estimate(
    scope: &Scope<'_>,
    (channel, field): (&str, Field),
    counting: Counting,
    formula: impl FnOnce(&Absence, Option<Month>) -> Outcome<Calc>,
) -> Outcome<Option<Calc>> {
    let Some(absence) = scope.absence(channel, field, counting) else { return Ok(None) };
    scope.site.require_one_meter(channel, field, scope.days)?;
    let unit = if field == Field::Volume { "m³" } else { "GJ" };
    let basis = of_type!(scope.site.facts, SubstituteBasis)
        .rfind(|basis| basis.period == scope.month && basis.channel.as_deref().unwrap_or(MAIN) == channel);
    let quantity = match basis.map(|basis| (basis, basis.quantity, basis.comparable_month)) {
        Some((basis, Some(agreed), _)) => {
            // The quantity is agreed for the month, which may be cut into stretches.
            let stretches = scope.site.stretches(scope.month).into_iter().flatten();
            let all: Exact = stretches
                .filter_map(|stretch| Some(stretch.absence(channel, field, counting)?.days.value().clone()))
                .sum();
            Calc::given("agreed", agreed.exact(), unit, format!("stated by `{}`", basis.id)) * &absence.days
                / Calc::given("D_month", all, "d", "unmeasured days of the whole month")
        }
        Some((_, _, Some(pinned))) if !scope.is_measured_month(channel, field, pinned) => {
            return Err(Missing(format!("readings that cover the pinned month {pinned}, and its close")));
        }
        Some((_, _, Some(pinned))) if scope.counted_days(pinned.days(), counting).is_empty() => {
            return Err(Missing(format!("a pinned month with supply, which {pinned} had not")));
        }
        Some((basis, _, pinned)) => {
            formula(&absence, pinned)?.noted(format!("The comparable month is pinned by `{}`.", basis.id))
        }
        None => formula(&absence, None)?,
    };
    Ok(Some(quantity.named("substitute", unit, format!("the substitute quantity of {channel}"))))
}

/// The days of some whole months.
pub fn days_of(scope: &Scope<'_>, name: &'static str, months: &[Month], counting: Counting) -> Calc {
    let counted = months.iter().flat_map(|month| scope.counted_days(month.days(), counting));
    let days: Exact = counted.map(|(_, share)| share).sum();
    let are_all = days == months.iter().map(|month| month.days().count()).sum::<i64>().into();
    Calc::given(
        name,
        days,
        "d",
        format!("the {} {}", if are_all { "days of" } else { "days of supply in" }, list(months)),
    )
}

fn list(months: &[Month]) -> String {
    months.iter().map(Month::to_string).collect::<Vec<_>>().join(", ")
}

/// A month with no supply at all has no daily mean.
pub fn had_supply(scope: &Scope<'_>, month: Month) -> bool {
    !scope.counted_days(month.days(), Counting::DaysOfSupply).is_empty()
}

/// The heat of some whole months over their days.
pub fn daily_mean(scope: &Scope<'_>, channel: &str, months: &[Month], counting: Counting) -> Outcome<Calc> {
    let heat = months.iter().map(|month| scope.heat(channel, month.days())).collect::<Outcome<Vec<_>>>()?;
    let days = days_of(scope, "their_days", months, counting);
    Ok((Calc::sum(heat) / days).named("W", "GJ/d", format!("the daily mean of {}", list(months))))
}

/// (Ti − T) / (Ti − reference), which counts as zero when it would be below it or has no meaning.
pub fn temperature_factor(indoor: &Calc, outdoor: &Calc, reference: &Calc) -> Calc {
    if reference.value() >= indoor.value() {
        return Calc::given("factor", 0, "", "the comparable time was no colder than indoors");
    }
    ((indoor - outdoor) / (indoor - reference)).at_least(0).named(
        "factor",
        "",
        "how much colder the unmeasured time was",
    )
}

/// What a channel's heat is for.
pub fn purpose_of(scope: &Scope<'_>, channel: &str) -> Outcome<Use> {
    match channel {
        HOT_WATER => Ok(Use::HotWater),
        MAIN if !scope.contract.has_hot_water_meter() => scope.purpose(),
        _ => Ok(Use::Heating),
    }
}

pub fn daily_volume(scope: &Scope<'_>, channel: &str, month: Month, counting: Counting) -> Calc {
    let days = days_of(scope, "its_days", &[month], counting);
    (scope.corrected(channel, Field::Volume, month.days()) / days).named(
        "daily_volume",
        "m³/d",
        format!("the daily mean of {month}"),
    )
}

pub fn no_measured_month() -> Missing {
    Missing("a measured month to compare with, or an agreed quantity in a `substitute_basis`".into())
}
