//! What a rule of the catalogue declares about itself.

use crate::Outcome;
use crate::calc::Calc;
use crate::line::Sheet;
use crate::scope::Scope;
use meterflow_model::contract::{Constant, Contract};
use meterflow_model::events::Kind;

#[derive(Debug)]
pub struct Rule {
    /// How a file of terms picks it.
    pub name: &'static str,
    /// The codes of its lines. The first is the usual one.
    pub codes: &'static [&'static str],
    pub kind: Kind,
    pub formula: &'static str,
    pub constants: &'static [ConstantSpec],
    pub decisions: &'static [&'static str],
    /// The fields that a contract lacks for this rule, as far as can be told before settling.
    pub lacks: fn(&Contract) -> Vec<&'static str>,
    pub(crate) run: Run,
    /// Whether it bills the worst of some windows, so that one in doubt is signalled.
    pub(crate) reads_peaks: bool,
}

pub(crate) type Bill = fn(&Scope<'_>, &mut Sheet) -> Outcome<()>;

#[derive(Debug, Clone, Copy)]
pub(crate) enum Run {
    /// For each stretch of a closed month.
    Stretch(Bill),
    /// Once for each customer and closed month.
    Month(Bill),
    /// Once for each customer and year, from the day it begins. The rule itself asks what is closed.
    Year(Bill),
    /// As `Stretch`, and other rules may ask it for a channel's substitute quantity.
    Substitute(Bill, fn(&Scope<'_>, &str) -> Outcome<Option<Calc>>),
    /// For each `unauthorised_offtake` that names these terms.
    Offtake(fn(&Scope<'_>, &meterflow_model::point_facts::UnauthorisedOfftake) -> Outcome<crate::Line>),
    /// It has no lines of its own; other rules consult it.
    Consulted,
}

impl Rule {
    pub(crate) const BASE: Self = Self {
        name: "",
        codes: &[],
        kind: Kind::Charge,
        formula: "",
        constants: &[],
        decisions: &[],
        lacks: |_| Vec::new(),
        run: Run::Consulted,
        reads_peaks: false,
    };
}

/// The names of the fields that are needed and absent.
pub(crate) fn lacking<const N: usize>(fields: [(&'static str, bool); N]) -> Vec<&'static str> {
    fields.into_iter().filter(|(_, lacks)| *lacks).map(|(name, _)| name).collect()
}

#[derive(Debug)]
pub struct ConstantSpec {
    pub name: &'static str,
    pub unit: &'static str,
    pub about: &'static str,
    shape: Shape,
}

#[derive(Debug)]
enum Shape {
    Number,
    Word(&'static [&'static str]),
    Words,
    /// A list of months, from 1 to 12.
    Months,
    /// Twelve numbers, from January.
    ByMonth,
    /// Names with a number each, or a table of numbers.
    Table,
}

impl ConstantSpec {
    pub(crate) const fn number(name: &'static str, unit: &'static str, about: &'static str) -> Self {
        Self { name, unit, about, shape: Shape::Number }
    }

    pub(crate) const fn word(name: &'static str, choices: &'static [&'static str], about: &'static str) -> Self {
        Self { name, unit: "", about, shape: Shape::Word(choices) }
    }

    pub(crate) const fn words(name: &'static str, about: &'static str) -> Self {
        Self { name, unit: "", about, shape: Shape::Words }
    }

    pub(crate) const fn months(name: &'static str, about: &'static str) -> Self {
        Self { name, unit: "", about, shape: Shape::Months }
    }

    pub(crate) const fn by_month(name: &'static str, about: &'static str) -> Self {
        Self { name, unit: "", about, shape: Shape::ByMonth }
    }

    pub(crate) const fn table(name: &'static str, about: &'static str) -> Self {
        Self { name, unit: "", about, shape: Shape::Table }
    }

    /// Says what was expected, if the value is something else.
    pub fn check(&self, value: &Constant) -> Result<(), String> {
        let is_number = |value: &Constant| matches!(value, Constant::Number(_));
        let list = |holds: &dyn Fn(&[Constant]) -> bool| matches!(value, Constant::List(items) if holds(items));
        let table = |value: &Constant, holds: &dyn Fn(&Constant) -> bool| matches!(value, Constant::Table(entries) if entries.values().all(holds));
        let is_month = |item: &Constant| (1..=12).any(|month: u32| item.to_string() == month.to_string());
        let (holds, expected) = match self.shape {
            Shape::Number => (is_number(value), "a number".into()),
            Shape::Word(choices) => {
                (choices.contains(&value.to_string().as_str()), format!("one of {}", choices.join(", ")))
            }
            Shape::Words => {
                (list(&|items| items.iter().all(|item| matches!(item, Constant::Word(_)))), "a list of words".into())
            }
            Shape::Months => (list(&|items| items.iter().all(is_month)), "a list of months from 1 to 12".into()),
            Shape::ByMonth => {
                (list(&|items| items.len() == 12 && items.iter().all(is_number)), "a list of 12 numbers".into())
            }
            Shape::Table => {
                (table(value, &|entry| is_number(entry) || table(entry, &is_number)), "a table of numbers".to_owned())
            }
        };
        if holds { Ok(()) } else { Err(format!("must be {expected}")) }
    }
}
