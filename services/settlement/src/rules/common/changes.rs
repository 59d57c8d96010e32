//! How long a setting of a customer's contract had held when a new contract changed it.

use crate::scope::Stretch;
use meterflow_model::Date;
use meterflow_model::contract::Contract;

/// The setting that a new contract replaces.
pub struct Replaced {
    pub since: Date,
    /// Whether the customer had had no other before it.
    pub was_the_first: bool,
}

/// It is `None` unless this stretch starts a contract whose `setting` differs from the customer's previous one.
pub fn replaced_setting<V: PartialEq>(stretch: &Stretch<'_>, setting: fn(&Contract) -> V) -> Option<Replaced> {
    let contract = stretch.contract;
    if stretch.days.from != contract.from {
        return None;
    }
    let newest_first = stretch.site.contracts.iter().rev().map(|(other, _)| *other);
    let earlier: Vec<&Contract> =
        newest_first.filter(|other| other.from < contract.from && other.customers().eq(contract.customers())).collect();
    let old = setting(earlier.first()?);
    if old == setting(contract) {
        return None;
    }
    let with_old = earlier.iter().take_while(|other| setting(other) == old).count();
    Some(Replaced { since: earlier[with_old - 1].from, was_the_first: with_old == earlier.len() })
}
