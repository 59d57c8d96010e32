//! E.ON 2.1.1, 2.1.12, 2.3.1.1, 2.5 and 2.7: the monthly payment for open-ended capacity, or a small customer's fee.
//!
//! 5,000 m³ a day, for which `gas_capacity_price` is 245,279.80: 245,279.80 × 5,000 / 1000 / 12 = 102,199.92.
//!
//! What else moves it:
//! - `band` pays its band's fee, or above `fee_bands_up_to_mwh` for a capacity that follows from `annual_m3`. `single`
//!   and `cng` pay nothing here.
//! - The capacity is firm and interruptible together (`common::gas_capacity`). With metering C, and at the start of a
//!   trial with none agreed, it is assigned from twelve measured months. For `historical_max` it is a past day's.
//! - A trial pays for the month's highest day if that is more. Only proven days count (`meterflow_metering::proof`).
//! - `meter_error` corrects all those volumes. A part month goes by days.

use crate::calc::Calc;
use crate::lines::{Line, RuleOutput};
use crate::missing::Outcome;
use crate::rules::common::{gas, gas_capacity};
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

const RULE: Rule = Rule {
    name: "gas_standing",
    codes: &["standing"],
    formula: "`band`: the band's `band_month`, or above `fee_bands_up_to_mwh`, `band_capacity_price` × `annual_m3` / 1000 / `load_days` / 12. \
              `capacity`, `historical_max`: CK(base) × base / 1000 / 12. `trial`: the same on the greater of base and the month's highest day. \
              With metering C, base is the highest of a month's m³ / `working_days` × 31 / its days, from the previous February to this January",
    constants: &[FEE_BANDS_UP_TO.spec, LOAD_DAYS.spec, WORKING_DAYS.spec, TRIAL_MONTHS.spec],
    prices: &[PriceSpec::optional("band_month").in_bands(), PriceSpec::optional("band_capacity_price")],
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
    let goes_by_band = matches!(contract.pricing, Some(GasPricing::Band | GasPricing::Cng));
    let goes_by_capacity = matches!(contract.pricing, Some(GasPricing::Capacity | GasPricing::Single));
    lacking([
        ("pricing", contract.pricing.is_none()),
        ("network", contract.network.is_none()),
        ("metering", contract.metering.is_none()),
        ("annual_mwh", goes_by_band && contract.annual_mwh.is_none()),
        ("capacity_m3", goes_by_capacity && contract.capacity_m3.is_none() && contract.interruptible_m3.is_none()),
    ])
}

fn bill(scope: &Scope<'_>, output: &mut RuleOutput) -> Outcome<()> {
    match gas::pricing(scope)? {
        GasPricing::Single | GasPricing::Cng => {}
        GasPricing::Band => output.add(by_band(scope)?),
        GasPricing::Trial => output.add(in_trial(scope)?),
        GasPricing::Capacity | GasPricing::HistoricalMax => output.add(by_capacity(scope)?),
    }
    Ok(())
}

fn by_band(scope: &Scope<'_>) -> Outcome<Line> {
    let annual_mwh = scope.agreed("annual_mwh", scope.contract.annual_mwh)?;
    if annual_mwh.value() <= scope.get(FEE_BANDS_UP_TO)?.value() {
        let fee = scope.banded_price("band_month", "month", &annual_mwh)?;
        return Ok(scope.line(scope.by_days(fee.clone())).with_unit_price(&fee));
    }
    let daily = scope.agreed("annual_m3", scope.contract.annual_m3)? / scope.get(LOAD_DAYS)?;
    let capacity = daily.named("assigned", "m³", "the daily capacity");
    Ok(capacity_line(scope, &capacity, &scope.price("band_capacity_price", gas_capacity::PRICE_UNIT)?))
}

fn by_capacity(scope: &Scope<'_>) -> Outcome<Line> {
    let base = gas_capacity::base(scope)?;
    Ok(capacity_line(scope, &base, &gas_capacity::price(scope, &base)?))
}

fn in_trial(scope: &Scope<'_>) -> Outcome<Line> {
    let base = gas_capacity::base(scope)?;
    let their_days = scope.customer_month(scope.month).iter().fold(scope.days, |days, stretch| days.hull(stretch.days));
    let capacity = match gas_capacity::highest_day(scope, their_days) {
        Some(highest) => base.at_least(highest).named("billed_capacity", "m³", "in trial operation"),
        None => base.clone(),
    };
    Ok(capacity_line(scope, &capacity, &gas_capacity::price(scope, &base)?))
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
            let trial_ends = contract.from.plus_months(scope.get(TRIAL_MONTHS)?);
            if scope.days.from >= trial_ends {
                return Ok(None);
            }
            let month_before_trial = contract.from.month() - 1;
            assigned_for(scope, month_before_trial.year())
        }
        _ => Ok(None),
    }
}

/// It is `None` unless the twelve months up to that year's January are all measured.
fn assigned_for(scope: &Scope<'_>, year: i32) -> Outcome<Option<Calc>> {
    let january = Month::new(year, 1);
    let mut daily_capacities = Vec::new();
    for month in (0..12).map(|back| january - back) {
        if !scope.is_measured_month(MAIN, Field::Volume, month) {
            return Ok(None);
        }
        let volume = scope.measured(MAIN, Field::Volume, month.days());
        daily_capacities.push(volume / scope.get(WORKING_DAYS)? * 31 / month.days().count());
    }
    let highest = daily_capacities.into_iter().max_by(|one, other| one.value().cmp(other.value()));
    Ok(highest.map(|highest| highest.named("assigned", "m³", format!("the daily capacity assigned for {year}"))))
}
