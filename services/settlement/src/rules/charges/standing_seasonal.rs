//! The standing charge of Czech heat, on the capacity rate or on the agreed quantity.

use crate::rules::prelude::*;

pub const RULE: Rule = Rule {
    name: "standing_seasonal",
    codes: &["standing"],
    formula: "the year's amount (`capacity_kw` × `capacity_kw_year`, or the diagram's total × `quantity_gj`) in equal parts: \
              in each of the `heating_months`, or in every month for hot water",
    constants: &[HEATING_MONTHS],
    decisions: &[crate::scope::BY_DAYS],
    lacks,
    run: Run::Stretch(|scope, sheet| sheet.add(seasonal(scope)?)),
    ..Rule::BASE
};

pub const HEATING_MONTHS: Spec = Spec::months("heating_months", "the months in which heating and mixed use pay");

pub fn lacks(contract: &Contract) -> Vec<&'static str> {
    lacking([
        ("standing", contract.standing.is_none()),
        ("use", contract.purpose.is_none()),
        ("capacity_kw", contract.standing == Some(Standing::Capacity) && crate::contracted_kw(contract).is_none()),
        ("diagram", contract.standing == Some(Standing::Quantity) && contract.diagram.is_none()),
    ])
}

/// What is agreed for a year, and its price.
pub fn yearly(stretch: &Stretch<'_>) -> Outcome<Option<(Calc, Calc)>> {
    let (size, price, per) = match stretch.need("standing", stretch.contract.standing)? {
        Standing::None => return Ok(None),
        Standing::Capacity => (stretch.capacity()?, "capacity_kw_year", "kW·year"),
        Standing::Quantity => (crate::rules::diagram::total(stretch)?, "quantity_gj", "GJ"),
    };
    let price = stretch.price_by(price, per, Some(&size))?;
    Ok(Some((size, price)))
}

pub fn seasonal(scope: &Scope<'_>) -> Outcome<Option<Line>> {
    let parts = match scope.contract.standing {
        Some(Standing::None) => return Ok(None),
        _ if scope.purpose()? == Use::HotWater => 12,
        _ if scope.lists("heating_months", scope.month.number()) => scope.length_of("heating_months"),
        _ => return Ok(None),
    };
    let parts = Calc::given("parts", parts, "months", "the months in which the year's amount is paid");
    Ok(yearly(scope)?.map(|(size, price)| {
        scope.line(scope.by_days(&size * &price / parts)).of(&size).at(&price).shared_by(Basis::Heating)
    }))
}

pub use RULE as SEASONAL;
