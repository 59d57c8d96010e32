//! The rule `gas_conditions`.

use crate::rules::gas_reservations::*;
use crate::rules::prelude::*;

pub const RULE: Rule = Rule {
    name: "gas_conditions",
    formula: "signals a change of pricing within `pricing_holds_months` of the last, `single` with reservations, reservations with metering C, \
              and `band` on the high-pressure network",
    constants: &[Spec::number("pricing_holds_months", "months", "the least time between changes of pricing")],
    run: Run::Stretch(conditions),
    ..Rule::BASE
};
