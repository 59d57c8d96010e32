//! The billing events that take a period from what was published to a new settlement.
//!
//! A line gets its next revision when its amount, its VAT rate or `provisional` differs, and an advance also when
//! it is due on another day or another month is to set it off. A line that has gone is revised to 0, and a held line is left as it is.

use super::placement::Placer;
use meterflow_model::events::{BillingEvent, DISPUTE_PROVISIONAL, Explanation, LineKind, id_segment};
use meterflow_model::{Calendar, Date, Fixed, Money, Time};
use meterflow_settlement::{Line, Settlement, Site};
use std::collections::BTreeMap;

pub(super) struct EventMaker<'a> {
    site: &'a Site<'a>,
    placer: &'a Placer<'a>,
    /// Why the period is settled.
    reason: &'a str,
    now: Time,
    today: Date,
}

/// The newest revision of each line, by the line's id.
type Published<'a> = BTreeMap<&'a str, &'a BillingEvent>;

impl<'a> EventMaker<'a> {
    pub fn new(site: &'a Site<'a>, placer: &'a Placer<'a>, calendar: Calendar, reason: &'a str, now: Time) -> Self {
        Self { site, placer, reason, now, today: calendar.date(now) }
    }

    /// `earlier` are all events of the period so far, in order.
    pub fn differences(&self, earlier: &[BillingEvent], settlement: &Settlement) -> Vec<BillingEvent> {
        let mut published = newest_revisions(earlier);
        let held = held_lines(&published, settlement);
        let mut events = Vec::new();
        for line in &settlement.lines {
            let line_id = id_in_its_currency(line, &published);
            let previous = published.remove(line_id.as_str());
            if previous.is_none() && held.iter().any(|whole| is_cut_from(line, whole)) {
                continue;
            }
            let placement = self.placer.place(line, previous);
            let reason = if is_booked_otherwise(line, previous) {
                self.reason.to_owned()
            } else if previous.is_some_and(|newest| lacks_correction_of_vat(newest, earlier)) {
                format!("the VAT of its earlier amount is corrected ({})", self.reason)
            } else if line.kind == LineKind::Advance && !line.amount.is_zero() && placement.moved_from.is_some() {
                format!("its set-off moves to {} ({})", placement.month, self.reason)
            } else {
                continue;
            };
            let event = self.event(line_id, line, self.due(line, earlier), reason);
            events.push(numbered_after(previous, event.placed(placement)));
        }
        // The lines that are left are not in the settlement.
        for previous in published.values() {
            if let Some(reason) = self.reason_to_withdraw(previous, settlement) {
                let withdrawal = self.withdrawal(previous, reason).placed(self.placer.place_withdrawal(previous));
                events.push(numbered_after(Some(previous), withdrawal));
            }
        }
        events
    }

    /// `None` if the line stays as it is. A waiver overrides a hold.
    fn reason_to_withdraw(&self, previous: &BillingEvent, settlement: &Settlement) -> Option<String> {
        if previous.amount.is_zero() {
            return None;
        }
        if let Some(waiver) = self.site.facts.waiver_of(previous) {
            return Some(format!("waived: {}", waiver.reason));
        }
        if is_held(previous, settlement) { None } else { Some(self.reason.to_owned()) }
    }

    /// What is paid during a dispute is due when the disputed month first was.
    fn due(&self, line: &Line, earlier: &[BillingEvent]) -> Option<Date> {
        if line.due.is_some() {
            return line.due;
        }
        if line.code == DISPUTE_PROVISIONAL
            && let Some(first) = earlier.iter().find(|event| event.customer == line.customer && event.kind != line.kind)
        {
            return first.due;
        }
        line.payment_days.map(|days| self.today + days)
    }

    /// Its id, revision and delta are left to [`numbered_after`].
    fn event(&self, line_id: String, line: &Line, due: Option<Date>, reason: String) -> BillingEvent {
        let event = BillingEvent {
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
            due,
            reason,
            explanation: line.explanation(),
        };
        if line.is_free_of_vat { event.freed_of_vat() } else { event }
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

fn is_held(event: &BillingEvent, settlement: &Settlement) -> bool {
    settlement.holds.iter().any(|hold| hold.covers(&event.customer, &event.code))
}

/// The published lines that keep their amounts, though the settlement lacks them.
fn held_lines<'e>(published: &Published<'e>, settlement: &Settlement) -> Vec<&'e BillingEvent> {
    let is_lacking = |event: &BillingEvent| settlement.lines.iter().all(|line| line.id != event.line);
    let standing = published.values().copied().filter(|event| !event.amount.is_zero());
    standing.filter(|event| is_held(event, settlement) && is_lacking(event)).collect()
}

/// Where a month is cut anew and its first part is held, the old line still bills all the days. A line for the later
/// part would bill them twice.
fn is_cut_from(line: &Line, whole: &BillingEvent) -> bool {
    let is_same_charge = line.customer == whole.customer && line.code == whole.code && line.period == whole.period;
    is_same_charge && whole.from < line.days.from && line.days.from < whole.to
}

/// A line of 0.00 books nothing, whatever its rate and its mark.
fn is_booked_otherwise(line: &Line, previous: Option<&BillingEvent>) -> bool {
    let Some(previous) = previous else { return !line.amount.is_zero() };
    let is_marked_otherwise = line.vat_percent != previous.vat_percent || line.provisional != previous.provisional;
    // Any other line's due date follows from the day on which it goes out.
    let is_due_otherwise = line.due.is_some() && line.due != previous.due;
    line.amount != previous.amount || ((is_marked_otherwise || is_due_otherwise) && !line.amount.is_zero())
}

/// Format 1 billed a revision's delta alone, so a new rate never reached the earlier amount. Its events name no
/// statement. Any next revision makes up for that.
fn lacks_correction_of_vat(newest: &BillingEvent, earlier: &[BillingEvent]) -> bool {
    let has_another_rate = |event: &BillingEvent| event.line == newest.line && event.vat_percent != newest.vat_percent;
    newest.kind != LineKind::Advance && newest.placement().is_none() && earlier.iter().any(has_another_rate)
}

fn newest_revisions(events: &[BillingEvent]) -> Published<'_> {
    let mut newest = Published::new();
    for event in events {
        debug_assert!(
            follows(newest.get(event.line.as_str()).copied(), event),
            "{} does not follow the revision before it",
            event.id
        );
        newest.insert(&event.line, event);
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
fn id_in_its_currency(line: &Line, published: &Published<'_>) -> String {
    match published.get(line.id.as_str()) {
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

#[cfg(test)]
mod tests {
    use super::*;
    use meterflow_model::Month;
    use meterflow_model::events::Placement;

    fn at_rate(percent: &str) -> BillingEvent {
        let event = serde_json::json!({
            "id": "", "line": "P/C/2017-01/energy", "revision": 1, "point": "P", "customer": "C", "period": "2017-01",
            "from": "2017-01-01", "to": "2017-02-01", "kind": "charge", "code": "energy", "currency": "CZK",
            "amount": "1.00", "delta": "1.00", "vat_percent": percent, "provisional": false,
            "issued_at": "2017-02-01T00:00:00Z", "reason": "", "explanation": Explanation::default(),
        });
        serde_json::from_value(event).unwrap()
    }

    #[test]
    fn a_rate_that_format_1_changed_is_made_up_for_once() {
        let history = [at_rate("21"), at_rate("15")];
        assert!(lacks_correction_of_vat(&history[1], &history));
        assert!(!lacks_correction_of_vat(&history[1], &history[1..]));
        let made_up = at_rate("15").placed(Placement { month: Month::new(2017, 3), corrects: None, moved_from: None });
        assert!(!lacks_correction_of_vat(&made_up, &history));
    }
}
