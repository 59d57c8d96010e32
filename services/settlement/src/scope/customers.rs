//! Which of a point's contracts are one customer's.
//!
//! A new version of a contract is no new customer, and the order of its payers means nothing. Payers who come and go
//! behind one meter count as one customer: A and B, then B and C, then C and D.

use super::interface::{Scope, Stretch};
use crate::facts::{billing_month, billing_month_of, have_a_customer_in_common};
use meterflow_model::contract::Contract;
use meterflow_model::{Days, Month};

impl<'a> Stretch<'a> {
    /// Whether two stretches are one customer's. Only the contracts of `during` can link their payers.
    pub fn has_same_customer_as(&self, other: &Self, during: Days) -> bool {
        if have_a_customer_in_common(self.contract, other.contract) {
            return true;
        }
        let in_force = self.site.contracts.iter().filter(|(_, days)| days.within(during).is_some());
        let mut unlinked: Vec<&Contract> = in_force.map(|(contract, _)| *contract).collect();
        let mut linked = vec![self.contract];
        while let Some(contract) = linked.pop() {
            if have_a_customer_in_common(contract, other.contract) {
                return true;
            }
            linked.extend(unlinked.extract_if(.., |next| have_a_customer_in_common(contract, next)));
        }
        false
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
        let mut newest_first = self.site.contracts.iter().rev();
        let latest = newest_first.find(|(contract, days)| {
            billing_month_of(contract, days.from) <= december && contract.customers().any(|its| **its == *customer)
        });
        let Some((contract, days)) = latest else { return december };
        let last = billing_month_of(contract, days.last());
        let is_billed_on = self.on_day(days.to).is_some_and(|next| next.contract.from == contract.from);
        if last < december && !is_billed_on && self.site.is_closed(billing_month(contract, last).to) {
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
