//! Poland §39: an ordered capacity holds for twelve months.
//!
//! 500 kW are ordered from 1 January, and a new contract has 400 kW from 1 July. That is six months of the twelve, so
//! the notice `capacity_changed_early` goes out.
//!
//! It moves no money: the new capacity is billed, and people judge the change. Each payer's capacity has its own
//! twelve months, whoever else comes or goes.

use crate::lines::RuleOutput;
use crate::missing::Outcome;
use crate::rules::common::changes;
use crate::scope::{Billing, Contributions, Definition, Scope};
use crate::terms::{Constant, Count, Rule};
use meterflow_model::contract::Contract;
use meterflow_model::quantity::Kilowatts;
use std::collections::BTreeSet;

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
    let mut replaced = vec![changes::replaced_setting(scope, |contract| capacity_of_point(scope, contract))];
    for payer in scope.contract.payers() {
        replaced.push(changes::replaced_setting(scope, |contract| capacity_of_payer(contract, &payer.customer)));
    }
    let Some(set_on) = replaced.into_iter().flatten().map(|old| old.since).max() else { return Ok(()) };
    if scope.days.from < set_on.plus_months(scope.get(HOLDS_MONTHS)?) {
        let message = format!("The ordered capacity changes, though it was set only on {set_on}");
        output.notify(scope.notice("capacity_changed_early", scope.days.from, &message));
    }
    Ok(())
}

/// It is `None` where the contract is with others than the scope's, who order afresh.
fn capacity_of_point(scope: &Scope<'_>, contract: &Contract) -> Option<Kilowatts> {
    let theirs: BTreeSet<_> = scope.contract.customers().collect();
    if theirs == contract.customers().collect() { contract.capacity_kw } else { None }
}

fn capacity_of_payer(contract: &Contract, customer: &str) -> Option<Kilowatts> {
    contract.payers().iter().find(|payer| *payer.customer == *customer)?.capacity_kw
}
