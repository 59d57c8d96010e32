//! Veolia 12.10, PT C II.10, Czech primary IV.7: steam that is measured only on its condensate.
//!
//! 90 t came back, and 90 % of the steam does: 100 t of steam. At the contract's 2.748 GJ/t they are 274.8 GJ.
//!
//! It has no lines of its own. It gives the GJ of `main` to `energy` and to substitutes, and the tonnes supplied to
//! `unreturned_medium`.

use crate::calc::Calc;
use crate::missing::Outcome;
use crate::scope::{Billing, Contributions, Definition, Scope};
use crate::terms::{Constant, Number, Rule, lacking};
use meterflow_model::contract::{Contract, MeasuredOn};

const RETURN_SHARE: Constant<Number> =
    Constant::positive("return_share_percent", "%", ..=100, "the share of the steam that comes back as condensate");

const RULE: Rule = Rule {
    name: "steam_from_condensate",
    formula: "with `measured_on: \"condensate\"`: steam t = condensate t / `return_share_percent`, and GJ = steam t × the contract's `steam_enthalpy_gj_t`",
    constants: &[RETURN_SHARE.spec],
    lacks,
    ..Rule::BASE
};

pub const DEFINITION: Definition = Definition {
    rule: &RULE,
    billing: Billing::Never,
    contributes: Contributions { steam_from_condensate: Some(steam_of), ..Contributions::NONE },
};

fn lacks(contract: &Contract) -> Vec<&'static str> {
    let is_on_condensate = contract.measured_on == Some(MeasuredOn::Condensate);
    lacking([("steam_enthalpy_gj_t", is_on_condensate && contract.steam_enthalpy_gj_t.is_none())])
}

fn steam_of(scope: &Scope<'_>, condensate: &Calc) -> Outcome<Calc> {
    let steam = condensate / scope.get(RETURN_SHARE)? * 100;
    Ok(steam.named("steam", "t", "worked back from the condensate"))
}
