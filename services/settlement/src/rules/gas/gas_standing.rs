//! E.ON 2.1.1, 2.1.12, 2.3.1.1, 2.5 and 2.7: the monthly payment for open-ended capacity, or a small customer's fee.
//!
//! 5,000 m³ a day, for which `gas_capacity_price` is 245,279.80: 245,279.80 × 5,000 / 1000 / 12 = 102,199.92.
//!
//! What else moves it:
//! - `band` pays its band's fee, or above `fee_bands_up_to_mwh` for a capacity that follows from `annual_m3`. `single`
//!   and `cng` pay nothing here.
//! - The capacity is firm and interruptible together (`common::gas_capacity`). With metering C, and at the start of a
//!   trial with none agreed, it is assigned from twelve measured months. For `historical_max` it is a past day's.
//! - A trial pays for the point's highest day of the month, as one of 24 hours, if that exceeded its capacity. Only
//!   proven days count (`meterflow_metering::proof`).
//! - Neither a new version of the contract nor a hand-over restarts a trial or a historical maximum.
//! - `meter_error` corrects all those volumes. A part month goes by days.

use crate::calc::Calc;
use crate::lines::{Line, RuleOutput};
use crate::missing::Outcome;
use crate::rules::common::{changes, gas, gas_capacity};
use crate::scope::{BY_DAYS, Billing, Contributions, Definition, Scope};
use crate::terms::{Constant, Count, Number, PriceSpec, Rule, lacking};
use meterflow_model::contract::{Contract, GasPricing};
use meterflow_model::reading::MAIN;
use meterflow_model::{Field, Month};

const FEE_BANDS_UP_TO: Constant<Number> =
    Constant::amount("fee_bands_up_to_mwh", "MWh", "the largest annual consumption that pays a monthly fee");
const LOAD_DAYS: Constant<Number> =
    Constant::positive("load_days", "d", ..=366, "what the annual m³ are divided by to give a daily capacity");
const WORKING_DAYS: Constant<Number> =
    Constant::positive("working_days", "d", ..=31, "what a month's m³ are divided by to give a daily capacity");
const TRIAL_MONTHS: Constant<Count> =
    Constant::count("trial_months", "months", 0..=1200, "how long a trial may use the assigned capacity");

const BAND_FEE: &str = "band_fee";
const BAND_CAPACITY: &str = "band_capacity";
const METERING_C: &str = "metering_c";
const TRIAL: &str = "trial";
const HISTORICAL_MAX: &str = "historical_max";
const PRODUCER: &str = "producer";

const RULE: Rule = Rule {
    name: "gas_standing",
    codes: &["standing"],
    formula: "`band`: the band's `band_month`, or above `fee_bands_up_to_mwh`, `band_capacity_price` × `annual_m3` / 1000 / `load_days` / 12. \
              `capacity`, `historical_max`: CK(base) × base / 1000 / 12. `trial`: the same on the greater of base and the month's highest day × 24 / its hours. \
              With metering C, base is the highest of a month's m³ / `working_days` × 31 / its days, from the previous February to this January",
    constants: &[FEE_BANDS_UP_TO.spec, LOAD_DAYS.spec, WORKING_DAYS.spec, TRIAL_MONTHS.spec],
    prices: &[
        PriceSpec::needed("band_month", can_only_pay_a_fee).in_bands(),
        PriceSpec::optional("band_capacity_price"),
    ],
    cases: &[BAND_FEE, BAND_CAPACITY, METERING_C, TRIAL, HISTORICAL_MAX, PRODUCER],
    decisions: &[BY_DAYS],
    lacks,
    ..Rule::BASE
};

pub const DEFINITION: Definition = Definition {
    rule: &RULE,
    billing: Billing::EachStretch(bill),
    contributes: Contributions { assigned_gas_capacity: Some(assigned_capacity), ..Contributions::NONE },
};

fn lacks(contract: &Contract) -> Vec<&'static str> {
    let goes_by_capacity = matches!(contract.pricing, Some(GasPricing::Capacity | GasPricing::Single));
    lacking([
        ("pricing", contract.pricing.is_none()),
        ("network", contract.network.is_none()),
        ("payers.capacity_kw", contract.payers().iter().any(|payer| payer.capacity_kw.is_none())),
        ("metering", contract.metering.is_none()),
        ("annual_mwh", gas::goes_by_band(contract) && contract.annual_mwh.is_none()),
        ("capacity_m3", goes_by_capacity && contract.capacity_m3.is_none() && contract.interruptible_m3.is_none()),
    ])
}

/// With `annual_m3`, it depends on a constant of the terms which of the two band prices applies.
fn can_only_pay_a_fee(contract: &Contract) -> bool {
    contract.pricing == Some(GasPricing::Band) && contract.annual_m3.is_none()
}

fn bill(scope: &Scope<'_>, output: &mut RuleOutput) -> Outcome<()> {
    match gas::pricing(scope)? {
        GasPricing::Single | GasPricing::Cng => {}
        GasPricing::Band => output.add(by_band(scope)?),
        GasPricing::Trial => output.add(in_trial(&scope.in_case(TRIAL))?),
        GasPricing::Capacity | GasPricing::HistoricalMax => output.add(by_capacity(&case_of_capacity(scope))?),
    }
    Ok(())
}

fn by_band(scope: &Scope<'_>) -> Outcome<Line> {
    let annual_mwh = scope.agreed("annual_mwh", scope.contract.annual_mwh)?;
    let scope = scope.in_case(BAND_FEE);
    if annual_mwh.value() <= scope.get(FEE_BANDS_UP_TO)?.value() {
        let fee = scope.banded_price("band_month", "month", &annual_mwh)?;
        return Ok(scope.line(scope.by_days(fee.clone())).with_unit_price(&fee));
    }
    let scope = &scope.in_case(BAND_CAPACITY);
    let daily = scope.agreed("annual_m3", scope.contract.annual_m3)? / scope.get(LOAD_DAYS)?;
    let capacity = daily.named("assigned", "m³", "the daily capacity");
    Ok(capacity_line(scope, &capacity, &scope.price("band_capacity_price", gas_capacity::PRICE_UNIT)?))
}

fn case_of_capacity<'a>(scope: &Scope<'a>) -> Scope<'a> {
    if gas::is_producer(scope.contract) {
        scope.in_case(PRODUCER)
    } else if scope.contract.pricing == Some(GasPricing::HistoricalMax) {
        scope.in_case(HISTORICAL_MAX)
    } else if gas::is_read_monthly(scope.contract) {
        scope.in_case(METERING_C)
    } else {
        *scope
    }
}

fn by_capacity(scope: &Scope<'_>) -> Outcome<Line> {
    let base = gas_capacity::base(scope)?;
    Ok(capacity_line(scope, &base, &gas_capacity::price(scope, &base)?))
}

fn in_trial(scope: &Scope<'_>) -> Outcome<Line> {
    let base = gas_capacity::base(scope)?;
    let capacity = match highest_day_above_capacity(scope)? {
        Some(highest) => base.at_least(highest).named("billed_capacity", "m³", "in trial operation"),
        None => base.clone(),
    };
    Ok(capacity_line(scope, &capacity, &gas_capacity::price(scope, &base)?))
}

/// Of the point's days of trial in the month, whoever the customer was, and each as one of 24 hours. The earliest on a tie.
fn highest_day_above_capacity(scope: &Scope<'_>) -> Outcome<Option<Calc>> {
    let mut above = Vec::new();
    for stretch in scope.all_in_month(scope.month).filter(|stretch| is_trial(stretch.contract)) {
        let base = gas_capacity::base(&stretch)?;
        for date in stretch.days.iter() {
            let Some(volume) = stretch.proven_day(MAIN, Field::Volume, date) else { continue };
            let hours = Calc::given("hours", scope.site.calendar.hours(date), "h", format!("of the gas day {date}"));
            let in_24_hours = volume.calc * 24 / hours;
            if in_24_hours.value() > base.value() {
                above.push(in_24_hours.named("highest_day", "m³", format!("the gas day {date}, as one of 24 hours")));
            }
        }
    }
    Ok(above.into_iter().rev().max_by(|one, other| one.value().cmp(other.value())))
}

fn is_trial(contract: &Contract) -> bool {
    contract.pricing == Some(GasPricing::Trial)
}

fn capacity_line(scope: &Scope<'_>, capacity: &Calc, yearly_price: &Calc) -> Line {
    let monthly = yearly_price * capacity / gas_capacity::M3_PER_PRICE / 12;
    scope.itemised_line(scope.by_days(monthly), capacity, yearly_price)
}

fn assigned_capacity(scope: &Scope<'_>) -> Outcome<Option<Calc>> {
    let contract = scope.contract;
    match gas::pricing(scope)? {
        GasPricing::Capacity if gas::is_read_monthly(contract) => assigned_for(scope, scope.month.year()),
        GasPricing::Trial if contract.capacity_m3.is_none() => {
            let start = changes::since(scope, is_trial);
            let end = start.plus_months(scope.in_case(TRIAL).get(TRIAL_MONTHS)?);
            // The capacity is set once, and for whole months.
            if scope.month_days.from >= end {
                return Ok(None);
            }
            assigned_for(scope, start.year())
        }
        _ => Ok(None),
    }
}

/// It is `None` unless the twelve months up to that year's January are all measured, but for time without supply.
fn assigned_for(scope: &Scope<'_>, year: i32) -> Outcome<Option<Calc>> {
    let january = Month::new(year, 1);
    let mut daily_capacities = Vec::new();
    for month in (0..12).map(|back| january - back) {
        if !scope.is_measured_in_supply(MAIN, Field::Volume, month) {
            return Ok(None);
        }
        let volume = scope.measured(MAIN, Field::Volume, month.days());
        daily_capacities.push(volume / scope.in_case(METERING_C).get(WORKING_DAYS)? * 31 / month.days().count());
    }
    let highest = daily_capacities.into_iter().max_by(|one, other| one.value().cmp(other.value()));
    Ok(highest.map(|highest| highest.named("assigned", "m³", format!("the daily capacity assigned for {year}"))))
}
