//! Whose statements lack the lines of a hold, and in which months.

use super::billing_months::BillingMonths;
use crate::facts::PointFacts;
use crate::lines::Hold;
use crate::rules::ADVANCE_CODE;
use meterflow_model::contract::{AdvanceSchedule, Contract};
use meterflow_model::{Date, Month, Period};
use meterflow_statement::HeldLine;

impl Hold {
    /// A hold that names nobody is of a contract with payers, or else of all lines.
    pub fn customers<'a>(&'a self, facts: &'a PointFacts) -> Vec<&'a str> {
        match self.customer.as_deref() {
            // What waits for a contract is nobody's.
            Some("") => Vec::new(),
            Some(customer) => vec![customer],
            None => {
                let mut contracts = BillingMonths::of(facts).contracts_in(self.period);
                contracts.retain(|contract| self.codes.is_empty() || contract.customer.is_none());
                contracts.into_iter().flat_map(Contract::customers).map(|customer| &**customer).collect()
            }
        }
    }

    /// `None` if the customer lacks nothing by it.
    pub fn for_statements(
        &self,
        point: &str,
        facts: &PointFacts,
        customer: &str,
        closed_until: Date,
    ) -> Option<HeldLine> {
        if !self.customers(facts).contains(&customer) {
            return None;
        }
        // One payer's waiver does not lift the hold of all.
        let mut codes = self.codes.clone();
        codes.retain(|code| facts.waiver(self.period, code, customer).is_none());
        if codes.is_empty() && !self.codes.is_empty() {
            return None;
        }
        let months = match self.period {
            Period::Month(month) => vec![month],
            Period::Year(_) => self.months_of_year(&BillingMonths::of(facts), customer, closed_until),
        };
        Some(HeldLine { point: point.to_owned(), period: self.period, codes, missing: self.missing.clone(), months })
    }

    fn months_of_year(&self, months: &BillingMonths<'_>, customer: &str, closed_until: Date) -> Vec<Month> {
        let supplied = months.supplied_in(self.period, customer);
        let last = supplied.last().map_or(self.period.last_month(), |(month, _)| *month);
        if self.codes.iter().any(|code| code == ADVANCE_CODE) {
            let by_month = supplied.iter().filter(|(_, contract)| has_monthly_advances(contract));
            let mut set_off_in: Vec<Month> = by_month.map(|(month, _)| *month).collect();
            set_off_in.dedup();
            return if set_off_in.is_empty() { vec![last] } else { set_off_in };
        }
        // A rule that holds its line before the customer's year is over would have published it by now.
        let last_closed = months.first_open(customer, closed_until) - 1;
        let is_early = !self.codes.is_empty() && last_closed < last && self.period.has(last_closed);
        vec![if is_early { last_closed } else { last }]
    }
}

fn has_monthly_advances(contract: &Contract) -> bool {
    let lists_a_month = contract.agreed_advances().iter().any(|agreed| matches!(agreed.period, Period::Month(_)));
    contract.advance == Some(AdvanceSchedule::Monthly) || lists_a_month
}
