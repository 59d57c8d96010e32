//! Poland §39: an ordered capacity holds for twelve months.
//!
//! 500 kW are ordered from 1 January, and a new contract has 400 kW from 1 July. That is six months of the twelve, so
//! the notice `capacity_changed_early` goes out.
//!
//! It moves no money: the new capacity is billed, and people judge the change. A payer's capacity counts too.

use crate::lines::RuleOutput;
use crate::missing::Outcome;
use crate::rules::common::changes;
use crate::scope::{Billing, Contributions, Definition, Scope};
use crate::terms::{Constant, Count, Rule};
use meterflow_model::contract::Contract;
use meterflow_model::quantity::Kilowatts;

const HOLDS_MONTHS: Constant<Count> =
    Constant::count("capacity_holds_months", "months", 0..=1200, "how long an ordered capacity holds");

const RULE: Rule = Rule {
    name: "capacity_term",
    formula: "signals an ordered capacity that changes within `capacity_holds_months`",
    constants: &[HOLDS_MONTHS.spec],
    ..Rule::BASE
};

pub const DEFINITION: Definition =
    Definition { rule: &RULE, billing: Billing::EachStretch(signal_early_change), contributes: Contributions::NONE };

fn signal_early_change(scope: &Scope<'_>, output: &mut RuleOutput) -> Outcome<()> {
    let Some(old) = changes::replaced_setting(scope, ordered_capacities) else { return Ok(()) };
    if scope.contract.from < old.since.plus_months(scope.get(HOLDS_MONTHS)?) {
        let message = format!("The ordered capacity changes, though it was set only on {}", old.since);
        output.notify(scope.notice("capacity_changed_early", scope.days.from, &message));
    }
    Ok(())
}

fn ordered_capacities(contract: &Contract) -> Vec<Option<Kilowatts>> {
    contract.payers().iter().map(|payer| payer.capacity_kw).chain([contract.capacity_kw]).collect()
}
