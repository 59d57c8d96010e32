//! The rule `gas_monthly_capacity`.

use crate::rules::gas_reservations::*;
use crate::rules::prelude::*;

pub const RULE: Rule = Rule {
    name: "gas_monthly_capacity",
    codes: &["monthly_capacity"],
    formula: "CK(base + the monthly reservations in force) × F × its m³ / 1000, for each month of a `monthly` reservation",
    constants: &[F],
    run: Run::Stretch(monthly),
    ..Rule::BASE
};
