//! Amounts without VAT, kept apart by the VAT that they bear.

use meterflow_model::events::BillingEvent;
use meterflow_model::{Fixed, Money};
use std::collections::BTreeMap;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Rate {
    Percent(Fixed),
    /// The terms put no VAT on the line.
    Free,
    /// The tariff states no rate.
    Lacking,
}

impl Rate {
    pub fn of(event: &BillingEvent) -> Self {
        match event.vat_percent {
            Some(percent) => Self::Percent(percent),
            None if event.is_free_of_vat() => Self::Free,
            None => Self::Lacking,
        }
    }

    pub fn percent(self) -> Option<Fixed> {
        match self {
            Self::Percent(percent) => Some(percent),
            Self::Free | Self::Lacking => None,
        }
    }
}

#[derive(Debug, Clone, Default)]
pub struct Bases(BTreeMap<Rate, Money>);

impl Bases {
    pub fn one(rate: Rate, amount: Money) -> Self {
        Self([(rate, amount)].into())
    }

    pub fn add(&mut self, other: &Self) {
        for (rate, amount) in other.iter() {
            self.add_at(rate, amount);
        }
    }

    pub fn less(mut self, other: &Self) -> Self {
        for (rate, amount) in other.iter() {
            self.add_at(rate, -amount);
        }
        self
    }

    fn add_at(&mut self, rate: Rate, amount: Money) {
        let base = self.0.entry(rate).or_insert(Money::ZERO);
        *base = *base + amount;
    }

    /// Those that are not zero, by rate.
    pub fn iter(&self) -> impl Iterator<Item = (Rate, Money)> {
        self.0.iter().filter(|(_, amount)| !amount.is_zero()).map(|(rate, amount)| (*rate, *amount))
    }

    pub fn net(&self) -> Money {
        self.0.values().copied().sum()
    }
}
