//! The rule `contract_breach`.

use crate::rules::prelude::*;
use crate::rules::transmission::*;

pub const RULE: Rule = Rule {
    name: "contract_breach",
    codes: &["breach_surcharge"],
    kind: Kind::Penalty,
    formula: "(`breach_multiple` − 1) × the capacity, heat and transmission charges of each month that a `contract_breach` touches, for the customer that it names, or else for all",
    constants: &[Spec::number("breach_multiple", "", "the multiple of the usual prices")],
    run: Run::Stretch(breach),
    ..Rule::BASE
};
