//! Veolia 6.3, PT B §5(3): the heat that came with make-up water.
//!
//! 10 t, warmed by the contract's 50 K: 10 × 0.0041868 × 50 = 2.0934 GJ. At 300 a GJ: 628.02.
//!
//! What else moves it: the tonnes are those of `makeup_water`. Unless the tariff has `makeup_energy_gj`, the price is
//! that of `energy`, with `price_indexing` and the contract's factor. Payers share it by their heating loads, or as
//! `shared_meter` says.

use crate::calc::Calc;
use crate::lines::{RuleOutput, SharedBy};
use crate::missing::Outcome;
use crate::rules::common::{medium, physics, prices};
use crate::scope::{Billing, Contributions, Definition, Scope};
use crate::terms::{PriceSpec, Rule};

const OWN_PRICE: &str = "makeup_energy_gj";

const RULE: Rule = Rule {
    name: "makeup_energy",
    codes: &["makeup_energy"],
    formula: "make-up t × `water_gj_t_k` × the contract's `makeup_delta_k` × `makeup_energy_gj`, else the energy price",
    constants: &[physics::WATER_HEAT.spec],
    prices: &[PriceSpec::optional(OWN_PRICE), prices::ENERGY],
    ..Rule::BASE
};

pub const DEFINITION: Definition =
    Definition { rule: &RULE, billing: Billing::EachStretch(bill), contributes: Contributions::NONE };

fn bill(scope: &Scope<'_>, output: &mut RuleOutput) -> Outcome<()> {
    let tonnes = medium::makeup_tonnes(scope)?;
    if tonnes.is_zero() {
        return Ok(());
    }
    let warming = scope.agreed("makeup_delta_k", scope.contract.makeup_delta_k)?;
    let heat = tonnes * scope.get(physics::WATER_HEAT)? * warming;
    let heat = heat.named("makeup_heat", "GJ", "the heat in the make-up water");
    if let Some(line) = scope.priced_line(&heat, || price(scope))? {
        output.add(line.shared_by(SharedBy::HeatingLoad));
    }
    Ok(())
}

fn price(scope: &Scope<'_>) -> Outcome<Calc> {
    if scope.has_price(OWN_PRICE)? { scope.price(OWN_PRICE, "GJ") } else { scope.energy_price() }
}
