//! The rule `gas_curtailment_credit`.

use crate::rules::gas_reservations::*;
use crate::rules::prelude::*;

pub const RULE: Rule = Rule {
    name: "gas_curtailment_credit",
    codes: &["curtailment_credit"],
    kind: Kind::Credit,
    formula: "−min(`credit_multiple` × days with a `gas_curtailment` / 365, 1) × CK × the interruptible m³ / 1000, when the year closes; \
              likewise for an interruptible monthly reservation, over its own days",
    constants: &[Spec::number("credit_multiple", "", "what a day of interruption counts for")],
    run: Run::Year(credit),
    ..Rule::BASE
};
