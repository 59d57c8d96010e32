//! The rule `transmission_fixed`.

use crate::rules::instalments::*;
use crate::rules::prelude::*;

pub const RULE: Rule = Rule {
    name: "transmission_fixed",
    codes: &["transmission_fixed"],
    formula: "capacity in MW × `transmission_mw_year` / 12, or × `transmission_mw_month`, where the tariff has either",
    decisions: &[BY_DAYS],
    run: Run::Stretch(|scope, sheet| bill(scope, sheet, TRANSMISSION)),
    ..Rule::BASE
};
