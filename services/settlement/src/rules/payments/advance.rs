//! Veolia 15.2, 15.3 and 15.5, PT C III.3 and 4: requests to pay ahead, monthly or for the year. They include VAT, and
//! are not revenue. All of a year's go out when it begins.
//!
//! January has a standing charge of 48,000, and 500 GJ are expected at 300. With VAT at 15 %:
//! (48,000 + 150,000) × 1.15 × 75 % = 170,775.00.
//!
//! What else moves it:
//! - Only a contract with an `advance` gets any, and the tariff must have a `vat_percent`.
//! - The expected GJ are those billed to this customer a year before, so late readings of that month revise the
//!   advance. Failing that they are the diagram's, and failing that the declared loads'.
//! - The standing charge is what the terms' rule for it plans. The price is that of `energy`, with `price_indexing`.
//! - An advance below the least is waived or raised. A part month goes by days.
//! - Payers share it by capacity, or as `shared_meter` says.

use crate::calc::Calc;
use crate::lines::{Line, RuleOutput};
use crate::missing::Outcome;
use crate::rules::common::{billed, diagram, physics, prices, standing, vat};
use crate::scope::{Billing, Contributions, Definition, Scope};
use crate::terms::{ByMonth, Constant, Count, Number, Rule};
use meterflow_model::contract::{AdvanceSchedule, HeatUse};
use meterflow_model::events::LineKind;
use meterflow_model::{Date, Month, words};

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
/// February has no later day.
const MONTHLY_DUE_DAY: Constant<Count> =
    Constant::count("monthly_due_day", "", 1..=28, "the day of its month on which a monthly advance is due");
const ANNUAL_DUE_DAY: Constant<Count> =
    Constant::count("annual_due_day", "", 1..=31, "the day of January on which an annual advance is due");
const HEATING_HOURS: Constant<Number> = Constant::number("heating_hours", "h", 0..=24, "daily hours of heating");
const HOT_WATER_HOURS: Constant<Number> =
    Constant::number("hot_water_hours", "h", 0..=24, "daily hours of heating water");
const HEATING_LOAD_SHARES: Constant<ByMonth> =
    Constant::by_month("heating_load_shares", 0..=2, "the usual share of the declared heating load");

const FLOOR: &str = "The terms' \"minimum\" advance is read as a floor, to which a smaller one is raised.";
const LOADS: &str = "With no history and no diagram, a month's GJ come from the declared loads and the usual share of the heating load in that month.";

const RULE: Rule = Rule {
    name: "advance",
    codes: &["advance"],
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
        MONTHLY_DUE_DAY.spec,
        ANNUAL_DUE_DAY.spec,
        HEATING_HOURS.spec,
        HOT_WATER_HOURS.spec,
        HEATING_LOAD_SHARES.spec,
    ],
    prices: &[prices::ENERGY],
    decisions: &[FLOOR, LOADS],
    ..Rule::BASE
};

pub const DEFINITION: Definition =
    Definition { rule: &RULE, billing: Billing::EachYear(bill), contributes: Contributions::NONE };

/// What a month or a year is expected to bring.
struct Expected<'a> {
    /// Its first stretch.
    scope: Scope<'a>,
    heat: Calc,
    /// With VAT.
    revenue: Calc,
}

fn bill(scope: &Scope<'_>, output: &mut RuleOutput) -> Outcome<()> {
    let mut stretches = scope.customer_year();
    stretches.retain(|stretch| stretch.contract.advance.is_some());
    let Some(&first) = stretches.first() else { return Ok(()) };
    let has_begun = first.site.is_closed(first.days.from);
    if !has_begun {
        return Ok(());
    }
    let months: Vec<Expected<'_>> =
        stretches.chunk_by(|one, next| one.month == next.month).map(expected_of_month).collect::<Outcome<_>>()?;
    let year = expected_of_year(first, &months);

    if first.contract.advance == Some(AdvanceSchedule::Monthly) {
        for month in &months {
            if let Some(line) = monthly_advance(month, &year)? {
                output.add(line);
            }
        }
    } else if let Some(line) = annual_advance(&year)? {
        output.add(line);
    }
    Ok(())
}

fn monthly_advance(month: &Expected<'_>, year: &Expected<'_>) -> Outcome<Option<Line>> {
    let scope = &month.scope;
    let basis = match scope.get(MONTHLY_BASIS)? {
        MonthlyBasis::ShareOfYear if year.heat.is_positive() => &year.revenue * &month.heat / &year.heat,
        _ => month.revenue.clone(),
    };
    let amount = basis * scope.get(MONTHLY_PERCENT)? / 100;
    let Some(amount) = waived_or_raised(scope, amount, scope.get(LEAST_MONTHLY)?)? else { return Ok(None) };
    let due = due_date(scope, scope.month, scope.get(MONTHLY_DUE_DAY)?);
    Ok(Some(Line { due, ..scope.line(amount) }))
}

fn annual_advance(year: &Expected<'_>) -> Outcome<Option<Line>> {
    let scope = &year.scope;
    let amount = &year.revenue * scope.get(ANNUAL_PERCENT)? / 100;
    let Some(amount) = waived_or_raised(scope, amount, scope.get(LEAST_ANNUAL)?)? else { return Ok(None) };
    let january = Month::new(scope.month.year(), 1);
    let due = due_date(scope, january, scope.get(ANNUAL_DUE_DAY)?);
    Ok(Some(Line { due, ..scope.line(amount).for_whole_year() }))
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

/// A day that had passed when the contract began is no due date.
fn due_date(scope: &Scope<'_>, month: Month, day: Count) -> Option<Date> {
    let due = month.first_day() + (day - 1);
    if due >= scope.contract.from { Some(due) } else { None }
}

fn expected_of_year<'a>(first: Scope<'a>, months: &[Expected<'a>]) -> Expected<'a> {
    let heat = Calc::sum(months.iter().map(|month| month.heat.clone()));
    let revenue = Calc::sum(months.iter().map(|month| month.revenue.clone()));
    Expected {
        scope: first,
        heat: heat.named("year_heat", "GJ", "expected"),
        revenue: revenue.named("year_revenue", first.currency().to_owned(), "expected, with VAT"),
    }
}

/// These are the month's stretches, of which there is at least one.
fn expected_of_month<'a>(stretches: &[Scope<'a>]) -> Outcome<Expected<'a>> {
    let scope = stretches[0];
    let heat_of_month = expected_heat(&scope)?;
    let mut heats = Vec::new();
    let mut revenues = Vec::new();
    for stretch in stretches {
        let heat = stretch.by_days(heat_of_month.clone());
        let net = standing::planned(stretch)? + &heat * stretch.energy_price()?;
        revenues.push(vat::added_to(stretch, net)?);
        heats.push(heat);
    }
    let name = format!("revenue_{}", scope.month.number());
    let about = format!("expected in {}, with VAT", scope.month);
    let revenue = Calc::sum(revenues).named(name, scope.currency().to_owned(), about);
    Ok(Expected { scope, heat: Calc::sum(heats), revenue })
}

/// The GJ of the whole month.
fn expected_heat(scope: &Scope<'_>) -> Outcome<Calc> {
    let name = format!("heat_{}", scope.month.number());
    let year_before = scope.month - 12;
    let their_days: i64 = scope.customer_month(year_before).iter().map(|stretch| stretch.days.count()).sum();
    if their_days >= year_before.days().count()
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
