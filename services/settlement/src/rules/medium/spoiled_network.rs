//! Czech primary X.19: condensate that a customer spoiled anywhere in the network is billed with its heat. The
//! `network_t` of a `spoiled_medium` fact gives the tonnes.
//!
//! 200 t at 60 a tonne, with 0.170 GJ/t at 300 a GJ: 200 × (60 + 51) = 22,200.00.
//!
//! What else moves it: the fact's own `enthalpy_gj_t` overrides the constant, and the energy price has the contract's
//! factor. Payers share it by capacity, or as `shared_meter` says.

use crate::calc::Calc;
use crate::facts::of_type;
use crate::lines::RuleOutput;
use crate::missing::Outcome;
use crate::rules::common::{medium, prices};
use crate::scope::{Billing, Contributions, Definition, Scope};
use crate::terms::{Constant, Number, Rule};

const ENTHALPY: Constant<Number> =
    Constant::number("highest_enthalpy_gj_t", "GJ/t", 0..=10, "the enthalpy where the fact gives none");

const RULE: Rule = Rule {
    name: "spoiled_network",
    codes: &["spoiled_condensate"],
    formula: "`network_t` of a `spoiled_medium` × (the condensate's price + its enthalpy × the energy price), in the month in which it began",
    constants: &[ENTHALPY.spec],
    prices: &[prices::MEDIUM, prices::CONDENSATE, prices::ENERGY],
    ..Rule::BASE
};

pub const DEFINITION: Definition =
    Definition { rule: &RULE, billing: Billing::EachStretch(bill), contributes: Contributions::NONE };

fn bill(scope: &Scope<'_>, output: &mut RuleOutput) -> Outcome<()> {
    for fact in of_type!(scope.site.facts, SpoiledMedium).filter(|fact| scope.days.contains(fact.from)) {
        let Some(tonnes) = fact.network_t else { continue };
        let tonnes = Calc::measure("network_t", tonnes, format!("from {}", fact.id));
        let enthalpy = match fact.enthalpy_gj_t {
            Some(stated) => Calc::measure("enthalpy", stated, format!("from {}", fact.id)),
            None => scope.get(ENTHALPY)?,
        };
        let price = || Ok(medium::price(scope)? + enthalpy * scope.energy_price()?);
        if let Some(line) = scope.priced_line(&tonnes, price)? {
            output.add(line.with_id_part(&fact.id));
        }
    }
    Ok(())
}
