//! A customer's months at a point, as far as statements need them. They need not start on the 1st.

use crate::facts::{PointFacts, month_shift_days};
use meterflow_model::contract::Contract;
use meterflow_model::{Date, Days, Month};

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
            Some((contract, _)) => month_of(contract, closed_until),
            None => closed_until.month(),
        }
    }

    /// The first month that a close leaves open for anybody.
    pub fn first_open_for_any(&self, closed_until: Date) -> Month {
        let months = self.contracts.iter().map(|(contract, _)| month_of(contract, closed_until));
        months.min().unwrap_or(closed_until.month())
    }

    fn contracts_of(&self, customer: &str) -> impl DoubleEndedIterator<Item = (&'a Contract, Days)> {
        let contracts = self.contracts.iter().copied();
        contracts.filter(move |(contract, _)| contract.customers().any(|known| **known == *customer))
    }
}

/// The contract's month that has this day.
fn month_of(contract: &Contract, date: Date) -> Month {
    (date - month_shift_days(contract)).month()
}
