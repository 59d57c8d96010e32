//! Poland §44.4, §41.1 and §41.2: the month's highest mean power above the power due. The mean is that of a day for
//! water, and of a clock hour for steam.
//!
//! 51.84 GJ in a day are 600 kW, against 500 ordered. With monthly rates of 5,000 for capacity and 2,000 for
//! transmission: 2 × 0.1 × 7,000 = 1,400.00.
//!
//! What else moves it:
//! - The contract's `regulation_table` lowers the power due by the day's weather.
//! - Only a proven day or hour counts (`meterflow_metering::proof`), or one that a `peak_protocol` confirms. One in
//!   doubt is signalled with its cost. No time is excused. `meter_error` corrects the peaks.
//! - On the days of a `deviation`, what the supplier's raised flow or temperature caused does not count.
//! - Each customer of a month has their own overrun.
//! - A group substation is judged on `main`. Payers share it by capacity.

use crate::calc::Calc;
use crate::lines::RuleOutput;
use crate::missing::Outcome;
use crate::rules::common::{excess, meters, ordered_capacity, physics, prices};
use crate::scope::{Billing, Contributions, Definition, Scope, WindowValue};
use crate::terms::{Constant, Number, Rule};
use meterflow_model::contract::RegulationStep;
use meterflow_model::events::LineKind;
use meterflow_model::quantity::Measure;
use meterflow_model::reading::MAIN;
use meterflow_model::{Date, Exact, Field};

const OVERRUN_FACTOR: Constant<Number> =
    Constant::number("overrun_factor", "", 0..=1000, "the multiple of the monthly rates");

const NO_TABLE: &str = "The power should be compared with the regulation table's for the day's weather. With no `regulation_table` in the contract, \
                        it is compared with the ordered capacity, which favours the customer.";

const KJ_PER_GJ: i64 = 1_000_000;
const SECONDS_PER_HOUR: i64 = 3600;

const RULE: Rule = Rule {
    name: "overrun_mean_power",
    codes: &["capacity_overrun"],
    kind: LineKind::Overrun,
    formula: "`overrun_factor` × (the month's highest mean power − the power due) in MW × the monthly capacity and fixed transmission rates",
    constants: &[OVERRUN_FACTOR.spec],
    prices: &[prices::CAPACITY_MW, prices::TRANSMISSION_MW],
    decisions: &[NO_TABLE],
    ..Rule::BASE
};

pub const DEFINITION: Definition = Definition {
    rule: &RULE,
    billing: Billing::EachMonth(bill),
    contributes: Contributions { bills_peaks: true, judges_days: true, ..Contributions::NONE },
};

fn bill(scope: &Scope<'_>, output: &mut RuleOutput) -> Outcome<()> {
    let mut greatest = excess::Greatest::default();
    for stretch in scope.customer_month(scope.month) {
        for date in stretch.days.iter() {
            let peak = if stretch.contract.is_steam() {
                stretch.highest_hour(date)
            } else {
                mean_power_of_day(&stretch, date)
            };
            let Some(peak) = peak else { continue };
            let due = power_due(&stretch, date)?;
            // A day that is within its limit as measured need not wait for the means of a deviation.
            if peak.calc.value() <= due.value() {
                continue;
            }
            let over_mw = (as_agreed(&stretch, date, &peak.calc, &due)? - due) / physics::KW_PER_MW;
            greatest.consider(stretch, peak.with(over_mw));
        }
    }
    let Some(worst) = greatest.finish(output) else { return Ok(()) };
    let excess = worst.quantity("MW");
    let rates = ordered_capacity::fixed_rates(&worst.scope)?;
    let amount = worst.scope.get(OVERRUN_FACTOR)? * &excess * &rates;
    output.add(worst.scope.itemised_line(amount, &excess, &rates));
    Ok(())
}

/// In kW.
fn as_agreed(scope: &Scope<'_>, date: Date, peak_kw: &Calc, due_kw: &Calc) -> Outcome<Calc> {
    match scope.contribution(|rule| rule.power_as_agreed) {
        Some((its_scope, correct)) => correct(&its_scope, date, peak_kw, due_kw),
        None => Ok(peak_kw.clone()),
    }
}

/// In kW.
fn mean_power_of_day(scope: &Scope<'_>, date: Date) -> Option<WindowValue> {
    let heat = heat_of_day(scope, date)?;
    let seconds = scope.site.calendar.hours(date) * SECONDS_PER_HOUR;
    let seconds = Calc::given("seconds", seconds, "s", format!("the length of {date}"));
    let power = (&heat.calc * KJ_PER_GJ / seconds).named("peak", "kW", format!("the mean power on {date}"));
    Some(heat.with(power))
}

fn heat_of_day(scope: &Scope<'_>, date: Date) -> Option<WindowValue> {
    let channels = if meters::is_group_substation(scope) { &[MAIN] } else { scope.billing_channels() };
    let main = scope.proven_day(channels.first()?, Field::Energy, date)?;
    let Some(second_channel) = channels.get(1) else { return Some(main) };
    match scope.proven_day(second_channel, Field::Energy, date) {
        Some(hot_water) => Some(main.plus(hot_water)),
        None => scope.main_alone(main),
    }
}

/// In kW.
fn power_due(scope: &Scope<'_>, date: Date) -> Outcome<Calc> {
    let mut table: Vec<&RegulationStep> = scope.contract.regulation_table.iter().flatten().collect();
    table.sort_by_key(|step| (step.outdoor_c, step.share));
    let (Some(coldest), Some(warmest)) = (table.first(), table.last()) else {
        return Ok(scope.capacity()?.decided(NO_TABLE));
    };
    let outdoor = scope.temperature_on(date)?;
    // Beyond its ends the table is flat.
    let outdoor_c = outdoor.value().clone().clamp(coldest.outdoor_c.exact(), warmest.outdoor_c.exact());
    let colder = table.iter().rfind(|step| step.outdoor_c.exact() <= outdoor_c).unwrap_or(coldest);
    let warmer = table.iter().find(|step| step.outdoor_c.exact() >= outdoor_c).unwrap_or(warmest);
    let share = Calc::given("share", share_between(colder, warmer, outdoor_c), "", "from the regulation table");
    Ok(scope.capacity()? * share.along_with(&outdoor).at_most(1))
}

/// On the straight line between two steps of the table.
fn share_between(colder: &RegulationStep, warmer: &RegulationStep, outdoor_c: Exact) -> Exact {
    let span_k = warmer.outdoor_c.exact() - colder.outdoor_c.exact();
    match (outdoor_c - colder.outdoor_c.exact()).checked_div(&span_k) {
        Some(along) => colder.share.exact() + along * (warmer.share.exact() - colder.share.exact()),
        None => colder.share.exact(),
    }
}
