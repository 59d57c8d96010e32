//! The rule `gas_substitute`.

use crate::rules::gas_energy::*;
use crate::rules::prelude::*;

pub const RULE: Rule = Rule {
    name: "gas_substitute",
    codes: &["substitute"],
    kind: Kind::Substitute,
    formula: "substitute m³ × the calorific value / 1000 × the point's rates. For metering A and B, each unmeasured day's share × the mean of the last \
              `comparable_days` measured days of its weekday; for C, D × the daily mean of the same month a year before",
    constants: &[Spec::number("comparable_days", "d", "how many earlier days are compared"), substitute::SILENCE],
    decisions: &[EARLIER_PERIOD],
    run: Run::Stretch(bill_substitute),
    ..Rule::BASE
};
