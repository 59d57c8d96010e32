//! Czech primary V.3 and IV.5: unmeasured time is billed by the check meter, or else like the month whose weather was
//! most alike.
//!
//! Five days are unmeasured, there is no check meter, and the month nearest in temperature had 620 GJ in 31 days. At
//! 300 a GJ: 620 / 31 × 5 × 300 = 30,000.00.
//!
//! What else moves it:
//! - A `substitute_basis` gives the quantity, or pins the month, which then overrides the check meter too.
//! - The month is one of the last 24, wholly measured, and corrected by `meter_error`.
//! - The price and the payers are those of `energy`. `silence` may mark the line provisional.

use crate::calc::Calc;
use crate::missing::{Missing, Outcome};
use crate::rules::common::{prices, substitute};
use crate::scope::{Billing, Contributions, Counting, Definition, Over, Scope};
use crate::terms::Rule;
use meterflow_model::events::LineKind;
use meterflow_model::reading::{CHECK, MAIN};
use meterflow_model::{Exact, Field, Month};

const RULE: Rule = Rule {
    name: "substitute_check_meter",
    codes: &["substitute"],
    kind: LineKind::Substitute,
    formula: "energy price × what channel `check` measured, if it covers all the unmeasured time and `use_check_meter` is not false; \
              otherwise × D × the daily mean of the measured month whose mean temperature is nearest",
    constants: &[substitute::SILENCE.spec],
    prices: &[prices::ENERGY],
    ..Rule::BASE
};

pub const DEFINITION: Definition = Definition {
    rule: &RULE,
    billing: Billing::EachStretch(substitute::bill_heat),
    contributes: Contributions { substitute: Some(estimate), ..Contributions::NONE },
};

fn estimate(scope: &Scope<'_>, channel: &str) -> Outcome<Option<Calc>> {
    substitute::estimate(scope, channel, scope.heat_register(channel), Counting::AllDays, heat_of_gap)
}

fn heat_of_gap(scope: &Scope<'_>, gap: &substitute::Gap<'_>) -> Outcome<Calc> {
    let month = match (gap.pinned_month, by_check_meter(scope, gap.channel)) {
        (Some(pinned), _) => pinned,
        (None, Some(heat)) => return Ok(heat.along_with(&gap.time.days)),
        (None, None) => month_nearest_in_temperature(scope, gap)?,
    };
    Ok(substitute::daily_heat(scope, gap.channel, &[month], Counting::AllDays)? * &gap.time.days)
}

/// It is `None` unless the check meter covers all the time that `main` left unmeasured.
fn by_check_meter(scope: &Scope<'_>, channel: &str) -> Option<Calc> {
    if channel != MAIN || scope.contract.use_check_meter == Some(false) {
        return None;
    }
    let mut heat = Exact::ZERO;
    for (usage, positions) in scope.site.months_of(scope.days) {
        for day in positions {
            heat = &heat + usage.checked.get(day)?.as_ref()?;
        }
    }
    let readings = scope.site.as_read(CHECK, Field::Energy, scope.days);
    Some(Calc::given("checked", heat, "GJ", "measured by the check meter in the unmeasured time").along_with(&readings))
}

/// Months that lack weather are passed over. The later one on a tie.
fn month_nearest_in_temperature(scope: &Scope<'_>, gap: &substitute::Gap<'_>) -> Outcome<Month> {
    let measured_months = || scope.earlier_measured_months(gap.channel, gap.field);
    if measured_months().next().is_none() {
        return Err(substitute::no_measured_month());
    }
    let gap_c = scope.climate(&gap.time.shares, Over::AllDays)?.mean_c;
    let with_weather =
        measured_months().filter_map(|month| Some((month, scope.climate_of(month, Over::AllDays).ok()?)));
    match with_weather.min_by_key(|(_, climate)| (&climate.mean_c - &gap_c).abs()) {
        Some((month, _)) => Ok(month),
        None => Err(Missing("the weather of a measured month to compare with".into())),
    }
}
