//! VAT within an amount. Only requests to pay ahead have it; other lines are net, and carry their rate.

use crate::calc::Calc;
use crate::missing::{Missing, Outcome};
use crate::scope::Scope;
use crate::terms::{RuleUse, Terms, Vat};

pub const ENERGY: &str = "energy";
pub const STANDING: &str = "standing";

/// Takes what is expected of lines with the code `charge`. It bears their VAT, unless this rule has its own.
pub fn added_to(scope: &Scope<'_>, charge: &str, net: Calc) -> Outcome<Calc> {
    let percent = match of(scope.terms, scope.picked, charge) {
        Vat::None => return Ok(net),
        Vat::Percent(percent) => Calc::given("vat_percent", percent, "%", "of the terms"),
        Vat::OfTariff => of_tariff(scope)?,
    };
    Ok(net * (Calc::from(1) + percent / 100))
}

/// The same for a standing charge and for energy together.
pub fn added_to_both(scope: &Scope<'_>, standing: Calc, energy: Calc) -> Outcome<Calc> {
    if of(scope.terms, scope.picked, STANDING) == of(scope.terms, scope.picked, ENERGY) {
        return added_to(scope, ENERGY, standing + energy);
    }
    Ok(added_to(scope, STANDING, standing)? + added_to(scope, ENERGY, energy)?)
}

/// Whether [`added_to_both`] reads the tariff's VAT for this rule.
pub fn needs_tariffs_vat(terms: &Terms, rule: &RuleUse) -> bool {
    [STANDING, ENERGY].iter().any(|charge| of(terms, rule, charge) == Vat::OfTariff)
}

fn of(terms: &Terms, rule: &RuleUse, charge: &str) -> Vat {
    let own = rule.vat.values().next().copied();
    own.or(terms.vat_of(charge)).unwrap_or(Vat::OfTariff)
}

fn of_tariff(scope: &Scope<'_>) -> Outcome<Calc> {
    let tariff = scope.tariff()?;
    let Some(percent) = tariff.vat_percent else {
        return Err(Missing(format!("`vat_percent` in tariff {} from {}", tariff.id, tariff.from)));
    };
    Ok(Calc::measure("vat_percent", percent, format!("tariff {}", tariff.id)))
}
