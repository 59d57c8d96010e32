//! Veolia 13.2 e: the year's worst day above the contracted capacity, weighted by how far heating went over. It is
//! charged once in a calendar year, when that closes or the customer leaves.
//!
//! 500 kW against 400, at 960 a kW: K = 500 / 400, and 100 × 960 × 1.25 = 120,000.00.
//!
//! What else moves it:
//! - Only a proven quarter-hour counts (`meterflow_metering::proof`), or one that a `peak_protocol` confirms. One in
//!   doubt is signalled with its cost.
//! - None counts in excused time (`common::excused_time`). `meter_error` corrects the peaks.
//! - It is for the capacity rate only. The capacity and the price, by its band, are those of the worst day.
//! - The payers of the worst day share it by capacity, or as `shared_meter` says.

use crate::calc::Calc;
use crate::lines::{Line, RuleOutput};
use crate::missing::Outcome;
use crate::rules::common::{excess, excused_time, prices, standing};
use crate::scope::{Billing, Contributions, CustomerYear, Definition, Scope, WindowValue, YearOf};
use crate::terms::{Constant, Months, Number, Rule};
use meterflow_model::Date;
use meterflow_model::contract::HeatUse;
use meterflow_model::events::LineKind;
use meterflow_model::reading::{HOT_WATER, MAIN};

const WATCHED_MONTHS: Constant<Months> =
    Constant::months("watched_months", "the months whose days count; for hot water, all do");
const FACTOR_CAP: Constant<Number> = Constant::number("factor_cap", "", 0..=1000, "the highest K");

const BOTH_METERS: &str = "With two meters, a day counts only if each of them has a quarter-hour that is evidence.";

const RULE: Rule = Rule {
    name: "overrun_annual",
    codes: &["capacity_overrun"],
    kind: LineKind::Overrun,
    formula: "(heating maximum + hot-water maximum − `capacity_kw`) × `capacity_kw_year` × K, for the day with the greatest excess, \
              where K = min(heating maximum / `capacity_kw`, `factor_cap`)",
    constants: &[WATCHED_MONTHS.spec, FACTOR_CAP.spec, excused_time::HOURS.spec],
    prices: &[prices::CAPACITY_KW],
    decisions: &[BOTH_METERS],
    ..Rule::BASE
};

pub const DEFINITION: Definition = Definition {
    rule: &RULE,
    billing: Billing::EachYear(YearOf::CalendarDays, bill),
    contributes: Contributions { bills_peaks: true, excused_hours: Some(excused_time::hours), ..Contributions::NONE },
};

fn bill(year: &CustomerYear<'_>, output: &mut RuleOutput) -> Outcome<()> {
    if !year.last.site.is_pricing_a_doubt() && !year.is_over() {
        return Ok(());
    }
    year.require_whole()?;
    let mut greatest = excess::Greatest::default();
    let mut its_heating_peak = None;
    for &stretch in year.closed_stretches() {
        if !standing::is_on_capacity(stretch.contract) {
            continue;
        }
        excused_time::require_usable_hours(&stretch)?;
        for date in watched_days(&stretch)? {
            let Some(heating) = stretch.highest_quarter_of(MAIN, date) else { continue };
            let Some(total) = with_hot_water(&stretch, date, heating.clone()) else { continue };
            if greatest.consider(stretch, total.with(&total.calc - stretch.capacity()?)) {
                its_heating_peak = Some(heating.calc);
            }
        }
    }
    if let Some(worst) = greatest.finish(output)
        && let Some(heating_peak) = its_heating_peak
    {
        output.add(line(&worst, heating_peak)?.for_whole_year(year.number).on_statement_of(year.last.month));
    }
    Ok(())
}

fn watched_days(scope: &Scope<'_>) -> Outcome<Vec<Date>> {
    if scope.purpose()? == HeatUse::HotWater {
        return Ok(scope.days.iter().collect());
    }
    let watched = scope.get(WATCHED_MONTHS)?;
    Ok(scope.days.iter().filter(|date| watched.contains(date.month())).collect())
}

/// The two maxima add, wherever in the day each falls.
fn with_hot_water(scope: &Scope<'_>, date: Date, heating: WindowValue) -> Option<WindowValue> {
    if !scope.contract.has_hot_water_meter() {
        return Some(heating);
    }
    let Some(hot_water) = scope.highest_quarter_of(HOT_WATER, date) else { return scope.main_alone(heating) };
    let total = heating.plus(hot_water);
    Some(total.with(total.calc.decided(BOTH_METERS)))
}

fn line(worst: &excess::Excess<'_>, heating_peak: Calc) -> Outcome<Line> {
    let scope = &worst.scope;
    let excess = worst.over.calc.named("excess", "kW", "above the contracted capacity");
    let excess = scope.with_note_on_resolution(excess, worst.over.window);
    let price = standing::capacity_price(scope)?;
    let ratio = heating_peak / scope.capacity()?;
    let factor = ratio.at_most(scope.get(FACTOR_CAP)?).named("K", "", "how far heating went over");
    Ok(scope.itemised_line(&excess * &price * factor, &excess, &price))
}
