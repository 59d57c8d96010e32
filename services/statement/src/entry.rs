//! A line on a statement, made of those of its revisions that the statement carries.

use crate::sections::own_month;
use meterflow_model::events::{BillingEvent, CitedReading, LineKind};
use meterflow_model::{Date, Fixed, Money, Period};
use serde::Serialize;
use std::collections::BTreeMap;

/// What a statement bills on one line. All but `amount` is as the newest of its revisions there has it.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct Entry {
    pub line: String,
    pub revision: i32,
    pub point: String,
    pub period: Period,
    pub code: String,
    pub kind: LineKind,
    pub quantity: Option<Fixed>,
    pub unit: Option<String>,
    pub unit_price: Option<Fixed>,
    pub amount: Money,
    pub currency: String,
    pub vat_percent: Option<Fixed>,
    pub provisional: bool,
    pub due: Option<Date>,
    pub clause: String,
    pub reason: String,
}

/// A reading that an entry rests on.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct UsedReading {
    pub point: String,
    #[serde(flatten)]
    pub reading: CitedReading,
}

/// One line's revisions in one section of a statement.
pub struct CarriedLine<'a> {
    newest: &'a BillingEvent,
    sum_of_deltas: Money,
}

impl<'a> CarriedLine<'a> {
    /// Joins the revisions of each line, and leaves out a line whose revisions cancel out. The lines come by point,
    /// then by period, then by id.
    pub fn all_of(revisions: &[&'a BillingEvent]) -> Vec<Self> {
        let mut by_id = BTreeMap::new();
        for &revision in revisions {
            let line = by_id.entry(&revision.line).or_insert(Self { newest: revision, sum_of_deltas: Money::ZERO });
            line.newest = revision;
            line.sum_of_deltas = line.sum_of_deltas + revision.delta;
        }
        let mut lines: Vec<Self> = by_id.into_values().collect();
        lines.retain(|line| !line.sum_of_deltas.is_zero());
        lines.sort_by_key(|&Self { newest, .. }| (&newest.point, own_month(newest.period), newest.period));
        lines
    }

    pub fn entry(&self) -> Entry {
        let newest = self.newest;
        let mut entry = Entry {
            line: newest.line.clone(),
            revision: newest.revision,
            point: newest.point.clone(),
            period: newest.period,
            code: newest.code.clone(),
            kind: newest.kind,
            quantity: None,
            unit: None,
            unit_price: None,
            amount: self.sum_of_deltas,
            currency: newest.currency.clone(),
            vat_percent: newest.vat_percent,
            provisional: newest.provisional,
            due: newest.due,
            clause: format!("{}, {}", newest.explanation.terms, newest.explanation.clause),
            reason: newest.reason.clone(),
        };
        // The quantity is the whole line's, and would not multiply out to a part of its amount.
        let bills_the_whole_line = entry.amount == newest.amount;
        if bills_the_whole_line {
            entry.quantity = newest.quantity;
            entry.unit = newest.unit.clone();
            entry.unit_price = newest.unit_price;
        }
        entry
    }

    pub fn readings(&self) -> impl Iterator<Item = UsedReading> {
        let cited = &self.newest.explanation.readings;
        cited.iter().map(|reading| UsedReading { point: self.newest.point.clone(), reading: reading.clone() })
    }
}
