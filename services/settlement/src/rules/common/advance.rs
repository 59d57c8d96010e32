//! Requests to pay ahead. They include VAT, and are not revenue.

pub(crate) use crate::Site;
use crate::rules::prelude::*;
pub(crate) use crate::rules::{diagram, standing, standing_monthly, standing_offtake};

pub const FLOOR: &str = "The terms' \"minimum\" advance is read as a floor, to which a smaller one is raised.";
pub const LOADS: &str = "With no history and no diagram, a month's GJ come from the declared loads and the usual share of the heating load in that month.";

pub use crate::rules::payments::advance::RULE;

pub use crate::rules::payments::advance_duty::RULE as DUTY;

struct Expected<'a> {
    scope: Scope<'a>,
    heat: Calc,
    revenue: Calc,
}

pub fn bill(scope: &Scope<'_>, sheet: &mut Sheet) -> Outcome<()> {
    let stretches: Vec<_> = scope.in_year().into_iter().filter(|stretch| stretch.contract.advance.is_some()).collect();
    let Some(first) = stretches.first().filter(|first| first.site.is_closed(first.days.from)) else { return Ok(()) };
    let months = stretches.chunk_by(|a, b| a.month == b.month).map(expected).collect::<Outcome<Vec<_>>>()?;
    let of_year = Calc::sum(months.iter().map(|month| month.revenue.clone())).named(
        "year_revenue",
        first.currency().to_owned(),
        "expected, with VAT",
    );
    let year_heat = Calc::sum(months.iter().map(|month| month.heat.clone())).named("year_heat", "GJ", "expected");
    if first.contract.advance != Some(Advance::Monthly) {
        let due = due(first, Month::new(first.month.year(), 1), "annual_due_day");
        let amount = at_least(first, of_year * first.constant("annual_percent") / 100, "least_annual");
        return sheet.add(amount.map(|amount| Line { due, ..first.line(amount).for_year() }));
    }
    for Expected { scope, heat, revenue } in months {
        let by_share = scope.word_is("monthly_basis", "share_of_year") && year_heat.is_positive();
        let basis = if by_share { &of_year * heat / &year_heat } else { revenue };
        let amount = at_least(&scope, basis * scope.constant("monthly_percent") / 100, "least_monthly");
        sheet.add(
            amount.map(|amount| Line { due: due(&scope, scope.month, "monthly_due_day"), ..scope.line(amount) }),
        )?;
    }
    Ok(())
}

/// A day that had passed when the contract began is no due date.
pub fn due(scope: &Scope<'_>, month: Month, day: &'static str) -> Option<Date> {
    let day = scope.constant(day).value().scaled(0)?.clamp(1, 28) as i32;
    Some(month.first_day() + (day - 1)).filter(|due| *due >= scope.contract.from)
}

pub fn at_least(scope: &Scope<'_>, amount: Calc, least: &'static str) -> Option<Calc> {
    let least = scope.constant(least);
    match amount.value() < least.value() {
        false => Some(amount),
        true => scope.word_is("below_least", "raise").then(|| amount.at_least(least).decided(FLOOR)),
    }
}

pub fn expected<'a>(stretches: &[Scope<'a>]) -> Outcome<Expected<'a>> {
    let scope = stretches[0];
    let whole = expected_heat(&scope)?;
    let (mut heats, mut revenues) = (Vec::new(), Vec::new());
    for stretch in stretches {
        let heat = stretch.by_days(whole.clone());
        revenues.push(with_vat(stretch, standing_of(stretch)? + &heat * stretch.energy_price()?)?);
        heats.push(heat);
    }
    let revenue = Calc::sum(revenues).named(
        format!("revenue_{}", scope.month.number()),
        scope.currency().to_owned(),
        format!("expected in {}, with VAT", scope.month),
    );
    Ok(Expected { scope, heat: Calc::sum(heats), revenue })
}

pub fn with_vat(stretch: &Stretch<'_>, net: Calc) -> Outcome<Calc> {
    let tariff = stretch.tariff()?;
    let vat = tariff
        .vat_percent
        .ok_or_else(|| Missing(format!("`vat_percent` in tariff {} from {}", tariff.id, tariff.from)))?;
    Ok(net * (Calc::from(1) + Calc::measure("vat_percent", vat, format!("tariff {}", tariff.id)) / 100))
}

pub fn expected_heat(scope: &Scope<'_>) -> Outcome<Calc> {
    let (month, before) = (scope.month, scope.month - 12);
    let name = format!("heat_{}", month.number());
    let was_theirs =
        scope.in_month(before).iter().map(|stretch| stretch.days.count()).sum::<i64>() >= before.days().count();
    if let Some(billed) = if was_theirs { diagram::billed_in(scope, before)? } else { None } {
        return Ok(Calc::given(name, billed, "GJ", format!("billed in {before}")));
    } else if scope.contract.diagram.is_some() {
        return Ok(Calc::given(
            name,
            diagram::of(&diagram::agreed(scope)?, month),
            "GJ",
            format!("the diagram for {month}"),
        ));
    }
    let heating = scope
        .agreed("heating_kw", scope.contract.heating_kw)
        .map(|kw| kw * scope.constant_for("heating_load_shares", month) * scope.constant("heating_hours"));
    let water =
        scope.agreed("hot_water_kw", scope.contract.hot_water_kw).map(|kw| kw * scope.constant("hot_water_hours"));
    let daily_kwh = match scope.purpose()? {
        Use::Heating => heating?,
        Use::HotWater => water?,
        Use::Mixed => heating? + water?,
    };
    Ok((daily_kwh * Calc::literal(36, 10_000) * month.days().count()).decided(LOADS).named(
        name,
        "GJ",
        "from the declared loads",
    ))
}

/// The standing charge of a stretch as planned, by whichever rule the terms pick for it.
pub fn standing_of(stretch: &Stretch<'_>) -> Outcome<Calc> {
    let line = match stretch.under(stretch.terms.rule_for("standing")) {
        Some(scope) if scope.picked.rule.name == standing::SEASONAL.name => standing::seasonal(&scope)?,
        Some(scope) if scope.picked.rule.name == standing_offtake::RULE.name => standing_offtake::planned(&scope)?,
        Some(scope) if scope.picked.rule.name == standing_monthly::RULE.name => standing_monthly::monthly(&scope)?,
        _ => None,
    };
    Ok(line.map_or(0.into(), |line| line.calc))
}

impl<'a> Site<'a> {
    /// For a contract whose terms can require advances: its planned payment a month, and the limit for its customer.
    pub fn planned_payment(&'a self, contract: &Contract) -> Option<(Exact, Exact)> {
        let stretch = self
            .stretches(contract.from.month())
            .into_iter()
            .flatten()
            .find(|stretch| stretch.contract.from == contract.from)?;
        let scope = stretch.under(stretch.terms.rule(DUTY.name))?;
        let fixed = standing::yearly(&scope).ok()?.map_or(0.into(), |(size, price)| size * price);
        let planned = (fixed + diagram::total(&scope).unwrap_or(0.into()) * scope.energy_price().ok()?) / 12;
        Some((planned.value().clone(), scope.constant("advance_duty_above").value().clone()))
    }
}
