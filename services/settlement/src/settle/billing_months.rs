//! A customer's months at a point, as far as statements need them. They need not start on the 1st.

use crate::facts::{PointFacts, billing_month, billing_month_of};
use meterflow_model::contract::Contract;
use meterflow_model::{Date, Days, Month, Period};

pub struct BillingMonths<'a> {
    /// Each with the days on which it binds, oldest first.
    contracts: Vec<(&'a Contract, Days)>,
}

impl<'a> BillingMonths<'a> {
    pub fn of(facts: &'a PointFacts) -> Self {
        Self { contracts: facts.contracts() }
    }

    /// The first month that a close leaves open. One who has left keeps the months of their last contract, and one
    /// who has no contract has the calendar's.
    pub fn first_open(&self, customer: &str, closed_until: Date) -> Month {
        let begun = self.contracts_of(customer).rfind(|(_, days)| days.from < closed_until);
        match begun.or_else(|| self.contracts_of(customer).next()) {
            Some((contract, _)) => billing_month_of(contract, closed_until),
            None => closed_until.month(),
        }
    }

    /// The first month that a close leaves open for anybody.
    pub fn first_open_for_any(&self, closed_until: Date) -> Month {
        let months = self.contracts.iter().map(|(contract, _)| billing_month_of(contract, closed_until));
        months.min().unwrap_or(closed_until.month())
    }

    /// The contracts that have days in a period. Failing any, the one before, whose customer may still answer for it.
    pub(super) fn contracts_in(&self, period: Period) -> Vec<&'a Contract> {
        let mut within = Vec::new();
        let mut before = None;
        for &(contract, days) in &self.contracts {
            if months_within(period, contract, days).next().is_some() {
                within.push(contract);
            } else if days.from < period.days().from && contract.left_without_notice == Some(true) {
                before = Some(contract);
            }
        }
        if within.is_empty() { Vec::from_iter(before) } else { within }
    }

    /// The customer's months of a period, in order, once for each of their contracts.
    pub(super) fn supplied_in(&self, period: Period, customer: &str) -> Vec<(Month, &'a Contract)> {
        let mut supplied = Vec::new();
        for (contract, days) in self.contracts_of(customer) {
            supplied.extend(months_within(period, contract, days).map(|month| (month, contract)));
        }
        supplied
    }

    fn contracts_of(&self, customer: &str) -> impl DoubleEndedIterator<Item = (&'a Contract, Days)> {
        let contracts = self.contracts.iter().copied();
        contracts.filter(move |(contract, _)| contract.has_customer(customer))
    }
}

fn months_within(period: Period, contract: &Contract, days: Days) -> impl Iterator<Item = Month> {
    period.days().months().filter(move |month| billing_month(contract, *month).within(days).is_some())
}
