//! Czech primary V.3: unmeasured time is billed by the check meter, or else like the month whose weather was
//! most alike.
//!
//! Five days are unmeasured, there is no check meter, and the month nearest in temperature had 620 GJ in 31 days. At
//! 300 a GJ: 620 / 31 × 5 × 300 = 30,000.00.
//!
//! What else moves it:
//! - A `substitute_basis` gives the quantity, or pins the month, which then overrides the check meter too.
//! - A `meter_error` of channel `check` corrects the check meter.
//! - The month is one of the last 24, wholly measured, and corrected by `meter_error`.
//! - Time within a `supply_fault` or a `supply_break` is left out: of the gap, of what the check meter counted, and
//!   of that month.
//! - The price and the payers are those of `energy`. `silence` may mark the line provisional.

use crate::calc::Calc;
use crate::missing::{Missing, Outcome};
use crate::rules::common::{prices, substitute};
use crate::scope::{Definition, Gap, Over, Scope};
use crate::terms::Rule;
use meterflow_metering::Unmeasured;
use meterflow_model::events::LineKind;
use meterflow_model::reading::{CHECK, MAIN};
use meterflow_model::{Date, Days, Exact, Field, Interval, Month};

const RULE: Rule = Rule {
    name: "substitute_check_meter",
    codes: &["substitute"],
    kind: LineKind::Substitute,
    formula: "energy price × what channel `check` measured, if it covers all the unmeasured time and `use_check_meter` is not false; \
              otherwise × D × the daily mean of the measured month whose mean temperature is nearest",
    constants: &[substitute::SILENCE.spec],
    prices: &[prices::ENERGY],
    cases: substitute::CASES,
    ..Rule::BASE
};

pub const DEFINITION: Definition =
    substitute::definition(&RULE, |scope, channel| substitute::heat(scope, channel, heat_of_gap));

fn heat_of_gap(scope: &Scope<'_>, gap: &Gap<'_>) -> Outcome<Calc> {
    let month = match (gap.pinned_month, by_check_meter(scope, gap)) {
        (Some(pinned), _) => pinned,
        (None, Some(heat)) => return Ok(heat.along_with(&gap.time.days)),
        (None, None) => month_nearest_in_temperature(scope, gap)?,
    };
    scope.like_months(gap, &[month])
}

/// It is `None` unless the check meter covers all the time of supply that `main` left unmeasured, also under the
/// contracts that only cut the gap.
fn by_check_meter(scope: &Scope<'_>, gap: &Gap<'_>) -> Option<Calc> {
    if gap.channel != MAIN || scope.contract.use_check_meter == Some(false) {
        return None;
    }
    let uncut = scope.uncut(|other| other.use_check_meter != Some(false));
    let lacking = scope.site.unmeasured(CHECK, Field::Energy, uncut.days);
    let wanted = uncut.unmeasured_in_supply(MAIN, gap.field, uncut.days);
    if wanted.iter().any(|time| lacking.iter().any(|lack| lack.interval.overlaps(time.interval))) {
        return None;
    }
    let heat = scope.corrected(CHECK, scope.days, |days| {
        let heat: Exact = days.iter().map(|date| checked_on(scope, gap, date)).sum();
        Calc::given(
            "checked",
            heat,
            "GJ",
            format!("measured by the check meter in the unmeasured time of supply, {days}"),
        )
    });
    Some(heat.along_with(&scope.measured(CHECK, Field::Energy, scope.days)))
}

/// The GJ that the check meter read on a day, in the time of supply that `main` left unmeasured.
fn checked_on(scope: &Scope<'_>, gap: &Gap<'_>, date: Date) -> Exact {
    let day = Days::one(date);
    let wanted = intervals(scope.unmeasured_in_supply(MAIN, gap.field, day));
    if wanted.is_empty() {
        return Exact::ZERO;
    }
    let usage = scope.site.usage(date.month());
    let parts = usage.checked_parts.iter().filter(|(part, _)| part.without(&wanted).is_empty());
    if parts.clone().map(|(part, _)| part.length()).sum::<i64>() == millis(&wanted) {
        return parts.map(|(_, heat)| heat.clone()).sum();
    }
    // No outage cuts the day, or its readings were dropped before one was known. Then it is divided by time.
    if let Some(Some(heat)) = usage.checked.get(usage.positions(day).start) {
        let unmeasured = intervals(scope.site.unmeasured(MAIN, gap.field, day));
        return heat * &Exact::ratio(millis(&wanted), millis(&unmeasured));
    }
    // The check meter covers all that is wanted, so the divisor is not zero.
    let lacking = intervals(scope.site.unmeasured(CHECK, Field::Energy, day));
    let covered = scope.site.calendar.interval(day).without(&lacking);
    scope.site.quantity(CHECK, Field::Energy, day) * Exact::ratio(millis(&wanted), millis(&covered))
}

fn intervals(times: Vec<Unmeasured>) -> Vec<Interval> {
    times.into_iter().map(|time| time.interval).collect()
}

fn millis(times: &[Interval]) -> i64 {
    times.iter().map(|time| time.length()).sum()
}

/// Months that lack weather are passed over. The later one on a tie.
fn month_nearest_in_temperature(scope: &Scope<'_>, gap: &Gap<'_>) -> Outcome<Month> {
    let measured_months = || scope.earlier_measured_months(gap.channel, gap.field);
    if measured_months().next().is_none() {
        return Err(substitute::no_measured_month());
    }
    let gap_c = substitute::temperature_to_match(scope, gap, Over::AllDays)?;
    let climate_of = |month| scope.climate_in_supply(gap.channel, month, Over::AllDays).ok();
    let with_weather = measured_months().filter_map(|month| Some((month, climate_of(month)?)));
    match with_weather.min_by_key(|(_, climate)| (&climate.mean_c - &gap_c).abs()) {
        Some((month, _)) => Ok(month),
        None => Err(Missing("the weather of a measured month to compare with".into())),
    }
}
