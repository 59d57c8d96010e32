//! Which values a constant may have, and what to say of one that it may not.
//!
//! A value of the wrong *shape* is, say, a word where a number belongs. One that is out of *range* has the right shape
//! and no sense: a negative factor, or a month listed twice.

use meterflow_model::Exact;
use meterflow_model::contract::{ConstantValue, Medium};
use meterflow_model::invalid::quoted;
use meterflow_model::quantity::Measure;
use std::collections::BTreeMap;
use std::fmt;

/// A constant of a rule, as the catalogue lists it.
#[derive(Debug, Clone, Copy)]
pub struct ConstantSpec {
    pub name: &'static str,
    pub unit: &'static str,
    pub about: &'static str,
    pub(super) allowed: Allowed,
}

#[derive(Debug, Clone, Copy)]
pub(super) enum Allowed {
    Number(Bounds),
    WholeNumber(Bounds),
    OneOf(&'static [&'static str]),
    Words,
    Months {
        may_be_empty: bool,
    },
    /// Twelve numbers, from January.
    ByMonth(Bounds),
    /// A number for any of these keys.
    Table(&'static [&'static str], Bounds),
    /// For any key, a number or a number for each medium.
    Fines(Bounds),
}

#[derive(Debug, Clone, Copy)]
pub(super) enum Bounds {
    /// Both ends are allowed.
    Between(i64, i64),
    AboveZeroUpTo(i64),
}

/// What is out of range in a value, such as "-3 is out of range".
type RangeCheck = Result<(), String>;

impl ConstantSpec {
    /// The values that are allowed, in words: "a whole number from 1 to 28".
    pub fn range(&self) -> String {
        match self.allowed {
            Allowed::Number(bounds) => format!("a number {bounds}"),
            Allowed::WholeNumber(bounds) => format!("a whole number {bounds}"),
            Allowed::OneOf(choices) => format!("one of {}", choices.join(", ")),
            Allowed::Words => "a list of words, each listed once".into(),
            Allowed::Months { may_be_empty: true } => "a list of months from 1 to 12, each listed once".into(),
            Allowed::Months { may_be_empty: false } => "one or more months from 1 to 12, each listed once".into(),
            Allowed::ByMonth(bounds) => format!("a list of 12 numbers {bounds}"),
            Allowed::Table(keys, bounds) => format!("a table of numbers {bounds}, for any of {}", keys.join(", ")),
            Allowed::Fines(bounds) => {
                format!("a table of numbers {bounds}, or of tables of such numbers for {}", media().join(" and "))
            }
        }
    }

    /// Says what was expected, if the value has another shape or is out of range.
    pub fn check(&self, value: &ConstantValue) -> Result<(), String> {
        self.check_shape(value)?;
        self.check_range(value).map_err(|fault| format!("{fault}; it must be {}", self.range()))
    }

    /// Whether the terms coin words of their own in it, such as kinds of incident.
    pub(crate) fn names_kinds(&self) -> bool {
        matches!(self.allowed, Allowed::Words | Allowed::Fines(_))
    }

    pub(crate) fn check_shape(&self, value: &ConstantValue) -> Result<(), String> {
        let expect = |fits: bool, shape: &str| if fits { Ok(()) } else { Err(format!("must be {shape}")) };
        match self.allowed {
            Allowed::Number(_) | Allowed::WholeNumber(_) => expect(is_number(value), "a number"),
            Allowed::OneOf(choices) => match value {
                ConstantValue::Word(word) if choices.contains(&word.as_str()) => Ok(()),
                _ => Err(format!("must be {}", self.range())),
            },
            Allowed::Words => {
                expect(is_list_of(value, |item| matches!(item, ConstantValue::Word(_))), "a list of words")
            }
            Allowed::Months { .. } => expect(is_list_of(value, is_month), "a list of months from 1 to 12"),
            Allowed::ByMonth(_) => {
                let has_twelve = matches!(value, ConstantValue::List(items) if items.len() == 12);
                expect(has_twelve && is_list_of(value, is_number), "a list of 12 numbers")
            }
            Allowed::Table(..) | Allowed::Fines(_) => {
                let is_entry = |entry: &ConstantValue| is_number(entry) || is_table_of(entry, is_number);
                expect(is_table_of(value, is_entry), "a table of numbers")
            }
        }
    }

    /// Only for a value of the right shape.
    fn check_range(&self, value: &ConstantValue) -> RangeCheck {
        match (self.allowed, value) {
            (Allowed::Number(bounds), _) => bounds.check(value),
            (Allowed::WholeNumber(_), _) if !is_whole(value) => Err(format!("{value} is not a whole number")),
            (Allowed::WholeNumber(bounds), _) => bounds.check(value),
            (Allowed::Months { may_be_empty: false }, ConstantValue::List(months)) if months.is_empty() => {
                Err("the list is empty".into())
            }
            (Allowed::Months { .. } | Allowed::Words, ConstantValue::List(items)) => check_each_is_listed_once(items),
            (Allowed::ByMonth(bounds), ConstantValue::List(numbers)) => {
                numbers.iter().try_for_each(|one| bounds.check(one))
            }
            (Allowed::Table(keys, bounds), ConstantValue::Table(entries)) => check_table(entries, keys, bounds),
            (Allowed::Fines(bounds), ConstantValue::Table(fines)) => check_fines(fines, bounds),
            _ => Ok(()),
        }
    }
}

impl Bounds {
    fn check(self, value: &ConstantValue) -> RangeCheck {
        let Some(number) = number_in(value) else { return Err("a table stands in place of a number".into()) };
        let is_within = match self {
            Self::Between(least, most) => number >= least.into() && number <= most.into(),
            Self::AboveZeroUpTo(most) => number.is_positive() && number <= most.into(),
        };
        if is_within { Ok(()) } else { Err(format!("{value} is out of range")) }
    }
}

impl fmt::Display for Bounds {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Between(least, most) => write!(f, "from {least} to {most}"),
            Self::AboveZeroUpTo(most) => write!(f, "above 0 and up to {most}"),
        }
    }
}

fn check_each_is_listed_once(items: &[ConstantValue]) -> RangeCheck {
    for (at, item) in items.iter().enumerate() {
        if items[..at].contains(item) {
            return Err(format!("{} is listed twice", quoted(&item.to_string())));
        }
    }
    Ok(())
}

fn check_table(entries: &BTreeMap<String, ConstantValue>, keys: &[&str], bounds: Bounds) -> RangeCheck {
    for (key, entry) in entries {
        if !keys.contains(&key.as_str()) {
            return Err(format!("{} is an unknown key", quoted(key)));
        }
        bounds.check(entry).map_err(|fault| format!("for {}, {fault}", quoted(key)))?;
    }
    Ok(())
}

fn check_fines(fines: &BTreeMap<String, ConstantValue>, bounds: Bounds) -> RangeCheck {
    for (kind, fine) in fines {
        let checked = match fine {
            ConstantValue::Table(by_medium) => check_table(by_medium, &media(), bounds),
            _ => bounds.check(fine),
        };
        checked.map_err(|fault| format!("for {}, {fault}", quoted(kind)))?;
    }
    Ok(())
}

fn media() -> Vec<&'static str> {
    Medium::ALL.iter().map(|medium| medium.name()).collect()
}

pub(super) fn number_in(value: &ConstantValue) -> Option<Exact> {
    match value {
        ConstantValue::Number(number) => Some(number.exact()),
        _ => None,
    }
}

fn is_number(value: &ConstantValue) -> bool {
    matches!(value, ConstantValue::Number(_))
}

fn is_whole(value: &ConstantValue) -> bool {
    number_in(value).is_some_and(|number| number.trunc(0) == number)
}

fn is_month(value: &ConstantValue) -> bool {
    is_whole(value) && Bounds::Between(1, 12).check(value).is_ok()
}

fn is_list_of(value: &ConstantValue, is_item: impl Fn(&ConstantValue) -> bool) -> bool {
    matches!(value, ConstantValue::List(items) if items.iter().all(is_item))
}

fn is_table_of(value: &ConstantValue, is_entry: impl Fn(&ConstantValue) -> bool) -> bool {
    matches!(value, ConstantValue::Table(entries) if entries.values().all(is_entry))
}
