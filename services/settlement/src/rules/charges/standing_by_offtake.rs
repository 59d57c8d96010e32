//! A capacity charge that is spread over the months in which heat is taken.

use crate::rules::prelude::*;
use crate::rules::{diagram, standing};

const PART_YEAR: &str = "A contract that covers part of a year pays the year's amount × its months / 12.";

pub const RULE: Rule = Rule {
    name: "standing_by_offtake",
    codes: &["standing"],
    formula: "on the capacity rate, in each month with any heat: `capacity_kw` × `capacity_kw_year` × the contract's months / 12 / the months with heat, \
              as the diagram plans them until the year closes, and then as they were. On the quantity rate, as `standing_seasonal`",
    constants: &[standing::HEATING_MONTHS],
    decisions: &[PART_YEAR, crate::scope::BY_DAYS],
    lacks: standing::lacks,
    run: Run::Stretch(bill),
    ..Rule::BASE
};

fn bill(scope: &Scope<'_>, sheet: &mut Sheet) -> Outcome<()> {
    if scope.contract.standing != Some(Standing::Capacity) {
        return sheet.add(standing::seasonal(scope)?);
    } else if !has_heat(scope, scope.month)? {
        return Ok(());
    }
    let divisor = if scope.year_is_closed() {
        let real = scope
            .months_of_year()
            .into_iter()
            .map(|month| has_heat(scope, month).map(i64::from))
            .sum::<Outcome<i64>>()?;
        Calc::given("months_with_heat", real, "months", "in which heat was billed")
    } else {
        planned_months(scope)?.0
    };
    sheet.add(instalment(scope, divisor)?)
}

/// What the month would pay if the year went as the diagram says.
pub fn planned(scope: &Scope<'_>) -> Outcome<Option<Line>> {
    if scope.contract.standing != Some(Standing::Capacity) {
        return standing::seasonal(scope);
    }
    let (divisor, months) = planned_months(scope)?;
    if months.contains(&scope.month) { instalment(scope, divisor) } else { Ok(None) }
}

fn planned_months(scope: &Scope<'_>) -> Outcome<(Calc, Vec<Month>)> {
    let all = scope.months_of_year();
    let agreed = scope.contract.diagram.as_ref().map(|_| diagram::agreed(scope)).transpose()?.unwrap_or_default();
    let planned: Vec<Month> = all.iter().copied().filter(|month| diagram::of(&agreed, *month).is_positive()).collect();
    let months = if planned.is_empty() { all } else { planned };
    Ok((Calc::given("planned_months", months.len() as i64, "months", "in which heat is planned"), months))
}

fn instalment(scope: &Scope<'_>, divisor: Calc) -> Outcome<Option<Line>> {
    let months = scope.months_of_year().len() as i64;
    let covered =
        Calc::given("M", months, "months", "of this year that the contract touches").decided_if(months < 12, PART_YEAR);
    let line = |(size, price): (Calc, Calc)| {
        scope.line(scope.by_days(&size * &price * covered / 12 / divisor)).of(&size).at(&price)
    };
    Ok(standing::yearly(scope)?.map(|yearly| line(yearly).shared_by(Basis::Heating)))
}

fn has_heat(scope: &Scope<'_>, month: Month) -> Outcome<bool> {
    let stretches = scope.in_month(month);
    let channels = || {
        stretches.iter().flat_map(|stretch| stretch.billing_channels().iter().map(move |channel| (stretch, *channel)))
    };
    // A substitute that is held matters only where nothing was measured.
    if channels().any(|(stretch, channel)| stretch.heat(channel, stretch.days).is_ok_and(|heat| heat.is_positive())) {
        return Ok(true);
    }
    channels().try_fold(false, |any, (stretch, channel)| Ok(any || stretch.delivered(channel)?.is_positive()))
}
