//! The rule `advance_duty`.

use crate::rules::advance::*;
use crate::rules::prelude::*;

pub const RULE: Rule = Rule {
    name: "advance_duty",
    formula: "a customer whose points together plan more than `advance_duty_above` a month must agree advances; `meterflow check` reports one who has not",
    constants: &[Spec::number("advance_duty_above", "", "the planned monthly payment above which advances are due")],
    ..Rule::BASE
};
