//! What is to be paid, and when.

use crate::entry::CarriedLine;
use crate::totals::{Total, total_in};
use meterflow_model::events::BillingEvent;
use meterflow_model::{Date, Money};
use serde::Serialize;

#[derive(Debug, Clone, PartialEq, Serialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct Payment {
    /// There is none where the terms leave the day to the contract, or while the payment is deferred.
    pub due: Option<Date>,
    pub what: String,
    pub amount: Money,
    pub currency: String,
    /// It waits until a dispute is resolved.
    pub deferred: bool,
}

/// The lines of a statement that bear on its payments.
pub struct Payable<'a> {
    /// Its lines and its corrections.
    pub billed: &'a [&'a CarriedLine<'a>],
    pub advances: &'a [&'a CarriedLine<'a>],
    pub next_advances: &'a [CarriedLine<'a>],
    pub disputes: &'a [CarriedLine<'a>],
    pub other_disputes: &'a [CarriedLine<'a>],
}

impl Payable<'_> {
    /// Each advance, each dispute's parts and each currency's balance, by due date. Those that have none come last.
    pub fn payments(&self, totals: &[Total]) -> Vec<Payment> {
        let mut payments: Vec<Payment> = self.advances.iter().copied().chain(self.next_advances).map(advance).collect();
        let mut disputed = Vec::new();
        // A building's residential and other parts have a line each.
        for parts in self.disputes.chunk_by(|one, next| is_of_same_bill(one.newest, next.newest)) {
            let dispute = parts[0].newest;
            let provisional = parts.iter().map(CarriedLine::amount).sum();
            let total = self.total_disputed_by(dispute);
            payments.extend(during_dispute(dispute, provisional, &total));
            disputed.push(total);
        }
        for parts in self.other_disputes.chunk_by(|one, next| is_of_same_bill(one.newest, next.newest)) {
            let total = self.total_disputed_by(parts[0].newest);
            if !total.balance.is_zero() {
                payments.push(deferred_correction(parts[0].newest, total.balance));
                disputed.push(total);
            }
        }
        payments.extend(totals.iter().filter_map(|total| self.balance(total, &disputed)));
        payments.sort_by_key(|payment| payment.due.unwrap_or(Date::MAX));
        payments
    }

    fn total_disputed_by(&self, dispute: &BillingEvent) -> Total {
        let is_disputed = |line: &&CarriedLine<'_>| is_of_same_bill(line.newest, dispute);
        let billed: Vec<_> = self.billed.iter().copied().filter(is_disputed).collect();
        let advances: Vec<_> = self.advances.iter().copied().filter(is_disputed).collect();
        total_in(&dispute.currency, &billed, &advances)
    }

    /// Without what is disputed. It is due when the last of its lines is.
    fn balance(&self, total: &Total, disputed: &[Total]) -> Option<Payment> {
        let disputed = || disputed.iter().filter(|part| part.currency == total.currency);
        let net = total.net - disputed().map(|part| part.net).sum();
        let amount = total.balance - disputed().map(|part| part.balance).sum();
        if net.is_zero() && amount.is_zero() {
            return None;
        }
        let is_undisputed = |event: &BillingEvent| {
            !self.disputes.iter().chain(self.other_disputes).any(|line| is_of_same_bill(event, line.newest))
        };
        let its_lines = self.billed.iter().map(|line| line.newest).filter(|event| event.currency == total.currency);
        let due = its_lines.filter(|event| is_undisputed(event)).filter_map(|event| event.due).max();
        let what = if disputed().next().is_some() { "undisputed balance" } else { "balance" };
        Some(Payment {
            due,
            what: with_refund(what, amount),
            amount,
            currency: total.currency.clone(),
            deferred: false,
        })
    }
}

fn is_of_same_bill(one: &BillingEvent, other: &BillingEvent) -> bool {
    one.point == other.point && one.period == other.period && one.currency == other.currency
}

fn advance(line: &CarriedLine<'_>) -> Payment {
    let event = line.newest;
    Payment {
        due: event.due,
        what: format!("advance for {}, {}", event.period, event.point),
        amount: line.amount(),
        currency: event.currency.clone(),
        deferred: false,
    }
}

/// With the month's advance, just the provisional amount falls due. The rest of the month waits.
fn during_dispute(dispute: &BillingEvent, provisional: Money, disputed: &Total) -> [Payment; 2] {
    let bill = format!("{}, {}", dispute.period, dispute.point);
    let less_advance = if disputed.advances.is_zero() { "" } else { ", less its advance" };
    let amount = provisional - disputed.advances;
    let what = with_refund(&format!("provisional amount for {bill}{less_advance}"), amount);
    let at_once = Payment { due: dispute.due, what, amount, currency: dispute.currency.clone(), deferred: false };

    let amount = disputed.gross - provisional;
    let what = with_refund(&format!("rest of {bill}"), amount);
    let rest = Payment { due: None, what, amount, currency: dispute.currency.clone(), deferred: true };
    [at_once, rest]
}

/// The provisional amount stands for all of the disputed month, so its late lines and corrections wait too.
fn deferred_correction(dispute: &BillingEvent, amount: Money) -> Payment {
    let what = with_refund(&format!("correction to the disputed {}, {}", dispute.period, dispute.point), amount);
    Payment { due: None, what, amount, currency: dispute.currency.clone(), deferred: true }
}

fn with_refund(what: &str, amount: Money) -> String {
    if amount < Money::ZERO { format!("{what}, to be refunded") } else { what.to_owned() }
}
