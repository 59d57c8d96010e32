//! The one path of every revision: settle a stale period again, and publish how it differs from what was published.

use crate::months::Months;
use crate::point::cause;
use crate::round::Findings;
use crate::store::{State, StoreError};
use crate::{Output, keys};
use meterflow_model::events::{BillingEvent, Explanation, Signal, SignalKind, segment};
use meterflow_model::fact::TYPES;
use meterflow_model::{Date, Fixed, Money, Time};
use meterflow_settlement::{Dependencies, Hold, Line, Meters, Reference, Settlement, Site, Unit};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

/// What is known of a point's settled periods. Their events are stored one by one beside it.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(crate) struct Book {
    /// The version of the reference as of which every page is right.
    reference_version: i64,
    pub pages: Vec<Page>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Page {
    pub unit: Unit,
    dependencies: Dependencies,
    events: u32,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub holds: Vec<Hold>,
    /// The ids of the notices that stand.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    notices: Vec<String>,
}

pub(crate) struct Ledger<'a> {
    pub months: &'a Months<'a>,
    pub site: &'a Site<'a>,
    pub reference: &'a Reference,
    pub reference_version: i64,
    pub resettle_version: i64,
    pub closed_until: Date,
    pub now: Time,
    /// New terms would meter months whose readings are gone.
    pub lacks_readings: bool,
}

/// Whether a point was last settled before a version of the reference.
pub(crate) fn settled_before(state: &State, point: &str, version: i64) -> Result<bool, StoreError> {
    let book: Option<Book> = state.get_json(&keys::of(keys::BOOK, point))?;
    Ok(book.is_some_and(|book| book.reference_version < version))
}

pub(crate) fn read_events(state: &State, prefix: &[u8]) -> Result<Vec<BillingEvent>, StoreError> {
    let mut events = Vec::new();
    state.each(prefix, |_, json| serde_json::from_slice(json).ok().map(|event| events.push(event)))?;
    Ok(events)
}

impl Ledger<'_> {
    pub fn run(&self, findings: &mut Findings) -> Result<(), StoreError> {
        let (point, calendar) = (self.months.point, self.months.setup.calendar);
        let key = keys::of(keys::BOOK, &point.id);
        let book: Book = self.months.state.get_json(&key)?.unwrap_or_default();
        let mut pages: BTreeMap<_, _> =
            book.pages.into_iter().map(|page| ((page.unit.days().to, page.unit), Some(page))).collect();
        for unit in self.site.units(point.read().map(|read| calendar.days(read)), self.closed_until) {
            pages.entry((unit.days().to, unit)).or_default();
        }
        let (mut kept, mut settled_any) = (Vec::with_capacity(pages.len()), false);
        for ((_, unit), page) in pages {
            let reasons = page.as_ref().map_or(vec![CLOSED.into()], |page| self.reasons(page, book.reference_version));
            settled_any |= !reasons.is_empty();
            let page = page.unwrap_or(Page {
                unit,
                dependencies: Dependencies::default(),
                events: 0,
                holds: vec![],
                notices: vec![],
            });
            if reasons.iter().any(|reason| reason == RESETTLED) {
                findings.outputs.extend(self.summary_kept(unit).map(|signal| Output::Signal(Box::new(signal))));
            }
            kept.push(if reasons.is_empty() { page } else { self.revise(page, &reasons.join("; "), findings)? });
        }
        if settled_any {
            let reaches = kept.iter().filter_map(|page| page.dependencies.readings).map(|readings| readings.to);
            findings.book =
                Some((reaches.max().unwrap_or(Time::MIN), kept.iter().map(|page| page.holds.len() as u32).sum()));
            findings.write(key, &Book { reference_version: self.reference_version, pages: kept })?;
        }
        Ok(())
    }

    /// Why a page may be wrong now. None, if it is not.
    fn reasons(&self, page: &Page, version: i64) -> Vec<String> {
        let (point, needs, mut reasons) = (self.months.point, &page.dependencies, Vec::new());
        let mut changed = point.channels.iter().filter_map(|channel| channel.changed).chain(self.months.rerouted());
        if needs.readings.is_some_and(|read| {
            point.causes & cause::NEW_REGISTER != 0 || changed.any(|changed| changed.overlaps(read))
        }) {
            reasons.push(
                if point.causes & cause::CORRECTED_READING != 0 { "corrected readings" } else { "late readings" }
                    .to_owned(),
            );
        }
        let facts = TYPES.iter().enumerate().filter(|(bit, _)| point.causes & cause::FACTS & 1 << bit != 0);
        reasons.extend(facts.map(|(_, (kind, _))| format!("a new, corrected or withdrawn {}", kind.replace('_', " "))));
        for (subject, name, days) in &needs.references {
            if self.reference.changed_since(version, *subject, name, *days) {
                reasons.push(format!("new or corrected {} `{name}`", subject.name().replace('_', " ")));
            }
        }
        if version < self.resettle_version {
            reasons.push(RESETTLED.into());
        }
        if needs.next_close.is_some_and(|close| close <= self.closed_until) {
            reasons.push(if page.events == 0 {
                CLOSED.into()
            } else {
                format!("the close until {}", self.closed_until)
            });
        }
        reasons
    }

    fn revise(&self, mut page: Page, reason: &str, findings: &mut Findings) -> Result<Page, StoreError> {
        let point = &*self.months.point.id;
        let settlement = self.settle(page.unit);
        let earlier = if page.events == 0 {
            Vec::new()
        } else {
            read_events(self.months.state, &keys::events(point, page.unit))?
        };
        let mut published: BTreeMap<String, BillingEvent> =
            earlier.into_iter().map(|event| (event.line.clone(), event)).collect();
        let mut events = Vec::new();
        for line in &settlement.lines {
            // Amounts in two currencies cannot be subtracted, so another currency is another line.
            let same_currency = published.get(&line.id).is_none_or(|event| event.currency == line.currency);
            let id = if same_currency { line.id.clone() } else { format!("{}/{}", line.id, segment(&line.currency)) };
            let previous = published.remove(&id);
            if line.amount != previous.as_ref().map_or(Money::ZERO, |event| event.amount) {
                events.push(self.following(previous.as_ref(), self.event(id, line, reason)));
            }
        }
        for previous in published.values().filter(|event| !event.amount.is_zero()) {
            let waiver = self.site.facts.waiver(previous.period, &previous.code, &previous.customer);
            if waiver.is_some() || !settlement.holds.iter().any(|hold| hold.covers(&previous.customer, &previous.code))
            {
                let reason = waiver.map_or(reason.to_owned(), |waiver| format!("waived: {}", waiver.reason));
                events.push(self.following(Some(previous), self.withdrawal(previous, reason)));
            }
        }
        for customer in events.iter().map(|event| event.customer.as_str()).collect::<std::collections::BTreeSet<_>>() {
            let key = keys::under(keys::CUSTOMER, &[customer, point]);
            if self.months.state.get(&key)?.is_none() {
                findings.write(key, &true)?;
            }
        }
        for event in events {
            findings.write(keys::event(point, page.unit, page.events), &event)?;
            findings.outputs.push(Output::Billing(Box::new(event)));
            page.events += 1;
        }
        self.signal(&mut page, &settlement, findings);
        Ok(Page { dependencies: settlement.dependencies, holds: settlement.holds, ..page })
    }

    /// A month whose readings were dropped before peaks needed proof cannot be examined, and must not seem to be.
    fn summary_kept(&self, unit: Unit) -> Option<Signal> {
        let Unit::Month(month) = unit else { return None };
        let interval = self.months.setup.calendar.interval(month.days());
        if interval.to > self.months.point.sealed_until || self.months.month(month).0.is_examined {
            return None;
        }
        let message = format!(
            "{month} is settled from the summary that an earlier version made: its readings are dropped, so its \
             peaks and quantities are not examined again"
        );
        let signal = Signal::new(SignalKind::SummaryKept, &self.months.point.id, interval.from, message);
        Some(Signal { to: Some(interval.to), period: Some(unit), ..signal }.raised(self.now))
    }

    /// A fault in a rule holds this point's period, and no other.
    fn settle(&self, unit: Unit) -> Settlement {
        if self.lacks_readings && self.months.setup.calendar.start(unit.days().from) < self.months.point.sealed_until {
            return Settlement::held(
                unit,
                self.closed_until,
                "its raw readings, which are dropped: the new terms would meter them otherwise",
            );
        }
        std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| self.site.settle(unit)))
            .unwrap_or_else(|_| Settlement::held(unit, self.closed_until, BUG))
    }

    fn event(&self, id: String, line: &Line, reason: &str) -> BillingEvent {
        let today = self.months.setup.calendar.date(self.now);
        BillingEvent {
            id: String::new(),
            line: id,
            revision: 1,
            point: self.months.point.id.to_string(),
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
            delta: line.amount,
            vat_percent: line.vat_percent,
            provisional: line.provisional,
            issued_at: self.now,
            due: line.due.or(line.payment_days.map(|days| today + days)),
            reason: reason.into(),
            explanation: line.explanation(),
        }
    }

    fn withdrawal(&self, previous: &BillingEvent, reason: String) -> BillingEvent {
        let Explanation { terms, clause, .. } = previous.explanation.clone();
        let notes =
            vec![format!("The line is withdrawn ({reason}). Revision {} explains what it was.", previous.revision)];
        let explanation = Explanation { terms, clause, formula: "0".into(), notes, ..Explanation::default() };
        let quantity = previous.quantity.map(|_| Fixed::ZERO);
        BillingEvent {
            amount: Money::ZERO,
            quantity,
            provisional: false,
            issued_at: self.now,
            due: None,
            reason,
            explanation,
            ..previous.clone()
        }
    }

    fn following(&self, previous: Option<&BillingEvent>, event: BillingEvent) -> BillingEvent {
        let (revision, before) = previous.map_or((1, Money::ZERO), |previous| (previous.revision + 1, previous.amount));
        BillingEvent { id: format!("{}#{revision}", event.line), revision, delta: event.amount - before, ..event }
    }

    fn signal(&self, page: &mut Page, settlement: &Settlement, findings: &mut Findings) {
        let same_lines = |a: &Hold, b: &Hold| a.customer == b.customer && a.codes == b.codes;
        let about = |kind, hold: &Hold, verb: &str| {
            let code = hold.codes.first().map_or("every line", String::as_str);
            let message = format!("{code} for {} {verb} {}", hold.period, hold.missing);
            let signal = Signal::new(kind, &self.months.point.id, self.now, message)
                .coded(hold.codes.first().map_or("all", String::as_str));
            let signal = Signal { period: Some(hold.period), ..signal }.raised(self.now);
            Signal { id: format!("{}/{}", signal.id, hold.period), ..signal }
        };
        let held = settlement
            .holds
            .iter()
            .filter(|hold| !page.holds.contains(hold))
            .map(|hold| about(SignalKind::LineHeld, hold, "is held; it lacks"));
        let released = page.holds.iter().filter(|hold| !settlement.holds.iter().any(|still| same_lines(still, hold)));
        let mut signals: Vec<Signal> =
            held.chain(released.map(|hold| about(SignalKind::LineReleased, hold, "is released; it lacked"))).collect();
        let notices: Vec<Signal> = settlement
            .notices
            .iter()
            .map(|notice| Signal { period: Some(page.unit), ..notice.clone() }.raised(self.now))
            .collect();
        let known = std::mem::replace(&mut page.notices, notices.iter().map(|notice| notice.id.clone()).collect());
        signals.extend(notices.into_iter().filter(|notice| !known.contains(&notice.id)));
        findings.outputs.extend(signals.into_iter().map(|signal| Output::Signal(Box::new(signal))));
    }
}

pub(crate) const BUG: &str = "a working rule: settling failed, which is a bug in meterflow";
const RESETTLED: &str = "it was settled again on request, under the present rules";
const CLOSED: &str = "the period closed";
