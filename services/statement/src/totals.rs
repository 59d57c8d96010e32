//! A statement's sums and VAT, for each currency.

use crate::bases::{Bases, Rate};
use crate::entry::CarriedLine;
use meterflow_model::{Exact, Fixed, Money};
use serde::Serialize;
use std::collections::BTreeSet;

#[derive(Debug, Clone, PartialEq, Serialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct Total {
    pub currency: String,
    pub net: Money,
    pub vat: Vec<Vat>,
    /// The part of net whose tariff states no VAT rate. Lines that bear no VAT, such as penalties, are not in it.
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
pub fn totals(billed: &[&CarriedLine<'_>], advances: &[&CarriedLine<'_>]) -> Vec<Total> {
    let currencies: BTreeSet<&str> = billed.iter().chain(advances).map(|line| line.newest.currency.as_str()).collect();
    currencies.into_iter().map(|currency| total_in(currency, billed, advances)).collect()
}

pub fn total_in(currency: &str, billed: &[&CarriedLine<'_>], advances: &[&CarriedLine<'_>]) -> Total {
    let bases = sum_in(currency, billed);
    let mut vat = Vec::new();
    let mut without_rate = Money::ZERO;
    for (rate, base) in bases.iter() {
        match rate {
            Rate::Percent(percent) => vat.push(vat_on(base, percent)),
            Rate::Lacking => without_rate = base,
            Rate::Free => {}
        }
    }
    let net = bases.net();
    let gross = net + vat.iter().map(|rate| rate.amount).sum();
    let advances = sum_in(currency, advances).net();
    Total { currency: currency.to_owned(), net, vat, without_rate, gross, advances, balance: gross - advances }
}

fn sum_in(currency: &str, lines: &[&CarriedLine<'_>]) -> Bases {
    let mut sum = Bases::default();
    for line in lines.iter().filter(|line| line.newest.currency == currency) {
        sum.add(&line.change);
    }
    sum
}

/// VAT is rounded once for each rate, and not on each line.
fn vat_on(base: Money, percent: Fixed) -> Vat {
    let exact = Exact::from(base) * Exact::from(percent) * Exact::ratio(1, 100);
    // There is no `Money` from 10^17 on, which only mistaken lines can add up to. Their VAT is shown as 0.
    let amount = Money::rounded(&exact).unwrap_or(Money::ZERO);
    Vat { percent, base, amount }
}
