//! The rule `gas_market_operator`.

use crate::rules::gas_energy::*;
use crate::rules::prelude::*;

pub const RULE: Rule = Rule {
    name: "gas_market_operator",
    codes: &["market_operator"],
    formula: "MWh × `market_operator_mwh`, at points that consume gas",
    run: Run::Stretch(|scope, sheet| {
        if consumes(scope) {
            sheet.add(scope.priced(&measured(scope)?, || scope.price("market_operator_mwh", "MWh"))?)
        } else {
            Ok(())
        }
    }),
    ..Rule::BASE
};
