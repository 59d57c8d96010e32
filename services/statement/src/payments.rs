//! What is to be paid, and when.

use crate::entry::Entry;
use crate::totals::Total;
use meterflow_model::{Date, Money};
use serde::Serialize;

#[derive(Debug, Clone, PartialEq, Serialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct Payment {
    /// There is none where the terms leave the day to the contract.
    pub due: Option<Date>,
    pub what: String,
    pub amount: Money,
    pub currency: String,
}

/// Each advance and each currency's balance, by due date. Those that have none come last.
pub fn payments<'a>(advances: impl Iterator<Item = &'a Entry>, billed: &[&Entry], totals: &[Total]) -> Vec<Payment> {
    let mut payments: Vec<Payment> = advances.map(advance_payment).collect();
    for total in totals {
        if !total.net.is_zero() {
            payments.push(balance_payment(total, billed));
        }
    }
    payments.sort_by_key(|payment| payment.due.unwrap_or(Date::MAX));
    payments
}

fn advance_payment(advance: &Entry) -> Payment {
    Payment {
        due: advance.due,
        what: format!("advance for {}, {}", advance.period, advance.point),
        amount: advance.amount,
        currency: advance.currency.clone(),
    }
}

/// A balance is due when the last of its lines is.
fn balance_payment(total: &Total, billed: &[&Entry]) -> Payment {
    let its_lines = billed.iter().filter(|entry| entry.currency == total.currency);
    let due = its_lines.filter_map(|entry| entry.due).max();
    let what = if total.balance < Money::ZERO { "balance, to be refunded" } else { "balance" };
    Payment { due, what: what.to_owned(), amount: total.balance, currency: total.currency.clone() }
}
