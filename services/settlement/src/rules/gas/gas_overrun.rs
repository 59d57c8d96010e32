//! The rule `gas_overrun`.

use crate::rules::gas_reservations::*;
use crate::rules::prelude::*;

pub const RULE: Rule = Rule {
    name: "gas_overrun",
    codes: &["capacity_overrun"],
    kind: Kind::Overrun,
    formula: "Fod × CK(all that is reserved on the day) × the month's largest excess / 1000, among days more than `tolerated_percent` above their limit. \
              The limit is all that is reserved × the gas day's hours / 24. For `capacity` and `single` with metering A or B",
    constants: &[
        Spec::by_month("Fod", "the month's factor for an overrun"),
        Spec::number("tolerated_percent", "%", "the excess that is free"),
    ],
    run: Run::Month(overrun),
    reads_peaks: true,
    ..Rule::BASE
};
