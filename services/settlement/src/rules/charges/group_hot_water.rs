//! Poland §34.2.3 a: a substation that serves several payers. Each pays for its heating by its own meter, and they share
//! the heat for hot water by the water that each drew.
//!
//! 40 GJ for hot water at 30 a GJ are 1,200.00. Payers who drew 60 and 40 m³ pay 720.00 and 480.00.
//!
//! What else moves it:
//! - The GJ include substitutes, and are corrected by `meter_error`. The price has the contract's factor.
//! - A payer's water meter that failed counts at its latest measured month's daily volume, or as a `substitute_basis`
//!   says. Readings that are merely missing hold the line.
//! - A provisional substitute makes the line provisional.
//! - With `billed_whole` there is no such line: `energy` bills the substation's meter.

use crate::lines::{RuleOutput, SharedBy};
use crate::missing::Outcome;
use crate::rules::common::{meters, prices};
use crate::scope::{Billing, Contributions, Definition, Scope};
use crate::terms::{Rule, lacking};
use meterflow_model::contract::Contract;

const RULE: Rule = Rule {
    name: "group_hot_water",
    codes: &["hot_water_energy"],
    formula: "in a group substation, the `hot_water` channel's GJ × `energy_gj`, shared by the payers' water volumes. Each payer's heating goes by its own meter; \
              with `billed_whole`, the substation's meter is billed instead, and shared by capacity",
    prices: &[prices::ENERGY],
    lacks,
    ..Rule::BASE
};

pub const DEFINITION: Definition = Definition {
    rule: &RULE,
    billing: Billing::EachStretch(bill),
    contributes: Contributions { meters_each_payer: true, ..Contributions::NONE },
};

fn lacks(contract: &Contract) -> Vec<&'static str> {
    let one_has_no_meter = contract.payers().iter().any(|payer| payer.heat_channel.is_none());
    lacking([("payers.heat_channel", contract.billed_whole != Some(true) && one_has_no_meter)])
}

fn bill(scope: &Scope<'_>, output: &mut RuleOutput) -> Outcome<()> {
    let heat = meters::group_hot_water(scope)?;
    if let Some(line) = scope.priced_line(&heat, || scope.energy_price())? {
        output.add(line.shared_by(SharedBy::HotWater));
    }
    Ok(())
}
