//! A customer's held lines, from an engine's state or from a stream of its records.

use crate::storage::billing::SettledPeriods;
use crate::storage::{Key, Meta, StoreError, facts, point_of_key};
use meterflow_model::Date;
use meterflow_settlement::{Hold, PointFacts};
use meterflow_statement::HeldLine;
use std::collections::BTreeMap;

pub(super) fn at_point(
    point: &str,
    holds: &[Hold],
    facts: &PointFacts,
    customer: &str,
    closed_until: Date,
) -> Vec<HeldLine> {
    holds.iter().filter_map(|hold| hold.for_statements(point, facts, customer, closed_until)).collect()
}

/// Reads one partition's records, as its changelog has them, and keeps only what bears on one customer's held lines.
pub struct HeldLineFinder<'a> {
    customer: &'a str,
    closed_until: Option<Date>,
    /// Of the points that have any.
    holds: BTreeMap<String, Vec<Hold>>,
    /// Of the points at which the customer has a contract.
    facts: BTreeMap<String, PointFacts>,
}

impl<'a> HeldLineFinder<'a> {
    pub fn new(customer: &'a str) -> Self {
        Self { customer, closed_until: None, holds: BTreeMap::new(), facts: BTreeMap::new() }
    }

    /// A later record replaces an earlier one with its key, and an empty one deletes it.
    pub fn read(&mut self, key: &[u8], value: &[u8]) -> Result<(), StoreError> {
        if key == Key::Meta.to_bytes() {
            self.closed_until = Some(Meta::closed_until_in(value)?);
        }
        let Some(point) = point_of_key(key) else { return Ok(()) };
        if key == (Key::SettledPeriods { point }).to_bytes() {
            self.read_holds(point, value)?;
        } else if key == (Key::Facts { point }).to_bytes() {
            self.read_facts(point, value)?;
        }
        Ok(())
    }

    fn read_holds(&mut self, point: &str, value: &[u8]) -> Result<(), StoreError> {
        self.holds.remove(point);
        if value.is_empty() {
            return Ok(());
        }
        let settled: SettledPeriods =
            serde_json::from_slice(value).map_err(|_| Key::SettledPeriods { point }.unreadable())?;
        let holds = settled.into_holds();
        if !holds.is_empty() {
            self.holds.insert(point.to_owned(), holds);
        }
        Ok(())
    }

    fn read_facts(&mut self, point: &str, value: &[u8]) -> Result<(), StoreError> {
        self.facts.remove(point);
        let facts = facts::decode_point_facts(value).ok_or_else(|| Key::Facts { point }.unreadable())?;
        if facts.contracts().iter().any(|(contract, _)| contract.has_customer(self.customer)) {
            self.facts.insert(point.to_owned(), facts);
        }
        Ok(())
    }

    /// `None` if the records were of no state.
    pub fn finish(self) -> Option<Vec<HeldLine>> {
        let closed_until = self.closed_until?;
        let no_facts = PointFacts::default();
        let mut held = Vec::new();
        for (point, holds) in &self.holds {
            let facts = self.facts.get(point).unwrap_or(&no_facts);
            held.extend(at_point(point, holds, facts, self.customer, closed_until));
        }
        Some(held)
    }
}
