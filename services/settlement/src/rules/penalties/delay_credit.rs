//! The rule `delay_credit`.

use crate::rules::credits::*;
use crate::rules::prelude::*;

pub const RULE: Rule = Rule {
    name: "delay_credit",
    codes: &["delay_credit"],
    kind: Kind::Credit,
    formula: "−the monthly capacity charge / `delay_divisor` for each started 24 hours of a `supply_delay`, in the month in which it began",
    constants: &[Spec::number("delay_divisor", "d", "a day of delay is worth one part in so many")],
    run: Run::Stretch(delay),
    ..Rule::BASE
};
