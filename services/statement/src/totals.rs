//! A statement's sums and VAT, for each currency.

use crate::entry::Entry;
use meterflow_model::events::LineKind;
use meterflow_model::{Exact, Fixed, Money};
use serde::Serialize;
use std::collections::{BTreeMap, BTreeSet};

#[derive(Debug, Clone, PartialEq, Serialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct Total {
    pub currency: String,
    pub net: Money,
    pub vat: Vec<Vat>,
    /// The part of net whose tariff states no VAT rate. Penalties bear no VAT, and are not in it.
    pub without_rate: Money,
    pub gross: Money,
    pub advances: Money,
    /// Negative when the customer is owed money.
    pub balance: Money,
}

/// The VAT at one rate.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct Vat {
    pub percent: Fixed,
    pub base: Money,
    pub amount: Money,
}

/// One total for each currency, in the order of their names.
pub fn totals(billed: &[&Entry], advances: &[Entry]) -> Vec<Total> {
    let entries = billed.iter().copied().chain(advances);
    let currencies: BTreeSet<&str> = entries.map(|entry| entry.currency.as_str()).collect();
    currencies.into_iter().map(|currency| total_in(currency, billed, advances)).collect()
}

fn total_in(currency: &str, billed: &[&Entry], advances: &[Entry]) -> Total {
    let mut net = Money::ZERO;
    let mut without_rate = Money::ZERO;
    let mut base_by_percent = BTreeMap::new();
    for entry in billed.iter().filter(|entry| entry.currency == currency) {
        net = net + entry.amount;
        if let Some(percent) = entry.vat_percent {
            let base = base_by_percent.entry(percent).or_insert(Money::ZERO);
            *base = *base + entry.amount;
        } else if entry.kind != LineKind::Penalty {
            without_rate = without_rate + entry.amount;
        }
    }

    let vat: Vec<Vat> = base_by_percent.into_iter().map(|(percent, base)| vat_on(base, percent)).collect();
    let gross = net + vat.iter().map(|rate| rate.amount).sum();
    let advances = advances.iter().filter(|entry| entry.currency == currency).map(|entry| entry.amount).sum();
    Total { currency: currency.to_owned(), net, vat, without_rate, gross, advances, balance: gross - advances }
}

/// VAT is rounded once for each rate, and not on each line.
fn vat_on(base: Money, percent: Fixed) -> Vat {
    let exact = Exact::from(base) * Exact::from(percent) * Exact::ratio(1, 100);
    // There is no `Money` from 10^17 on, which only mistaken lines can add up to. Their VAT is shown as 0.
    let amount = Money::rounded(&exact).unwrap_or(Money::ZERO);
    Vat { percent, base, amount }
}
