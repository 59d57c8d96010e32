//! The billing events that take a period from what was published to a new settlement.
//!
//! A line whose amount differs gets its next revision, a line that has gone is revised to 0, and a held line is left
//! as it is.

use meterflow_model::events::{BillingEvent, Explanation, id_segment};
use meterflow_model::{Calendar, Date, Fixed, Money, Time};
use meterflow_settlement::{Line, Settlement, Site};
use std::collections::BTreeMap;

pub(super) struct EventMaker<'a> {
    site: &'a Site<'a>,
    /// Why the period is settled.
    reason: &'a str,
    now: Time,
    today: Date,
}

/// The newest revision of each line, by the line's id.
type Published = BTreeMap<String, BillingEvent>;

impl<'a> EventMaker<'a> {
    pub fn new(site: &'a Site<'a>, calendar: Calendar, reason: &'a str, now: Time) -> Self {
        Self { site, reason, now, today: calendar.date(now) }
    }

    /// `earlier` are all events of the period so far, in order.
    pub fn differences(&self, earlier: Vec<BillingEvent>, settlement: &Settlement) -> Vec<BillingEvent> {
        let mut published = newest_revisions(earlier);
        let mut events = Vec::new();
        for line in &settlement.lines {
            let line_id = id_in_its_currency(line, &published);
            let previous = published.remove(&line_id);
            let previous_amount = previous.as_ref().map_or(Money::ZERO, |previous| previous.amount);
            if line.amount != previous_amount {
                events.push(numbered_after(previous.as_ref(), self.event(line_id, line)));
            }
        }
        // The lines that are left are not in the settlement.
        for previous in published.values() {
            if let Some(reason) = self.reason_to_withdraw(previous, settlement) {
                events.push(numbered_after(Some(previous), self.withdrawal(previous, reason)));
            }
        }
        events
    }

    /// `None` if the line stays as it is. A waiver overrides a hold.
    fn reason_to_withdraw(&self, previous: &BillingEvent, settlement: &Settlement) -> Option<String> {
        if previous.amount.is_zero() {
            return None;
        }
        if let Some(waiver) = self.site.facts.waiver(previous.period, &previous.code, &previous.customer) {
            return Some(format!("waived: {}", waiver.reason));
        }
        let is_held = settlement.holds.iter().any(|hold| hold.covers(&previous.customer, &previous.code));
        if is_held { None } else { Some(self.reason.to_owned()) }
    }

    /// Its id, revision and delta are left to [`numbered_after`].
    fn event(&self, line_id: String, line: &Line) -> BillingEvent {
        BillingEvent {
            id: String::new(),
            line: line_id,
            revision: 0,
            point: self.site.point.to_owned(),
            customer: line.customer.clone(),
            period: line.period,
            from: line.days.from,
            to: line.days.to,
            kind: line.kind,
            code: line.code.into(),
            quantity: line.quantity.as_ref().map(|(quantity, _)| *quantity),
            unit: line.quantity.as_ref().map(|(_, unit)| unit.clone()),
            unit_price: line.unit_price,
            currency: line.currency.clone(),
            amount: line.amount,
            delta: Money::ZERO,
            vat_percent: line.vat_percent,
            provisional: line.provisional,
            issued_at: self.now,
            due: line.due.or(line.payment_days.map(|days| self.today + days)),
            reason: self.reason.into(),
            explanation: line.explanation(),
        }
    }

    fn withdrawal(&self, previous: &BillingEvent, reason: String) -> BillingEvent {
        let note = format!("The line is withdrawn ({reason}). Revision {} explains what it was.", previous.revision);
        let explanation = Explanation {
            terms: previous.explanation.terms.clone(),
            clause: previous.explanation.clause.clone(),
            formula: "0".into(),
            notes: vec![note],
            ..Explanation::default()
        };
        BillingEvent {
            amount: Money::ZERO,
            quantity: previous.quantity.map(|_| Fixed::ZERO),
            provisional: false,
            issued_at: self.now,
            due: None,
            reason,
            explanation,
            ..previous.clone()
        }
    }
}

fn newest_revisions(events: Vec<BillingEvent>) -> Published {
    let mut newest = Published::new();
    for event in events {
        debug_assert!(follows(newest.get(&event.line), &event), "{} does not follow the revision before it", event.id);
        newest.insert(event.line.clone(), event);
    }
    newest
}

/// Whether an event has the next revision of its line, and a delta that leads to its amount.
fn follows(previous: Option<&BillingEvent>, event: &BillingEvent) -> bool {
    match previous {
        Some(previous) => event.revision == previous.revision + 1 && event.amount == previous.amount + event.delta,
        None => event.revision == 1 && event.amount == event.delta,
    }
}

/// Amounts in two currencies cannot be subtracted, so a line that changes its currency becomes another line.
fn id_in_its_currency(line: &Line, published: &Published) -> String {
    match published.get(&line.id) {
        Some(event) if event.currency != line.currency => format!("{}/{}", line.id, id_segment(&line.currency)),
        _ => line.id.clone(),
    }
}

/// Makes an event the next revision of its line.
fn numbered_after(previous: Option<&BillingEvent>, event: BillingEvent) -> BillingEvent {
    let revision = previous.map_or(1, |previous| previous.revision + 1);
    let previous_amount = previous.map_or(Money::ZERO, |previous| previous.amount);
    BillingEvent { id: format!("{}#{revision}", event.line), revision, delta: event.amount - previous_amount, ..event }
}
