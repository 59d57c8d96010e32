//! The rule `steam_from_condensate`.

use crate::rules::condensate::*;
use crate::rules::prelude::*;

pub const RULE: Rule = Rule {
    name: "steam_from_condensate",
    formula: "with `measured_on: \"condensate\"`: steam t = condensate t / `return_share_percent`, and GJ = steam t × the contract's `steam_enthalpy_gj_t`",
    constants: &[Spec::number("return_share_percent", "%", "the share of the steam that comes back as condensate")],
    lacks: |contract| {
        lacking([(
            "steam_enthalpy_gj_t",
            contract.measured_on == Some(MeasuredOn::Condensate) && contract.steam_enthalpy_gj_t.is_none(),
        )])
    },
    ..Rule::BASE
};
