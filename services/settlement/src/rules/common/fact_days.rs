//! Whose days a fact's days are, where the point changes hands or payers come and go.

use crate::scope::Stretch;
use meterflow_model::Days;
use meterflow_model::contract::Contract;

/// Whether a customer was supplied at the point on any of some days.
pub fn was_supplied(stretch: &Stretch<'_>, customer: &str, days: Days) -> bool {
    let mut contracts = stretch.site.contracts.iter();
    contracts.any(|(contract, binding)| contract.has_customer(customer) && binding.within(days).is_some())
}

/// A customer's part of a fact that is billed at once, if that part starts in this stretch. It lasts until a contract
/// starts that is not theirs, so a customer who has no successor keeps the rest of the fact.
pub fn part_starting_in(stretch: &Stretch<'_>, fact: Days, is_theirs: impl Fn(&Contract) -> bool) -> Option<Days> {
    let from = fact.within(stretch.days)?.from;
    let contracts = stretch.site.contracts.iter();
    let mut during_fact = contracts.filter_map(|(contract, days)| Some((*contract, days.within(fact)?.from)));
    let previous = during_fact.clone().rfind(|(_, start)| *start < from);
    if previous.is_some_and(|(contract, _)| is_theirs(contract)) {
        return None;
    }
    let successor = during_fact.find(|(contract, start)| *start > from && !is_theirs(contract));
    Some(Days::new(from, successor.map_or(fact.to, |(_, start)| start)))
}
