//! Since when something has held in a point's contracts. A version that changes anything else starts nothing anew.

use crate::scope::Stretch;
use meterflow_model::Date;
use meterflow_model::contract::Contract;

/// The first day of the unbroken run of contracts that leads up to this stretch's, and that all are `alike`.
pub fn since(stretch: &Stretch<'_>, alike: impl Fn(&Contract) -> bool) -> Date {
    let mut since = stretch.contract.from;
    for (contract, days) in stretch.site.contracts.iter().rev() {
        if days.to == since && alike(contract) {
            since = days.from;
        }
    }
    since
}

/// The setting that a new contract replaces.
pub struct Replaced<V> {
    pub value: V,
    pub since: Date,
    /// Whether there had been no other before it.
    pub was_the_first: bool,
}

/// It is `None` unless this stretch starts a contract that changes a `setting`. Contracts that do not have the setting,
/// such as another customer's, are passed over.
pub fn replaced_setting<V: PartialEq>(
    stretch: &Stretch<'_>,
    setting: impl Fn(&Contract) -> Option<V>,
) -> Option<Replaced<V>> {
    let start = stretch.contract.from;
    if stretch.days.from != start {
        return None;
    }
    let newest_first = stretch.site.contracts.iter().rev().filter(|(_, days)| days.from < start);
    let mut earlier = newest_first.filter_map(|(contract, days)| Some((setting(contract)?, days.from)));
    let (value, mut since) = earlier.next()?;
    if value == setting(stretch.contract)? {
        return None;
    }
    for (older, from) in earlier {
        if older != value {
            return Some(Replaced { value, since, was_the_first: false });
        }
        since = from;
    }
    Some(Replaced { value, since, was_the_first: true })
}
