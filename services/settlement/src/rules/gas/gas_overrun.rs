//! E.ON 2.6, 2.10 and III.4: the month's worst gas day above all that is reserved.
//!
//! 5,400 m³ on a January day, against 5,000. That is 8 % over, so more than the tolerated 3.8 %, and all 400 m³ count.
//! With a `gas_capacity_price` of 245,279.80 and January's Fod of 2: 2 × 245,279.80 × 400 / 1000 = 196,223.84.
//!
//! What else moves it:
//! - Only a proven day counts (`meterflow_metering::proof`), or one that a `peak_protocol` confirms. One in doubt is
//!   signalled with its cost. `meter_error` corrects the days.
//! - The day's reservations raise the limit and lower the price. A day of 23 or 25 hours has its limit in proportion.
//! - Fod is that of the day's calendar month.
//! - A point pays once a month, so after a change of customer only the one with the worst day does.
//! - A hand-over point between networks pays only for a day on which it had reserved less firm capacity than its
//!   highest known day of the reference period (`common::gas_history`).
//!
//! A day that reaches 90 % of its limit is also signalled during the month.

use crate::calc::Calc;
use crate::lines::{Line, RuleOutput};
use crate::missing::Outcome;
use crate::rules::common::{excess, gas, gas_capacity, gas_history};
use crate::scope::{Billing, Contributions, Definition, Scope, WindowValue};
use crate::terms::{ByMonth, Constant, Number, Rule};
use meterflow_model::contract::{GasPricing, GasRole};
use meterflow_model::events::{LineKind, Signal, SignalKind};
use meterflow_model::quantity::Measure;
use meterflow_model::reading::MAIN;
use meterflow_model::{Date, Days, Exact, Field};

const OVERRUN_FACTOR: Constant<ByMonth> = Constant::by_month("Fod", 0..=100, "the month's factor for an overrun");
const TOLERATED_PERCENT: Constant<Number> =
    Constant::number("tolerated_percent", "%", 0..=100, "the excess that is free");

/// A day is signalled from this share of its limit.
const NEAR_PERCENT: i64 = 90;

const HAND_OVER: &str = "hand_over";

const RULE: Rule = Rule {
    name: "gas_overrun",
    codes: &["capacity_overrun"],
    kind: LineKind::Overrun,
    formula: "Fod × CK(all that is reserved on the day) × the month's largest excess / 1000, among days more than `tolerated_percent` above their limit. \
              The limit is all that is reserved × the gas day's hours / 24. For `capacity` and `single` with metering A or B",
    constants: &[OVERRUN_FACTOR.spec, TOLERATED_PERCENT.spec],
    cases: &[HAND_OVER],
    ..Rule::BASE
};

pub const DEFINITION: Definition = Definition {
    rule: &RULE,
    billing: Billing::EachMonth(bill),
    contributes: Contributions { bills_peaks: true, watch: Some(watch), ..Contributions::NONE },
};

/// In m³.
struct GasDay {
    volume: WindowValue,
    limit: Calc,
}

fn bill(scope: &Scope<'_>, output: &mut RuleOutput) -> Outcome<()> {
    let mut greatest = excess::Greatest::default();
    for stretch in scope.all_in_month(scope.month) {
        let Some(picked) = stretch.terms.rule(RULE.name) else { continue };
        let stretch = Scope::new(stretch, picked);
        for over in charged_excesses(&stretch)? {
            greatest.consider(stretch, over);
        }
    }
    if let Some(worst) = greatest.finish(output)
        && scope.customer_month(scope.month).iter().any(|theirs| theirs.days == worst.scope.days)
    {
        output.add(line(&worst)?);
    }
    Ok(())
}

/// How far each day went over its limit, of those that are neither tolerated nor exempt.
fn charged_excesses(scope: &Scope<'_>) -> Outcome<Vec<WindowValue>> {
    let mut excesses = Vec::new();
    for date in scope.days.iter() {
        let Some(GasDay { volume, limit }) = gas_day(scope, date)? else { continue };
        let over = (&volume.calc - &limit).named("excess", "m³", "above the limit");
        let tolerated = limit * scope.get(TOLERATED_PERCENT)? / 100;
        if over.value() > tolerated.value() {
            excesses.push(volume.with(over));
        }
    }
    if excesses.is_empty() || !is_hand_over(scope) {
        return Ok(excesses);
    }
    let reference = gas_history::reference_period(scope.month.year());
    let Some(highest) = gas_history::highest_day(scope, reference) else { return Ok(Vec::new()) };
    excesses.retain(|over| firm_capacity(scope, date_of(scope, over)) < *highest.value());
    Ok(excesses.iter().map(|over| over.with(over.calc.along_with(&highest))).collect())
}

fn line(worst: &excess::Excess<'_>) -> Outcome<Line> {
    let scope = &worst.scope;
    let excess = &worst.over.calc;
    let date = date_of(scope, &worst.over);
    let price = gas_capacity::price(scope, &gas_capacity::all_on(scope, date)?)?;
    let factor = scope.get(OVERRUN_FACTOR)?.of(date.month());
    let scope = if is_hand_over(scope) { scope.in_case(HAND_OVER) } else { *scope };
    Ok(scope.itemised_line(factor * &price * excess / gas_capacity::M3_PER_PRICE, excess, &price))
}

fn date_of(scope: &Scope<'_>, day: &WindowValue) -> Date {
    scope.site.calendar.date(day.window.from)
}

fn is_hand_over(scope: &Scope<'_>) -> bool {
    scope.contract.role == Some(GasRole::HandOver)
}

/// The m³ that are reserved on a day and cannot be interrupted.
fn firm_capacity(scope: &Scope<'_>, date: Date) -> Exact {
    let reservations = gas_capacity::reservations(scope, Days::one(date));
    let firm = reservations.filter(|reservation| reservation.interruptible != Some(true));
    let reserved = firm.map(|reservation| reservation.capacity_m3);
    reserved.chain(scope.contract.capacity_m3).map(|capacity| capacity.exact()).sum()
}

/// It is `None` unless the pricing watches days, and this one is evidence.
fn gas_day(scope: &Scope<'_>, date: Date) -> Outcome<Option<GasDay>> {
    let has_agreed_capacity = matches!(gas::pricing(scope)?, GasPricing::Capacity | GasPricing::Single);
    if !has_agreed_capacity || gas::is_read_monthly(scope.contract) {
        return Ok(None);
    }
    let Some(volume) = scope.proven_day(MAIN, Field::Volume, date) else { return Ok(None) };
    let hours = Calc::given("hours", scope.site.calendar.hours(date), "h", format!("of the gas day {date}"));
    let limit = (gas_capacity::all_on(scope, date)? * hours / 24).named("limit", "m³", "all that is reserved");
    Ok(Some(GasDay { volume, limit }))
}

/// Gas capacity is by the day, so it is watched by the day.
fn watch(scope: &Scope<'_>) -> Vec<Signal> {
    scope.days.iter().filter_map(|date| signal_of_day(scope, date)).collect()
}

fn signal_of_day(scope: &Scope<'_>, date: Date) -> Option<Signal> {
    // What the contract lacks is reported with the held line, once the month closes.
    let Ok(Some(day)) = gas_day(scope, date) else { return None };
    let volume = day.volume.calc.value();
    let limit = day.limit.value();
    if *volume < limit * &Exact::ratio(NEAR_PERCENT, 100) {
        return None;
    }
    let kind = if volume >= limit { SignalKind::CapacityExceeded } else { SignalKind::CapacityNear };
    let message =
        format!("the gas day {date} took {} m³ of the {} m³ that are reserved", volume.round(0), limit.round(0));
    let signal = Signal::new(kind, scope.site.point, scope.site.calendar.start(date), message);
    Some(signal.with_value(volume.shown(), limit.shown(), "m³"))
}
