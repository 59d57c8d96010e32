//! The rule `gas_sliding_capacity`.

use crate::rules::gas_reservations::*;
use crate::rules::prelude::*;

pub const RULE: Rule = Rule {
    name: "gas_sliding_capacity",
    codes: &["sliding_capacity"],
    formula: "CK(all that is reserved on its first day) × the mean of F over its days × the highest Fs over its days × its m³ / 1000",
    constants: &[F, Spec::by_month("Fs", "the month's factor for sliding capacity")],
    decisions: &[AT_ITS_START],
    run: Run::Stretch(sliding),
    ..Rule::BASE
};
