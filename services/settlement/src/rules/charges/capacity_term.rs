//! The rule `capacity_term`.

use crate::rules::instalments::*;
use crate::rules::prelude::*;

pub const RULE: Rule = Rule {
    name: "capacity_term",
    formula: "signals an ordered capacity that changes within `capacity_holds_months`",
    constants: &[Spec::number("capacity_holds_months", "months", "how long an ordered capacity holds")],
    run: Run::Stretch(capacity_term),
    ..Rule::BASE
};
