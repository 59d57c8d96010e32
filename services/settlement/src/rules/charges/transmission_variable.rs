//! The rule `transmission_variable`.

use crate::rules::prelude::*;
use crate::rules::transmission::*;

pub const RULE: Rule = Rule {
    name: "transmission_variable",
    codes: &["transmission_variable"],
    formula: "measured and substitute GJ × `transmission_gj`, where the tariff has it. A payer's GJ are its own and its unrounded share of the hot water's",
    run: Run::Stretch(variable),
    ..Rule::BASE
};
