//! Finds the customers whose points together plan so much that their terms ask for advances.

use super::remark::Remark;
use crate::rules::DEFINITIONS;
use crate::scope::MonthlyPlan;
use crate::site::Site;
use meterflow_model::contract::Contract;
use meterflow_model::fact::FactKey;
use meterflow_model::names::Id;
use meterflow_model::{Date, Exact, Invalid};
use std::collections::BTreeMap;

/// Each customer's contracts whose terms can require advances.
#[derive(Default)]
pub(super) struct PlannedPayments<'a>(BTreeMap<&'a Id, Vec<PlannedContract<'a>>>);

struct PlannedContract<'a> {
    key: &'a FactKey,
    contract: &'a Contract,
    plan: MonthlyPlan,
}

impl<'a> PlannedPayments<'a> {
    pub fn add(&mut self, site: &Site<'_>, key: &'a FactKey, contract: &'a Contract) {
        if let Some(customer) = &contract.customer
            && let Some(plan) = monthly_plan(site, contract)
        {
            self.0.entry(customer).or_default().push(PlannedContract { key, contract, plan });
        }
    }

    /// Missing advances break the terms, but hold no line.
    pub fn missing_advances(&self) -> Vec<Remark> {
        self.0.values().filter_map(|contracts| missing_advance(contracts)).collect()
    }
}

/// It is `None` if the contract's terms require no advances, or if the facts do not tell the payment.
pub(crate) fn monthly_plan(site: &Site<'_>, contract: &Contract) -> Option<MonthlyPlan> {
    let mut stretches = DEFINITIONS.usable_stretches(site, contract.from.month());
    let first = stretches.find(|stretch| stretch.contract.from == contract.from)?;
    let (scope, plan) = first.contribution(|rule| rule.monthly_plan)?;
    plan(&scope).ok()
}

/// The first of one customer's contracts that agrees no advance, though the customer's points together plan enough.
fn missing_advance(contracts: &[PlannedContract<'_>]) -> Option<Remark> {
    let agrees_none = |contract: &Contract| contract.advance.is_none() && contract.agreed_advances().is_empty();
    for candidate in contracts.iter().filter(|planned| agrees_none(planned.contract)) {
        let together = planned_on(contracts, candidate.contract.from);
        let limit = &candidate.plan.limit;
        if together > *limit {
            let cause = format!(
                "is missing; the customer's points together plan {} a month, and the terms ask for advances above {limit}",
                together.round(2).shown()
            );
            return Some(Remark::warning(candidate.key, Invalid::field("advance", cause)));
        }
    }
    None
}

/// The monthly payments of the contracts that are in force on a day.
fn planned_on(contracts: &[PlannedContract<'_>], date: Date) -> Exact {
    let is_replaced = |contract: &Contract| {
        let mut others = contracts.iter().map(|planned| planned.contract);
        others.any(|later| later.point == contract.point && contract.from < later.from && later.from <= date)
    };
    let in_force =
        contracts.iter().filter(|planned| planned.contract.days().contains(date) && !is_replaced(planned.contract));
    in_force.map(|planned| planned.plan.payment.clone()).sum()
}
