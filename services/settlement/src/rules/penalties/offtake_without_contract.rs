//! The rule `offtake_without_contract`.

use crate::rules::prelude::*;
use crate::rules::unauthorised::*;

pub const RULE: Rule = Rule {
    name: "offtake_without_contract",
    codes: &["unauthorised_offtake"],
    kind: Kind::Penalty,
    formula: "`without_contract_multiple` × (the capacity and fixed transmission charges for `input_kw` + the heat and variable transmission charges), \
              for the proven period or else `assumed_days`",
    constants: &[Spec::number("without_contract_multiple", "", "the multiple of the usual charges"), HOURS, DAYS],
    decisions: &[FULL_INPUT],
    run: Run::Offtake(multiple),
    ..Rule::BASE
};
