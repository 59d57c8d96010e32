//! Puts the values of columns such as `payers.1.customer` together into lists and records.

use super::target::{Step, dotted};
use serde_json::{Map, Value};
use std::collections::BTreeMap;
use std::collections::btree_map::Entry;

#[derive(Default)]
pub struct Parts(BTreeMap<Step, Part>);

enum Part {
    Whole(Value),
    Nested(Parts),
}

/// A list whose columns leave an item out.
pub struct Gap {
    pub path: Vec<Step>,
}

impl Parts {
    pub fn insert(&mut self, path: &[Step], value: Value) -> Result<(), String> {
        let given_twice = |depth: usize| {
            format!("`{}` is given both whole and in parts; leave one of them empty", dotted(&path[..=depth]))
        };
        let Some((last, leading)) = path.split_last() else { return Ok(()) };
        let mut parts = self;
        for (depth, step) in leading.iter().enumerate() {
            match parts.0.entry(step.clone()).or_insert_with(|| Part::Nested(Self::default())) {
                Part::Nested(inner) => parts = inner,
                Part::Whole(_) => return Err(given_twice(depth)),
            }
        }
        match parts.0.entry(last.clone()) {
            Entry::Vacant(place) => _ = place.insert(Part::Whole(value)),
            Entry::Occupied(_) => return Err(given_twice(leading.len())),
        }
        Ok(())
    }

    pub fn into_json(self) -> Result<Value, Gap> {
        let is_list = !self.0.is_empty() && self.0.keys().all(|step| matches!(step, Step::Item(_)));
        let mut fields = Map::new();
        for (index, (step, part)) in self.0.into_iter().enumerate() {
            let expected = Step::Item(index + 1);
            if is_list && step != expected {
                return Err(Gap { path: vec![expected] });
            }
            let value = match part {
                Part::Whole(value) => value,
                Part::Nested(parts) => parts.into_json().map_err(|gap| gap.under(&step))?,
            };
            fields.insert(step.to_string(), value);
        }
        Ok(if is_list { fields.into_values().collect() } else { fields.into() })
    }
}

impl Gap {
    fn under(mut self, step: &Step) -> Self {
        self.path.insert(0, step.clone());
        self
    }
}
