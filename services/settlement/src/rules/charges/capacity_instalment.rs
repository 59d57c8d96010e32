//! The rule `capacity_instalment`.

use crate::rules::instalments::*;
use crate::rules::prelude::*;

pub const RULE: Rule = Rule {
    name: "capacity_instalment",
    codes: &["standing"],
    formula: "capacity in MW × `capacity_mw_year` / 12, or × `capacity_mw_month`",
    decisions: &[BY_DAYS],
    lacks: |contract| {
        let is_metered = contract.measured_on != Some(MeasuredOn::Nothing);
        let payers_lack = contract.payers().iter().any(|payer| payer.capacity_kw.is_none());
        lacking([
            ("capacity_kw", is_metered && crate::contracted_kw(contract).is_none()),
            ("payers.capacity_kw", payers_lack),
        ])
    },
    run: Run::Stretch(|scope, sheet| bill(scope, sheet, CAPACITY)),
    ..Rule::BASE
};
