//! Each month's largest quarter-hour above the day's allowance.

use crate::rules::overrun_annual::EXCUSED_HOURS;
use crate::rules::prelude::*;

const AS_PRINTED: &str = "As printed, the cold-day correction lowers the allowance in a cold snap. The contract binds, so that is the default; \
                          `cold_correction: \"physical\"` raises it instead. The undefined limit is taken as the design temperature, and T as the day's mean.";
/// No outdoor temperature that meterflow accepts is lower.
const COLDEST_C: i64 = -90;

pub const RULE: Rule = Rule {
    name: "overrun_monthly",
    codes: &["capacity_overrun"],
    kind: Kind::Overrun,
    formula: "the month's largest (day's peak − day's allowance) × `capacity_kw_year` / 12 × `overrun_factor`. The allowance is `capacity_kw`; below `design_temp_c`, \
              its `heating_kw` part is multiplied by (`base_temp_c` − `design_temp_c`) / (`base_temp_c` − T), or for `physical` by the inverse",
    constants: &[
        Spec::number("overrun_factor", "", "the multiple of the monthly capacity price"),
        Spec::number("base_temp_c", "°C", "the indoor temperature of the correction"),
        Spec::number("design_temp_c", "°C", "the outdoor temperature that the capacity is for"),
        Spec::word("cold_correction", &["printed", "physical"], "which way a cold day moves the allowance"),
        EXCUSED_HOURS,
    ],
    decisions: &[AS_PRINTED],
    run: Run::Month(bill),
    reads_peaks: true,
    ..Rule::BASE
};

fn bill(scope: &Scope<'_>, sheet: &mut Sheet) -> Outcome<()> {
    let mut worst = Worst::default();
    for scope in
        scope.in_month(scope.month).into_iter().filter(|scope| scope.contract.standing == Some(Standing::Capacity))
    {
        for (date, peak) in scope.days.iter().filter_map(|date| Some((date, scope.highest_quarter(date)?))) {
            let (allowance, window) = (allowance(&scope, date, &peak.calc)?, peak.window);
            worst.consider(scope, peak.map(|peak| scope.with_resolution(peak - allowance, window)));
        }
    }
    let Some((scope, excess)) = worst.excess("kW", sheet) else { return Ok(()) };
    let rate = scope.price_by("capacity_kw_year", "kW·year", Some(&scope.capacity()?))?;
    sheet.add([scope.line(&excess * &rate / 12 * scope.constant("overrun_factor")).of(&excess).at(&rate)])
}

fn allowance(scope: &Scope<'_>, date: Date, peak: &Calc) -> Outcome<Calc> {
    let capacity = scope.capacity()?;
    let Ok(heating) = scope.agreed("heating_kw", scope.contract.heating_kw) else { return Ok(capacity) };
    let (base, design) = (scope.constant("base_temp_c"), scope.constant("design_temp_c"));
    let at = |outdoor: Calc| match scope.word_is("cold_correction", "physical") {
        true => &capacity - &heating + &heating * (&base - outdoor) / (&base - &design),
        false => &capacity - &heating + &heating * (&base - &design) / (&base - outdoor),
    };
    // The weather is asked for only if some weather could make this peak an overrun.
    if peak.value() <= at(COLDEST_C.into()).at_most(&capacity).value() {
        return Ok(capacity);
    }
    let outdoor = scope.temperature_on(date)?;
    Ok(if outdoor.value() < design.value() {
        at(outdoor).decided(AS_PRINTED).named("allowance", "kW", "on a cold day")
    } else {
        capacity
    })
}
