//! VAT within an amount. Only requests to pay ahead have it; other lines are net, and carry their rate.

use crate::calc::Calc;
use crate::missing::{Missing, Outcome};
use crate::scope::Scope;
use crate::terms::Vat;

pub fn added_to(scope: &Scope<'_>, net: Calc) -> Outcome<Calc> {
    let rule = scope.picked.rule;
    let percent = match scope.vat(rule.codes.first().unwrap_or(&rule.name), rule.kind) {
        Vat::None => return Ok(net),
        Vat::Percent(percent) => Calc::given("vat_percent", percent, "%", format!("of the terms ({})", scope.clause)),
        Vat::OfTariff => of_tariff(scope)?,
    };
    Ok(net * (Calc::from(1) + percent / 100))
}

fn of_tariff(scope: &Scope<'_>) -> Outcome<Calc> {
    let tariff = scope.tariff()?;
    let Some(percent) = tariff.vat_percent else {
        return Err(Missing(format!("`vat_percent` in tariff {} from {}", tariff.id, tariff.from)));
    };
    Ok(Calc::measure("vat_percent", percent, format!("tariff {}", tariff.id)))
}
