//! The rule `customer_service`.

use crate::rules::instalments::*;
use crate::rules::prelude::*;

pub const RULE: Rule = Rule {
    name: "customer_service",
    codes: &["customer_service"],
    formula: "capacity in MW × `service_mw_year` / 12, or × `service_mw_month`, where the tariff has either",
    decisions: &[BY_DAYS],
    run: Run::Stretch(|scope, sheet| bill(scope, sheet, SERVICE)),
    ..Rule::BASE
};
