//! A line on a statement, made of those of its revisions that the statement carries.

use crate::bases::{Bases, Rate};
use crate::revision::Revision;
use meterflow_model::events::{BillingEvent, CitedReading, LineKind};
use meterflow_model::{Date, Fixed, Money, Period};
use serde::Serialize;

/// What a statement bills on one line. All but `amount` and `rerated` is as the newest of its revisions there has it.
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
    /// What earlier statements billed on this line at other VAT rates. This one moves it to `vat_percent`.
    pub rerated: Vec<Rerated>,
}

/// An amount without VAT, and the rate at which it was billed.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct Rerated {
    pub amount: Money,
    pub vat_percent: Option<Fixed>,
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
    pub newest: &'a BillingEvent,
    /// The revision before the first of them.
    before: Option<&'a BillingEvent>,
    pub change: Bases,
}

impl<'a> CarriedLine<'a> {
    /// Joins the revisions of each line, and leaves out a line whose revisions cancel out. The lines come by point,
    /// then by period, then by id.
    pub fn all_of(revisions: &[&Revision<'a>]) -> Vec<Self> {
        let by_line = revisions.chunk_by(|one, next| one.event.line == next.event.line);
        let mut lines: Vec<Self> = by_line.filter_map(Self::of).filter(Self::changes_anything).collect();
        lines.sort_by_key(|&Self { newest, .. }| (&newest.point, newest.period.last_month(), newest.period));
        lines
    }

    fn of(revisions: &[&Revision<'a>]) -> Option<Self> {
        let newest = revisions.last()?.event;
        let mut change = Bases::default();
        for revision in revisions {
            change.add(&revision.change);
        }
        // An advance includes its VAT. A revision that names no statement keeps the VAT that it was billed with.
        if newest.kind == LineKind::Advance || newest.placement().is_none() {
            change = Bases::one(Rate::of(newest), change.net());
        }
        Some(Self { newest, before: revisions.first()?.previous, change })
    }

    fn changes_anything(&self) -> bool {
        let is_marked_otherwise = self.before.is_some_and(|before| before.provisional != self.newest.provisional);
        self.change.iter().next().is_some() || is_marked_otherwise
    }

    pub fn amount(&self) -> Money {
        self.change.net()
    }

    fn rerated(&self) -> Vec<Rerated> {
        let at_other_rates = self.change.iter().filter(|(rate, _)| rate.percent() != self.newest.vat_percent);
        at_other_rates.map(|(rate, change)| Rerated { amount: -change, vat_percent: rate.percent() }).collect()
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
            amount: self.amount(),
            currency: newest.currency.clone(),
            vat_percent: newest.vat_percent,
            provisional: newest.provisional,
            due: newest.due,
            clause: format!("{}, {}", newest.explanation.terms, newest.explanation.clause),
            reason: newest.reason.clone(),
            rerated: self.rerated(),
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
