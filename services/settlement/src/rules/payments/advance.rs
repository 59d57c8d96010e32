//! Veolia 15.3, 15.5 and 15.7, PT C III.3 and 4: requests to pay ahead, monthly or for the year. They include VAT, and
//! are not revenue. All of a year's go out when it begins.
//!
//! January has a standing charge of 48,000, and 500 GJ are expected at 300. With VAT at 15 %:
//! (48,000 + 150,000) × 1.15 × 75 % = 170,775.00.
//!
//! What else moves it:
//! - It goes by the contract and the prices of its own first day, as if they held to the year's end. An amount that
//!   the contract lists overrides the formula (`common::advances`).
//! - Only a contract with an `advance` gets any. Unless the terms set the VAT, the tariff must have a `vat_percent`.
//! - The expected GJ are those billed to this customer a year before, so late readings of that month revise the
//!   advance. Failing that they are the diagram's, and failing that the declared loads'.
//! - The standing charge is what the terms' rule for it plans. The price is that of `energy`, with `price_indexing`.
//! - An advance below the least is waived or raised. A first month that starts late goes by days.
//! - Payers share it by capacity, or as `shared_meter` says.

use crate::calc::Calc;
use crate::facts::{billing_month, have_a_customer_in_common};
use crate::lines::RuleOutput;
use crate::missing::Outcome;
use crate::rules::common::advances::{self, Request};
use crate::rules::common::{billed, diagram, physics, prices, standing, vat};
use crate::scope::{Billing, Contributions, CustomerYear, Definition, Scope, YearOf};
use crate::terms::{ByMonth, Constant, Number, Rule};
use meterflow_model::contract::HeatUse;
use meterflow_model::events::LineKind;
use meterflow_model::{Date, Month, Period, words};

words! { MonthlyBasis { OwnMonth = "month", ShareOfYear = "share_of_year" } }
words! { BelowLeast { Waive = "waive", Raise = "raise" } }

const MONTHLY_PERCENT: Constant<Number> =
    Constant::number("monthly_percent", "%", 0..=200, "of a month's expected revenue");
const ANNUAL_PERCENT: Constant<Number> =
    Constant::number("annual_percent", "%", 0..=200, "of the year's expected revenue");
const MONTHLY_BASIS: Constant<MonthlyBasis> = Constant::choice(
    "monthly_basis",
    &[MonthlyBasis::OwnMonth.name(), MonthlyBasis::ShareOfYear.name()],
    "what a monthly advance is a part of",
);
const LEAST_MONTHLY: Constant<Number> = Constant::amount("least_monthly", "", "the smallest monthly advance");
const LEAST_ANNUAL: Constant<Number> = Constant::amount("least_annual", "", "the smallest annual advance");
const BELOW_LEAST: Constant<BelowLeast> = Constant::choice(
    "below_least",
    &[BelowLeast::Waive.name(), BelowLeast::Raise.name()],
    "what becomes of a smaller one",
);
const HEATING_HOURS: Constant<Number> = Constant::number("heating_hours", "h", 0..=24, "daily hours of heating");
const HOT_WATER_HOURS: Constant<Number> =
    Constant::number("hot_water_hours", "h", 0..=24, "daily hours of heating water");
const HEATING_LOAD_SHARES: Constant<ByMonth> =
    Constant::by_month("heating_load_shares", 0..=2, "the usual share of the declared heating load");

const FLOOR: &str = "The terms' \"minimum\" advance is read as a floor, to which a smaller one is raised.";
const LOADS: &str = "With no history and no diagram, a month's GJ come from the declared loads and the usual share of the heating load in that month.";

const RULE: Rule = Rule {
    name: "advance",
    codes: &[advances::CODE],
    kind: LineKind::Advance,
    formula: "a month's expected revenue = (its standing charge + energy price × the GJ of a year before, else of the diagram, else of the declared loads) with VAT. \
              Monthly: `monthly_percent` of the month's, or of the year's × the month's share of the GJ. Annual: `annual_percent` of the year's",
    constants: &[
        MONTHLY_PERCENT.spec,
        ANNUAL_PERCENT.spec,
        MONTHLY_BASIS.spec,
        LEAST_MONTHLY.spec,
        LEAST_ANNUAL.spec,
        BELOW_LEAST.spec,
        advances::MONTHLY_DUE_DAY.spec,
        advances::ANNUAL_DUE_DAY.spec,
        HEATING_HOURS.spec,
        HOT_WATER_HOURS.spec,
        HEATING_LOAD_SHARES.spec,
    ],
    prices: &[prices::ENERGY],
    cases: &[advances::ANNUAL, advances::AGREED],
    decisions: &[FLOOR, LOADS],
    ..Rule::BASE
};

pub const DEFINITION: Definition = Definition {
    rule: &RULE,
    billing: Billing::EachYear(YearOf::BillingMonths, bill),
    contributes: Contributions::NONE,
};

/// What a month or a year is expected to bring.
#[derive(Clone)]
struct Expected {
    heat: Calc,
    /// With VAT.
    revenue: Calc,
}

/// The year as it was last planned. Most months plan it from the same figures as the month before.
#[derive(Default)]
struct LastPlan(Option<(Date, Expected)>);

fn bill(year: &CustomerYear<'_>, output: &mut RuleOutput) -> Outcome<()> {
    let mut last_plan = LastPlan::default();
    advances::bill(year, output, |request| match request.period {
        Period::Month(_) => monthly_advance(request, &mut last_plan),
        Period::Year(_) => annual_advance(request),
    });
    Ok(())
}

fn monthly_advance(request: &Request<'_>, last_plan: &mut LastPlan) -> Outcome<Option<Calc>> {
    let scope = &request.scope;
    let month = expected_of_month(scope)?;
    let mut basis = month.revenue;
    if scope.get(MONTHLY_BASIS)? == MonthlyBasis::ShareOfYear {
        let year = last_plan.of_whole_year(scope)?;
        if year.heat.is_positive() {
            basis = year.revenue * month.heat / year.heat;
        }
    }
    waived_or_raised(scope, basis * scope.get(MONTHLY_PERCENT)? / 100, scope.get(LEAST_MONTHLY)?)
}

/// One that starts during the year is for the rest of it.
fn annual_advance(request: &Request<'_>) -> Outcome<Option<Calc>> {
    let scope = &request.scope;
    let year = expected_from(scope, scope.month)?;
    waived_or_raised(scope, year.revenue * scope.get(ANNUAL_PERCENT)? / 100, scope.get(LEAST_ANNUAL)?)
}

fn waived_or_raised(scope: &Scope<'_>, amount: Calc, least: Calc) -> Outcome<Option<Calc>> {
    if amount.value() >= least.value() {
        return Ok(Some(amount));
    }
    Ok(match scope.get(BELOW_LEAST)? {
        BelowLeast::Waive => None,
        BelowLeast::Raise => Some(amount.at_least(least).decided(FLOOR)),
    })
}

impl LastPlan {
    fn of_whole_year(&mut self, scope: &Scope<'_>) -> Outcome<Expected> {
        let since = scope.figures_since();
        if let Some((its_since, year)) = &self.0
            && *its_since == since
        {
            return Ok(year.clone());
        }
        let year = expected_from(scope, Month::new(scope.month.year(), 1))?;
        self.0 = Some((since, year.clone()));
        Ok(year)
    }
}

/// Of the customer's months, from one of them to the year's end.
fn expected_from(scope: &Scope<'_>, first: Month) -> Outcome<Expected> {
    let months: Vec<Expected> = scope.planned_months(first).iter().map(expected_of_month).collect::<Outcome<_>>()?;
    let heat = Calc::sum(months.iter().map(|month| month.heat.clone()));
    let revenue = Calc::sum(months.iter().map(|month| month.revenue.clone()));
    Ok(Expected {
        heat: heat.named("year_heat", "GJ", "expected"),
        revenue: revenue.named("year_revenue", scope.currency().to_owned(), "expected, with VAT"),
    })
}

fn expected_of_month(scope: &Scope<'_>) -> Outcome<Expected> {
    let heat = scope.by_days(expected_heat(scope)?);
    let revenue = vat::added_to_both(scope, standing::planned(scope)?, &heat * scope.energy_price()?)?;
    let name = format!("revenue_{}", scope.month.number());
    let about = format!("expected in {}, with VAT", scope.month);
    Ok(Expected { heat, revenue: revenue.named(name, scope.currency().to_owned(), about) })
}

/// Payers count as this customer if any of them still is one.
fn was_supplied_in(scope: &Scope<'_>, month: Month) -> bool {
    let stretches = scope.catalogue.usable_stretches(scope.site, month);
    let own = stretches.filter(|stretch| have_a_customer_in_common(stretch.contract, scope.contract));
    own.map(|stretch| stretch.days.count()).sum::<i64>() >= billing_month(scope.contract, month).count()
}

/// The GJ of the whole month.
fn expected_heat(scope: &Scope<'_>) -> Outcome<Calc> {
    let name = format!("heat_{}", scope.month.number());
    let year_before = scope.month - 12;
    if was_supplied_in(scope, year_before)
        && let Some(heat) = billed::in_month(scope, year_before)?
    {
        return Ok(Calc::given(name, heat, "GJ", format!("billed in {year_before}")));
    }
    if scope.contract.diagram.is_some() {
        return Ok(diagram::agreed(scope)?.input(name, scope.month));
    }
    let daily_kwh = match scope.purpose()? {
        HeatUse::Heating => daily_heating_kwh(scope)?,
        HeatUse::HotWater => daily_hot_water_kwh(scope)?,
        HeatUse::Mixed => daily_heating_kwh(scope)? + daily_hot_water_kwh(scope)?,
    };
    let heat = daily_kwh * physics::gj_per_kwh() * scope.month.days().count();
    Ok(heat.decided(LOADS).named(name, "GJ", "from the declared loads"))
}

fn daily_heating_kwh(scope: &Scope<'_>) -> Outcome<Calc> {
    let load = scope.agreed("heating_kw", scope.contract.heating_kw)?;
    Ok(load * scope.get(HEATING_LOAD_SHARES)?.of(scope.month) * scope.get(HEATING_HOURS)?)
}

fn daily_hot_water_kwh(scope: &Scope<'_>) -> Outcome<Calc> {
    Ok(scope.agreed("hot_water_kw", scope.contract.hot_water_kw)? * scope.get(HOT_WATER_HOURS)?)
}
