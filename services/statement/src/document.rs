//! The statement as a whole.

use crate::entry::{CarriedLine, Entry, UsedReading};
use crate::payments::{Payment, payments};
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
}

impl Statement {
    /// Each line's revisions must come in order. Other customers' events are passed over.
    pub fn new(customer: &str, period: Period, events: &[BillingEvent]) -> Self {
        let events: Vec<&BillingEvent> = events.iter().filter(|event| event.customer == customer).collect();
        let sections = Sections::of(period, &events);

        let lines = entries(&sections.lines);
        let corrections = entries(&sections.corrections);
        let advances = entries(&sections.advances);
        let next_advances = entries(&sections.next_advances);
        let later_corrections = entries(&sections.later_corrections);

        let billed: Vec<&Entry> = lines.iter().chain(&corrections).collect();
        let totals = totals(&billed, &advances);
        let payments = payments(advances.iter().chain(&next_advances), &billed, &totals);
        Self {
            customer: customer.to_owned(),
            period,
            lines,
            corrections,
            advances,
            totals,
            payments,
            later_corrections,
            readings: billed_readings(&sections),
        }
    }

    /// Whether nothing is billed for the period, on this statement or a later one.
    pub fn is_empty(&self) -> bool {
        self.totals.is_empty() && self.later_corrections.is_empty()
    }
}

fn entries(revisions: &[&BillingEvent]) -> Vec<Entry> {
    CarriedLine::all_of(revisions).iter().map(CarriedLine::entry).collect()
}

/// Each reading once, in order.
fn billed_readings(sections: &Sections<'_>) -> Vec<UsedReading> {
    let mut readings = BTreeSet::new();
    for revisions in [&sections.lines, &sections.corrections] {
        for line in CarriedLine::all_of(revisions) {
            readings.extend(line.readings());
        }
    }
    readings.into_iter().collect()
}
