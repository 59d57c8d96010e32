//! PT C II.12 A: each month's largest quarter-hour above the day's allowance.
//!
//! 500 kW against 400, at 1,029.70 a kW for a year: 100 × 1,029.70 / 12 × 1.25 = 10,726.04.
//!
//! What else moves it:
//! - On a day colder than the design temperature, the heating part of the allowance changes. At −20 °C, 300 kW of
//!   heating become 300 × 32 / 40 = 240 as the terms are printed, or 375 with `physical`.
//! - Only a proven quarter-hour counts (`meterflow_metering::proof`), or one that a `peak_protocol` confirms. One in
//!   doubt is signalled with its cost. Two meters add within one quarter-hour.
//! - None counts in excused time (`common::excused_time`). `meter_error` corrects the peaks.
//! - It is for the capacity rate only, at the price of the capacity's band.
//! - Payers share it by capacity, or as `shared_meter` says.

use crate::calc::Calc;
use crate::lines::RuleOutput;
use crate::missing::Outcome;
use crate::rules::common::design_temperature::{self, COLDEST_C, MILDEST_C};
use crate::rules::common::{excess, excused_time, prices, standing};
use crate::scope::{Billing, Contributions, Definition, Scope};
use crate::terms::{Constant, Number, Rule};
use meterflow_model::Date;
use meterflow_model::contract::ColdCorrection;
use meterflow_model::events::LineKind;

const OVERRUN_FACTOR: Constant<Number> =
    Constant::number("overrun_factor", "", 0..=1000, "the multiple of the monthly capacity price");
const BASE_TEMP: Constant<Number> =
    Constant::number("base_temp_c", "°C", 0..=60, "the indoor temperature of the correction");
const DESIGN_TEMP: Constant<Number> =
    Constant::number("design_temp_c", "°C", COLDEST_C..=MILDEST_C, "the outdoor temperature that the capacity is for");
const COLD_CORRECTION: Constant<ColdCorrection> = Constant::choice(
    "cold_correction",
    &[ColdCorrection::Printed.name(), ColdCorrection::Physical.name()],
    "which way a cold day moves the allowance",
);

const AS_PRINTED: &str = "As printed, the cold-day correction lowers the allowance in a cold snap. The contract binds, so that is the default; \
                          `cold_correction: \"physical\"` raises it instead. The undefined limit is taken as the design temperature, and T as the day's mean.";

const RULE: Rule = Rule {
    name: "overrun_monthly",
    codes: &["capacity_overrun"],
    kind: LineKind::Overrun,
    formula: "the month's largest (day's peak − day's allowance) × `capacity_kw_year` / 12 × `overrun_factor`. The allowance is `capacity_kw`; below `design_temp_c`, \
              its `heating_kw` part is multiplied by (`base_temp_c` − `design_temp_c`) / (`base_temp_c` − T), or for `physical` by the inverse",
    constants: &[OVERRUN_FACTOR.spec, BASE_TEMP.spec, DESIGN_TEMP.spec, COLD_CORRECTION.spec, excused_time::HOURS.spec],
    prices: &[prices::CAPACITY_KW],
    decisions: &[AS_PRINTED],
    ..Rule::BASE
};

pub const DEFINITION: Definition = Definition {
    rule: &RULE,
    billing: Billing::EachMonth(bill),
    contributes: Contributions { bills_peaks: true, excused_hours: Some(excused_time::hours), ..Contributions::NONE },
};

fn bill(scope: &Scope<'_>, output: &mut RuleOutput) -> Outcome<()> {
    let mut greatest = excess::Greatest::default();
    for stretch in scope.customer_month(scope.month) {
        if !standing::is_on_capacity(stretch.contract) {
            continue;
        }
        excused_time::require_usable_hours(&stretch)?;
        for date in stretch.days.iter() {
            let Some(peak) = stretch.highest_quarter(date) else { continue };
            let over = &peak.calc - allowance(&stretch, date, &peak.calc)?;
            greatest.consider(stretch, peak.with(stretch.with_note_on_resolution(over, peak.window)));
        }
    }
    let Some(worst) = greatest.finish(output) else { return Ok(()) };
    let excess = worst.quantity("kW");
    let price = standing::capacity_price(&worst.scope)?;
    let amount = &excess * &price / 12 * worst.scope.get(OVERRUN_FACTOR)?;
    output.add(worst.scope.itemised_line(amount, &excess, &price));
    Ok(())
}

/// The kW that a day may draw.
fn allowance(scope: &Scope<'_>, date: Date, peak: &Calc) -> Outcome<Calc> {
    let capacity = scope.capacity()?;
    let Some(heating) = scope.agreed_if_any("heating_kw", scope.contract.heating_kw) else { return Ok(capacity) };
    let base = scope.get(BASE_TEMP)?;
    let design = scope.get(DESIGN_TEMP)?;
    design_temperature::require_below(&design, &base)?;
    let correction = scope.get(COLD_CORRECTION)?;
    let allowance_at = |outdoor: Calc| {
        let corrected_heating = match correction {
            ColdCorrection::Printed => &heating * (&base - &design) / (&base - outdoor),
            ColdCorrection::Physical => &heating * (&base - outdoor) / (&base - &design),
        };
        &capacity - &heating + corrected_heating
    };
    // Missing weather would hold the line, so it is asked for only if some weather could make this peak an overrun.
    let least_allowance = allowance_at(COLDEST_C.into()).at_most(&capacity);
    if peak.value() <= least_allowance.value() {
        return Ok(capacity);
    }
    let outdoor = scope.temperature_on(date)?;
    if outdoor.value() >= design.value() {
        return Ok(capacity);
    }
    Ok(allowance_at(outdoor).decided(AS_PRINTED).named("allowance", "kW", "on a cold day"))
}
