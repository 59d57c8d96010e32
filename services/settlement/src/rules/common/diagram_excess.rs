//! A customer who lowered the proposed diagram, and then took more than the weather explains.

pub(crate) use crate::rules::diagram;
use crate::rules::prelude::*;

pub const LEGEND: &str = "The scan's legend swaps the two day counts of the climate correction; they are taken as in the supplier's later terms.";
pub const TRUE_UP: &str = "A contract that ends early is evaluated for the whole months that it touches.";

pub use crate::rules::overruns::diagram_excess::RULE;

pub use crate::rules::overruns::diagram_review::RULE as REVIEW;

pub fn bill(scope: &Scope<'_>, sheet: &mut Sheet) -> Outcome<()> {
    let stretches: Vec<_> =
        scope.in_year().into_iter().filter(|scope| scope.contract.standing == Some(Standing::Quantity)).collect();
    let Some(last) = stretches.last().filter(|last| last.site.is_closed(last.month_days.to)) else { return Ok(()) };
    let mut months: Vec<Month> = stretches.iter().map(|stretch| stretch.month).collect();
    months.dedup();
    let agreed = diagram::agreed(last)?;
    let of_months = |figures: &[Exact]| months.iter().map(|month| diagram::of(figures, *month)).sum::<Exact>();
    let total = Calc::given("agreed", of_months(&agreed), "GJ", "the diagram, for the contract's months")
        .decided_if(months.len() < 12, TRUE_UP);
    let price = || last.price_by("quantity_gj", "GJ", Some(&diagram::total(last)?));
    if last.month.number() < 12 || last.days.to < last.month_days.to {
        sheet.attempt(|| {
            let paid = stretches
                .iter()
                .map(|stretch| Ok(crate::rules::advance::standing_of(stretch)?.value().round(2)))
                .sum::<Outcome<Exact>>()?;
            let paid = Calc::given("paid", paid, last.currency().to_owned(), "the standing charges of those months");
            Ok(Some(last.line(&total * price()? - paid).coded("standing_true_up", Kind::Charge).for_year()))
        });
    }
    let terms = last.need("diagram", last.contract.diagram.as_ref())?;
    let proposed: Vec<Exact> = terms.proposed_gj.iter().flatten().map(|month| month.exact()).collect();
    if terms.fixed_term == Some(true) || *total.value() >= of_months(&proposed) {
        return Ok(());
    }
    let expected = expected(last, &months, &agreed, total)?.named("E", "GJ", "what the diagram allows in this weather");
    let billed = Calc::given(
        "Q",
        stretches.iter().map(|stretch| stretch.billed()).sum::<Outcome<Exact>>()?,
        "GJ",
        "billed, substitutes included",
    );
    let k = (&billed / &expected).named("K", "", "taken over expected");
    if !billed.is_positive() || (k.is_defined() && k.value() <= last.constant("tolerated_ratio").value()) {
        return Ok(());
    }
    let (excess, price) = ((billed - expected).named("excess", "GJ", "above the diagram"), price()?);
    sheet.add([last.line(&excess * &price * k).of(&excess).at(&price).for_year()])
}

pub fn expected(scope: &Scope<'_>, months: &[Month], agreed: &[Exact], total: Calc) -> Outcome<Calc> {
    let purpose = scope.purpose()?;
    if purpose == Use::HotWater {
        return Ok(total);
    }
    let reference = scope
        .need("diagram.reference_year", scope.contract.diagram.as_ref().and_then(|diagram| diagram.reference_year))?
        .0;
    let (base, year) = (scope.constant("base_temp_c"), scope.month.year());
    let degree_days = |name: &'static str, year: i32, months: &[Month]| {
        let each = months.iter().map(|month| scope.climate_of(Month::new(year, month.number()).days(), true));
        let sum = each
            .map(|climate| climate.map(|climate| &(base.value() - &climate.mean) * &climate.days))
            .sum::<Outcome<Exact>>()?;
        let period = if let [only] = months { Month::new(year, only.number()).to_string() } else { year.to_string() };
        Ok(Calc::given(name, sum, "K·d", format!("the degree-days of {period}")))
    };
    if scope.word_is("climate_correction", "whole_year") {
        return Ok(total * degree_days("G", year, months)? / degree_days("G_reference", reference, months)?);
    }
    let monthly = months.iter().map(|&month| {
        let figure = |name, month: Month| {
            Calc::given(name, diagram::of(agreed, month), "GJ", format!("the diagram for {month}"))
        };
        let (whole, then) = (figure("agreed", month), degree_days("G_reference", reference, &[month])?);
        let water =
            if matches!(month.number(), 7 | 8) { whole.clone() } else { figure("hot_water", Month::new(year, 6)) };
        Ok(match purpose {
            _ if then.is_zero() => whole,
            Use::Mixed => &water + (whole - &water) * degree_days("G", year, &[month])? / then,
            _ => whole * degree_days("G", year, &[month])? / then,
        })
    });
    Ok(Calc::sum(monthly.collect::<Outcome<Vec<_>>>()?).decided(LEGEND))
}

pub fn review(scope: &Scope<'_>, sheet: &mut Sheet) -> Outcome<()> {
    if scope.contract.diagram.is_none() || !scope.year_is_closed() {
        return Ok(());
    }
    let (agreed, year, years) = (
        diagram::total(scope)?,
        scope.month.year(),
        scope.constant("review_years").value().scaled(0).unwrap_or(1).clamp(1, 20) as i32,
    );
    let margin = &agreed * scope.constant("review_percent") / 100;
    let mut latest = Vec::new();
    for year in year - years + 1..=year {
        match diagram::consumption(scope, year)? {
            Some(months) if (&months.iter().cloned().sum() - agreed.value()).abs() >= *margin.value() => {
                latest = months
            }
            _ => return Ok(()),
        }
    }
    let figures: Vec<String> = latest.iter().map(|month| month.round(0).to_string()).collect();
    let message = format!(
        "Consumption has missed the diagram of {} GJ for {years} years; {year} suggests [{}]",
        agreed.value().shown(),
        figures.join(", ")
    );
    sheet.notices.push(scope.notice("diagram_missed", Days::year(year).to, message));
    Ok(())
}
