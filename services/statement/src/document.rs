//! The statement as a whole.

use crate::entry::{CarriedLine, Entry, UsedReading};
use crate::held::{Completeness, HeldLine};
use crate::payments::{Payable, Payment};
use crate::revision::revisions;
use crate::sections::Sections;
use crate::totals::{Total, totals};
use meterflow_model::Period;
use meterflow_model::events::BillingEvent;
use serde::Serialize;
use std::collections::BTreeSet;

/// A customer's month or year.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct Statement {
    pub customer: String,
    pub period: Period,
    pub lines: Vec<Entry>,
    /// Changes to earlier periods.
    pub corrections: Vec<Entry>,
    /// They include VAT, and are set off.
    pub advances: Vec<Entry>,
    /// One for each currency.
    pub totals: Vec<Total>,
    pub payments: Vec<Payment>,
    /// Changes to this period's lines. Carried by later statements, and not in the totals.
    pub later_corrections: Vec<Entry>,
    pub readings: Vec<UsedReading>,
    /// The provisional amounts of this period's open disputes, with VAT. They change the payments, and no total.
    pub disputes: Vec<Entry>,
    /// The period's lines that are held now.
    pub held: Vec<HeldLine>,
    pub completeness: Completeness,
}

impl Statement {
    /// Each line's revisions must come in order. Other customers' events are passed over.
    ///
    /// Events do not tell whether it is complete. [`Self::with_held`] does.
    pub fn new(customer: &str, period: Period, events: &[BillingEvent]) -> Self {
        let events: Vec<&BillingEvent> = events.iter().filter(|event| event.customer == customer).collect();
        let revisions = revisions(&events);
        let sections = Sections::of(period, &revisions);

        let lines = CarriedLine::all_of(&sections.lines);
        let corrections = CarriedLine::all_of(&sections.corrections);
        let advances = CarriedLine::all_of(&sections.advances);
        let next_advances = CarriedLine::all_of(&sections.next_advances);
        let disputes = CarriedLine::all_of(&sections.disputes);
        let other_disputes = CarriedLine::all_of(&sections.other_disputes);

        let billed: Vec<_> = lines.iter().chain(&corrections).collect();
        let set_off: Vec<_> = advances.iter().collect();
        let totals = totals(&billed, &set_off);
        let payable = Payable {
            billed: &billed,
            advances: &set_off,
            next_advances: &next_advances,
            disputes: &disputes,
            other_disputes: &other_disputes,
        };
        Self {
            customer: customer.to_owned(),
            period,
            lines: entries(&lines),
            corrections: entries(&corrections),
            advances: entries(&advances),
            payments: payable.payments(&totals),
            totals,
            later_corrections: entries(&CarriedLine::all_of(&sections.later_corrections)),
            readings: readings(&billed),
            disputes: entries(&disputes),
            held: Vec::new(),
            completeness: Completeness::Unknown,
        }
    }

    /// `held` are all the customer's held lines. Those of other periods are passed over.
    pub fn with_held(self, mut held: Vec<HeldLine>) -> Self {
        held.retain(|line| line.months.iter().any(|month| self.period.has(*month)));
        held.sort();
        held.dedup();
        let completeness = if held.is_empty() { Completeness::Complete } else { Completeness::Incomplete };
        Self { held, completeness, ..self }
    }

    /// Whether nothing is billed for the period, on this statement or a later one, and nothing is held or disputed.
    pub fn is_empty(&self) -> bool {
        self.totals.is_empty() && self.later_corrections.is_empty() && self.held.is_empty() && self.disputes.is_empty()
    }
}

fn entries(lines: &[CarriedLine<'_>]) -> Vec<Entry> {
    lines.iter().map(CarriedLine::entry).collect()
}

/// Each reading once, in order.
fn readings(billed: &[&CarriedLine<'_>]) -> Vec<UsedReading> {
    let readings: BTreeSet<UsedReading> = billed.iter().flat_map(|line| line.readings()).collect();
    readings.into_iter().collect()
}
