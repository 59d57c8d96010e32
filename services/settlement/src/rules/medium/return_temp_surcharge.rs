//! Veolia 6.4: a surcharge on heat taken while the water came back warmer than the contract's limit.
//!
//! 40 GJ with the return too warm, at a list price of 300: 40 × 300 × 20 % = 2,400.00.
//!
//! What else moves it:
//! - Only spans of at most 80 minutes count, by the temperature at their end. `meter_error` corrects the GJ.
//! - The price has `price_indexing`, and not the contract's `energy_price_factor`.
//! - Payers share it as they share heating.
//!
//! The explanation lists each such day, with its GJ, its hours and its highest temperature.

use crate::calc::Calc;
use crate::lines::{RuleOutput, SharedBy};
use crate::missing::Outcome;
use crate::rules::common::prices;
use crate::scope::{Billing, Contributions, Definition, ENERGY_PRICE, Scope};
use crate::terms::{Constant, Number, Rule};
use meterflow_metering::WarmDay;
use meterflow_model::quantity::Celsius;
use meterflow_model::time::HOUR;
use meterflow_model::{Date, Days, Exact, Field, Fixed, Interval};

const SURCHARGE_PERCENT: Constant<Number> =
    Constant::number("surcharge_percent", "%", 0..=1000, "the surcharge on the list price");

const RULE: Rule = Rule {
    name: "return_temp_surcharge",
    codes: &["return_temp_surcharge"],
    formula: "`surcharge_percent` × the list price `energy_gj` × the GJ of spans of at most 80 minutes whose closing `return_temp_c` \
              is above the contract's `return_temp_limit_c`",
    constants: &[SURCHARGE_PERCENT.spec],
    prices: &[prices::ENERGY],
    ..Rule::BASE
};

pub const DEFINITION: Definition =
    Definition { rule: &RULE, billing: Billing::EachStretch(bill), contributes: Contributions::NONE };

fn bill(scope: &Scope<'_>, output: &mut RuleOutput) -> Outcome<()> {
    let Some(limit) = scope.contract.return_temp_limit_c else { return Ok(()) };
    let heat = Calc::sum(scope.billing_channels().iter().map(|channel| heat_above(scope, channel, limit)));
    let heat = heat.named("surcharged", "GJ", "heat taken with the return too warm");
    if let Some(line) = scope.priced_line(&heat, || surcharge(scope))? {
        output.add(line.shared_by(SharedBy::Heating));
    }
    Ok(())
}

fn heat_above(scope: &Scope<'_>, channel: &str, limit: Celsius) -> Calc {
    let heat = scope.corrected(channel, scope.days, |days| {
        let about = format!("GJ of {channel} in short spans that ended above {limit} °C, {days}");
        Calc::given("too_warm", too_warm_as_read(scope, channel, days), "GJ", about)
    });
    with_its_hours(scope, channel, heat).along_with(&scope.measured(channel, Field::Energy, scope.days))
}

fn too_warm_as_read(scope: &Scope<'_>, channel: &str, days: Days) -> Exact {
    scope.site.total(channel, days, |usage| usage.too_warm.as_ref())
}

/// One note for each day. A month whose summary an earlier version sealed has the days' GJ, and not their hours.
fn with_its_hours(scope: &Scope<'_>, channel: &str, mut heat: Calc) -> Calc {
    let mut millis = 0;
    for date in scope.days.iter() {
        let gigajoules = too_warm_as_read(scope, channel, Days::one(date));
        if gigajoules.is_zero() {
            continue;
        }
        let mut note = format!("Too warm on {date}: {} GJ of {channel}", gigajoules.round(6).shown());
        if let Some(day) = warm_day(scope, channel, date) {
            millis += day.millis;
            note = format!("{note} in {} h, at up to {} °C, {}", hours(day.millis), day.highest_c, runs(scope, &day));
        }
        heat = heat.noted(format!("{note}."));
    }
    if millis == 0 {
        return heat;
    }
    heat.along_with(&Calc::given(
        "warm_hours",
        hours(millis),
        "h",
        format!("in which the return of {channel} was too warm"),
    ))
}

fn warm_day(scope: &Scope<'_>, channel: &str, date: Date) -> Option<WarmDay> {
    let usage = scope.site.usage(date.month());
    let time = scope.site.calendar.interval(Days::one(date));
    usage.channels.get(channel)?.warm_days.iter().find(|day| time.contains(day.extent.from)).cloned()
}

fn runs(scope: &Scope<'_>, day: &WarmDay) -> String {
    let show = |run: &Interval| format!("from {}", scope.site.show(*run));
    let listed = day.runs.iter().map(show).collect::<Vec<_>>().join(", ");
    match day.run_count.saturating_sub(day.runs.len()) {
        0 => listed,
        more => format!("{listed}, and {more} more time(s) until {}", scope.site.calendar.show(day.extent.to)),
    }
}

fn hours(millis: i64) -> Fixed {
    Exact::ratio(millis, HOUR).round(3).shown()
}

fn surcharge(scope: &Scope<'_>) -> Outcome<Calc> {
    let list_price = scope.price(ENERGY_PRICE, "GJ")?;
    let surcharge = scope.get(SURCHARGE_PERCENT)? / 100 * &list_price;
    Ok(surcharge.named("surcharge", list_price.unit().to_owned(), "for each GJ"))
}
