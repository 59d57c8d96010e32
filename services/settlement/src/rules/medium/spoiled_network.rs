//! Condensate that a customer spoiled anywhere in the network is billed with its heat.

use crate::rules::prelude::*;

pub const RULE: Rule = Rule {
    name: "spoiled_network",
    codes: &["spoiled_condensate"],
    formula: "`network_t` of a `spoiled_medium` × (the condensate's price + its enthalpy × the energy price), in the month in which it began",
    constants: &[Spec::number("highest_enthalpy_gj_t", "GJ/t", "the enthalpy where the fact gives none")],
    run: Run::Stretch(bill),
    ..Rule::BASE
};

fn bill(scope: &Scope<'_>, sheet: &mut Sheet) -> Outcome<()> {
    for fact in of_type!(scope.site.facts, SpoiledMedium).filter(|fact| scope.days.contains(fact.from)) {
        let Some(tonnes) = fact.network_t.map(|tonnes| Calc::measure("network_t", tonnes, format!("from {}", fact.id)))
        else {
            continue;
        };
        let enthalpy = fact.enthalpy_gj_t.map_or_else(
            || scope.constant("highest_enthalpy_gj_t"),
            |given| Calc::measure("enthalpy", given, format!("from {}", fact.id)),
        );
        let price = || Ok(crate::rules::unreturned_medium::price(scope)? + enthalpy * scope.energy_price()?);
        sheet.add(scope.priced(&tonnes, price)?.map(|line| line.part(&fact.id)))?;
    }
    Ok(())
}
