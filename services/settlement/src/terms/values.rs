//! The types in which a rule gets its constants.
//!
//! Each `read` takes a value that has passed its check, and gives `None` only for one of another shape.

use super::range::{ConstantSpec, number_in};
use crate::calc::Calc;
use meterflow_model::contract::{ConstantValue, Medium};
use meterflow_model::{Exact, Month};
use std::collections::BTreeMap;
use std::str::FromStr;

/// A constant's value, and where it was agreed.
pub(super) struct Agreed<'a> {
    pub spec: &'a ConstantSpec,
    pub value: &'a ConstantValue,
    /// A clause of the terms, or "the contract".
    pub source: &'a str,
}

impl Agreed<'_> {
    fn about(&self) -> String {
        format!("{} ({})", self.spec.about, self.source)
    }

    fn items(&self) -> Option<&[ConstantValue]> {
        match self.value {
            ConstantValue::List(items) => Some(items),
            _ => None,
        }
    }

    fn entries(&self) -> Option<&BTreeMap<String, ConstantValue>> {
        match self.value {
            ConstantValue::Table(entries) => Some(entries),
            _ => None,
        }
    }
}

pub(super) fn read_number(agreed: &Agreed<'_>) -> Option<Calc> {
    Some(Calc::given(agreed.spec.name, number_in(agreed.value)?, agreed.spec.unit, agreed.about()))
}

pub(super) fn read_count(agreed: &Agreed<'_>) -> Option<i32> {
    whole_number_in(agreed.value)
}

pub(super) fn read_choice<T: FromStr>(agreed: &Agreed<'_>) -> Option<T> {
    match agreed.value {
        ConstantValue::Word(word) => word.parse().ok(),
        _ => None,
    }
}

fn whole_number_in<T: TryFrom<i128>>(value: &ConstantValue) -> Option<T> {
    number_in(value)?.scaled(0)?.try_into().ok()
}

/// Some months of the year.
pub(crate) struct Months(Vec<u32>);

impl Months {
    pub(super) fn read(agreed: &Agreed<'_>) -> Option<Self> {
        agreed.items()?.iter().map(whole_number_in).collect::<Option<_>>().map(Self)
    }

    pub fn contains(&self, month: Month) -> bool {
        self.0.contains(&month.number())
    }

    pub fn count(&self) -> i64 {
        self.0.len() as i64
    }
}

/// A number for each month of the year.
pub(crate) struct ByMonth {
    spec: ConstantSpec,
    about: String,
    from_january: [Exact; 12],
}

impl ByMonth {
    pub(super) fn read(agreed: &Agreed<'_>) -> Option<Self> {
        let numbers: Vec<Exact> = agreed.items()?.iter().map(number_in).collect::<Option<_>>()?;
        Some(Self { spec: *agreed.spec, about: agreed.about(), from_january: numbers.try_into().ok()? })
    }

    pub fn of(&self, month: Month) -> Calc {
        let number = self.from_january[month.number() as usize - 1].clone();
        Calc::given(self.spec.name, number, self.spec.unit, self.about.clone())
    }
}

pub(crate) struct Words(Vec<String>);

impl Words {
    pub(super) fn read(agreed: &Agreed<'_>) -> Option<Self> {
        Some(Self(agreed.items()?.iter().map(ConstantValue::to_string).collect()))
    }

    pub fn contains(&self, word: &str) -> bool {
        self.0.iter().any(|listed| listed == word)
    }
}

/// A number for each of some keys.
pub(crate) struct Table(BTreeMap<String, ConstantValue>);

impl Table {
    pub(super) fn read(agreed: &Agreed<'_>) -> Option<Self> {
        agreed.entries().cloned().map(Self)
    }

    /// The number as it was written, so that a message can quote it.
    pub fn get(&self, key: &str) -> Option<meterflow_model::quantity::Number> {
        match self.0.get(key)? {
            ConstantValue::Number(number) => Some(*number),
            _ => None,
        }
    }
}

/// A fine for each kind of incident, which may differ by medium.
pub(crate) struct Fines(BTreeMap<String, ConstantValue>);

impl Fines {
    pub(super) fn read(agreed: &Agreed<'_>) -> Option<Self> {
        agreed.entries().cloned().map(Self)
    }

    pub fn of(&self, kind: &str, medium: Medium) -> Option<Exact> {
        match self.0.get(kind)? {
            ConstantValue::Table(by_medium) => number_in(by_medium.get(medium.name())?),
            fine => number_in(fine),
        }
    }

    /// Whether the kind has a fine for any medium.
    pub fn has(&self, kind: &str) -> bool {
        self.0.contains_key(kind)
    }
}
