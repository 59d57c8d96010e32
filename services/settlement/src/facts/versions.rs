//! Whether a new version of a contract, a tariff or a set of terms changes anything.
//!
//! Back offices renew what they have not changed. Such a version cuts no month and starts nothing afresh, so it
//! cannot move an amount.

use crate::terms::{RuleUse, Terms};
use meterflow_model::Days;
use meterflow_model::contract::Contract;
use meterflow_model::reference_facts::Tariff;

/// Takes contracts with their days, oldest first. One that merely continues the one before adds its days to that one.
pub(crate) fn without_repeats(contracts: Vec<(&Contract, Days)>) -> Vec<(&Contract, Days)> {
    let mut distinct: Vec<(&Contract, Days)> = Vec::with_capacity(contracts.len());
    for (contract, days) in contracts {
        match distinct.last_mut() {
            Some((earlier, its_days)) if its_days.to == days.from && is_same_contract(earlier, contract) => {
                its_days.to = days.to;
            }
            _ => distinct.push((contract, days)),
        }
    }
    distinct
}

/// But for its dates, and the order of its payers.
fn is_same_contract(one: &Contract, other: &Contract) -> bool {
    let content = |contract: &Contract| {
        let mut content = Contract { from: one.from, to: None, ..contract.clone() };
        if let Some(payers) = &mut content.payers {
            payers.sort_by(|a, b| a.customer.cmp(&b.customer));
        }
        content
    };
    content(one) == content(other)
}

pub(crate) fn is_same_tariff(one: &Tariff, other: &Tariff) -> bool {
    *one == Tariff { from: one.from, ..other.clone() }
}

pub(crate) fn is_same_terms(one: &Terms, other: &Terms) -> bool {
    let is_same_rule = |(a, b): (&RuleUse, &RuleUse)| {
        let cite_the_same = a.clause == b.clause && a.clauses == b.clauses;
        a.rule.name == b.rule.name && cite_the_same && a.vat == b.vat && a.constants == b.constants
    };
    one.currency == other.currency
        && one.payment_days == other.payment_days
        && one.rules.len() == other.rules.len()
        && one.rules.iter().zip(&other.rules).all(is_same_rule)
}
