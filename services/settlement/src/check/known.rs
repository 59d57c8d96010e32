//! The facts that `check` was given, beside the built-in ones.

use crate::facts::{Reference, Subject};
use meterflow_model::fact::FactKey;
use meterflow_model::invalid::unknown;
use meterflow_model::{Date, Fact, Invalid};
use std::collections::{BTreeMap, BTreeSet};

#[derive(Default)]
pub(super) struct Known {
    pub reference: Reference,
    /// For each key, the fact of the highest revision.
    facts: BTreeMap<FactKey, Fact>,
    types: BTreeSet<&'static str>,
}

impl Known {
    pub fn add(&mut self, fact: &Fact) -> Result<bool, Invalid> {
        if self.facts.get(&fact.key).is_some_and(|known| known.revision > fact.revision) {
            return Ok(false);
        }
        if fact.key.point.is_none() && !fact.key.is_command() {
            self.reference.insert(fact, 0)?;
        }
        self.types.insert(fact.key.kind);
        self.facts.insert(fact.key.clone(), fact.clone());
        Ok(true)
    }

    pub fn facts(&self) -> impl Iterator<Item = &Fact> {
        self.facts.values()
    }

    /// Files with no fact of a type say nothing of those that are published elsewhere.
    pub fn was_given_any(&self, type_name: &str) -> bool {
        self.types.contains(type_name)
    }

    pub fn has(&self, subject: Subject, name: &str) -> bool {
        self.reference.names(subject).any(|known| known == name)
    }

    /// The fault of a `tariff` that should be among the files, and is not in force on a day.
    pub fn lacking_tariff(&self, name: &str, date: Date) -> Option<Invalid> {
        if !self.was_given_any("tariff") || self.reference.tariff(name, date).is_some() {
            return None;
        }
        Some(self.not_in_force("tariff", Subject::Tariff, name, date))
    }

    pub fn not_in_force(&self, field: &str, subject: Subject, name: &str, date: Date) -> Invalid {
        if self.has(subject, name) {
            Invalid::field(field, format!("`{name}` has no version in force on {date}"))
        } else {
            Invalid::field(field, unknown(&field.replace('_', " "), name, self.reference.names(subject)))
        }
    }
}
