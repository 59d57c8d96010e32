//! Which of a point's contracts are one customer's.
//!
//! A new version of a contract is no new customer, and the order of its payers means nothing. Payers who come and go
//! behind one meter count as one customer: A and B, then B and C, then C and D. A contract only ever continues an
//! earlier one, so it cannot join two customers who were apart before it.

use super::interface::{Scope, Stretch};
use crate::facts::{billing_month, billing_month_of, have_a_customer_in_common};
use meterflow_model::contract::Contract;
use meterflow_model::{Date, Days, Month};

impl<'a> Stretch<'a> {
    /// Whether two stretches are one customer's. Only the contracts of `during` can link their payers.
    pub fn has_same_customer_as(&self, other: &Self, during: Days) -> bool {
        if self.site.contracts.iter().all(|(contract, _)| contract.payers().is_empty()) {
            return self.contract.customer == other.contract.customer;
        }
        self.start_of_customer(during) == other.start_of_customer(during)
    }

    /// The first day of the contract that this one continues, at whatever remove. Each continues the latest one before
    /// it that has one of its customers.
    fn start_of_customer(&self, during: Days) -> Date {
        let mut earliest = self.contract;
        for (index, (contract, _)) in self.site.contracts.iter().enumerate().rev() {
            if contract.from < earliest.from
                && have_a_customer_in_common(contract, earliest)
                && self.catalogue.billed_days(self.site, index).within(during).is_some()
            {
                earliest = contract;
            }
        }
        earliest.from
    }

    /// Whether supply ends with this stretch for all its customers.
    pub fn is_last_before_leaving(&self) -> bool {
        match self.on_day(self.days.to) {
            Some(next) => !have_a_customer_in_common(self.contract, next.contract),
            // A contract that cannot be settled yet has no stretch, though its customer is there.
            None => !self.site.contracts.iter().any(|(contract, days)| {
                days.contains(self.days.to) && have_a_customer_in_common(self.contract, contract)
            }),
        }
    }

    /// The month in which one customer or payer is last supplied in this year. It is December until a close shows it
    /// to be an earlier one, since a contract that is to end may still be renewed.
    pub fn last_month_of(&self, customer: &str) -> Month {
        let december = Month::new(self.month.year(), 12);
        let has_customer = |(contract, days): &(&Contract, Days)| {
            billing_month_of(contract, days.from) <= december && contract.has_customer(customer)
        };
        let Some(index) = self.site.contracts.iter().rposition(has_customer) else { return december };
        let (contract, _) = self.site.contracts[index];
        let last_day =
            self.catalogue.billed_days(self.site, index).last().min(billing_month(contract, december).last());
        let last = billing_month_of(contract, last_day);
        if last < december && self.site.is_closed(billing_month(contract, last).to) {
            return last;
        }
        december
    }
}

impl Scope<'_> {
    /// This customer's stretches in a month, each under its own version of this rule.
    pub fn customer_month(&self, month: Month) -> Vec<Self> {
        let during = billing_month(self.contract, month);
        let own = self.all_in_month(month).filter(|stretch| stretch.has_same_customer_as(self, during));
        own.filter_map(|stretch| Some(Scope::new(stretch, stretch.terms.rule(self.picked.rule.name)?))).collect()
    }
}
