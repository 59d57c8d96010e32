//! Poland §32.5 and §34.2.4: the charge for carrying each GJ.
//!
//! 400 GJ at 10 a GJ: 4,000.00.
//!
//! What else moves it:
//! - The GJ include substitutes, and are corrected by `meter_error`. A provisional substitute makes the line
//!   provisional.
//! - Under `group_hot_water`, each payer pays for its own GJ and its share of the hot water's. Other payers share the
//!   line by capacity.

use crate::lines::RuleOutput;
use crate::missing::Outcome;
use crate::rules::common::ordered_capacity::TRANSMISSION_GJ;
use crate::rules::common::{meters, prices};
use crate::scope::{Billing, Contributions, Definition, Scope};
use crate::terms::Rule;

const RULE: Rule = Rule {
    name: "transmission_variable",
    codes: &["transmission_variable"],
    formula: "measured and substitute GJ × `transmission_gj`, where the tariff has it. A payer's GJ are its own and its unrounded share of the hot water's",
    prices: &[prices::TRANSMISSION_GJ],
    cases: &[meters::OWN_METERS, meters::ONE_METER],
    ..Rule::BASE
};

pub const DEFINITION: Definition =
    Definition { rule: &RULE, billing: Billing::EachStretch(bill), contributes: Contributions::NONE };

fn bill(scope: &Scope<'_>, output: &mut RuleOutput) -> Outcome<()> {
    if !scope.has_price(TRANSMISSION_GJ)? {
        return Ok(());
    }
    let scope = &meters::in_case_of_payers(scope);
    for delivery in meters::deliveries(scope)? {
        if let Some(line) = scope.priced_line(&delivery.heat, || scope.price(TRANSMISSION_GJ, "GJ"))? {
            output.add(line.billed_to_any(delivery.payer));
        }
    }
    Ok(())
}
