//! The rule `gas_capacity_price`.

use crate::rules::gas_capacity::*;
use crate::rules::prelude::*;

pub const RULE: Rule = Rule {
    name: "gas_capacity_price",
    formula: "CK(k) = max((`a_NETWORK` + `b` × ln max(k, `least_capacity_m3`)) × 1000, `least_capacity_price`), a year for each 1000 m³ a day. \
              For `historical_max`, a is raised by `historical_max_percent`. A producer pays `producer_capacity_price`",
    constants: &[
        Spec::number("least_capacity_m3", "m³", "the least k"),
        Spec::number("historical_max_percent", "%", "the rise of a for a historical maximum"),
    ],
    decisions: &[UNROUNDED],
    ..Rule::BASE
};
