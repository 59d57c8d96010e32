//! PT C II.12 A: the year's capacity charge, spread over the months in which heat is taken. The diagram says which
//! those will be. When the year closes, each month is revised to those that were.
//!
//! 400 kW at 1,029.70, with eight months planned: 400 × 1,029.70 / 8 = 51,485.00. If heat was taken in nine, each
//! becomes 45,764.44.
//!
//! What else moves it:
//! - A contract for part of the year pays its months / 12 of the year's amount. A part month goes by days.
//! - Substitute heat counts as heat taken. The price is that of the capacity's band.
//! - The quantity rate (C II.12 B) is paid in equal parts over the `heating_months` (`common::standing`).
//! - Payers share it as they share heating.

use crate::calc::Calc;
use crate::lines::{Line, RuleOutput};
use crate::missing::Outcome;
use crate::rules::common::{diagram, prices, standing};
use crate::scope::{BY_DAYS, Billing, Contributions, Definition, Scope};
use crate::terms::Rule;
use meterflow_model::Month;

const PART_YEAR: &str = "A contract that covers part of a year pays the year's amount × its months / 12.";

const RULE: Rule = Rule {
    name: "standing_by_offtake",
    codes: &["standing"],
    formula: "on the capacity rate, in each month with any heat: `capacity_kw` × `capacity_kw_year` × the contract's months / 12 / the months with heat, \
              as the diagram plans them until the year closes, and then as they were. On the quantity rate, as `standing_seasonal`",
    constants: &[standing::HEATING_MONTHS.spec],
    prices: &[prices::CAPACITY_KW, prices::QUANTITY_GJ],
    decisions: &[PART_YEAR, BY_DAYS],
    lacks: standing::lacks,
    ..Rule::BASE
};

pub const DEFINITION: Definition = Definition {
    rule: &RULE,
    billing: Billing::EachStretch(bill),
    contributes: Contributions { planned_standing: Some(as_planned), ..Contributions::NONE },
};

fn bill(scope: &Scope<'_>, output: &mut RuleOutput) -> Outcome<()> {
    if let Some(line) = as_taken(scope)? {
        output.add(line);
    }
    Ok(())
}

fn as_taken(scope: &Scope<'_>) -> Outcome<Option<Line>> {
    if !standing::is_on_capacity(scope.contract) {
        return standing::equal_part(scope);
    }
    if !has_heat(scope, scope.month)? {
        return Ok(None);
    }
    let paying_months =
        if scope.year_is_closed() { count_months_with_heat(scope)? } else { count_planned(&planned_months(scope)?) };
    instalment(scope, paying_months)
}

/// What the month would pay if the year went as the diagram says.
fn as_planned(scope: &Scope<'_>) -> Outcome<Option<Line>> {
    if !standing::is_on_capacity(scope.contract) {
        return standing::equal_part(scope);
    }
    let planned = planned_months(scope)?;
    if !planned.contains(&scope.month) {
        return Ok(None);
    }
    instalment(scope, count_planned(&planned))
}

fn instalment(scope: &Scope<'_>, paying_months: Calc) -> Outcome<Option<Line>> {
    let count = scope.contracted_months().len() as i64;
    let contracted_months =
        Calc::given("M", count, "months", "of this year that the contract touches").decided_if(count < 12, PART_YEAR);
    let Some(yearly) = standing::yearly(scope)? else { return Ok(None) };
    let monthly = yearly.amount() * contracted_months / 12 / paying_months;
    Ok(Some(yearly.line(scope, scope.by_days(monthly))))
}

/// The contract's months for which the diagram has heat, or all of them if it has none.
fn planned_months(scope: &Scope<'_>) -> Outcome<Vec<Month>> {
    let contracted = scope.contracted_months();
    if scope.contract.diagram.is_none() {
        return Ok(contracted);
    }
    let agreed = diagram::agreed(scope)?;
    let with_heat: Vec<Month> = contracted.iter().copied().filter(|month| agreed.of(*month).is_positive()).collect();
    Ok(if with_heat.is_empty() { contracted } else { with_heat })
}

fn count_planned(months: &[Month]) -> Calc {
    Calc::given("planned_months", months.len() as i64, "months", "in which heat is planned")
}

fn count_months_with_heat(scope: &Scope<'_>) -> Outcome<Calc> {
    let mut count = 0;
    for month in scope.contracted_months() {
        if has_heat(scope, month)? {
            count += 1;
        }
    }
    Ok(Calc::given("months_with_heat", count, "months", "in which heat was billed"))
}

fn has_heat(scope: &Scope<'_>, month: Month) -> Outcome<bool> {
    let stretches = scope.customer_month(month);
    // Measured heat is looked for first, so that a substitute that is held matters only where nothing was measured.
    for stretch in &stretches {
        for channel in stretch.billing_channels() {
            if stretch.measured_heat(channel, stretch.days).is_ok_and(|heat| heat.is_positive()) {
                return Ok(true);
            }
        }
    }
    for stretch in &stretches {
        for channel in stretch.billing_channels() {
            if stretch.delivered_heat(channel)?.is_positive() {
                return Ok(true);
            }
        }
    }
    Ok(false)
}
