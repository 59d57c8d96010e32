//! A constant as a rule declares it: its name, its range, and the type in which the rule gets it.
//!
//! ```text
//! const DISPUTE_MONTHS: Constant<Count> = Constant::count("dispute_months", "months", 0..=1200, "how long …");
//! let months = scope.get(DISPUTE_MONTHS)?;
//! ```
//!
//! A range is generous. It refuses what has no sense, and not what is merely unusual.

use super::range::{Allowed, Bounds, ConstantSpec};
use super::set::RuleUse;
use super::values::{self, Agreed, ByMonth, Fines, Months, Table, Words};
use crate::calc::Calc;
use crate::missing::{Missing, Outcome};
use meterflow_model::contract::{ConstantValue, Contract};
use std::borrow::Cow;
use std::ops::{RangeInclusive, RangeToInclusive};
use std::str::FromStr;

/// A number that enters a formula, and so is listed in the explanation with its clause.
pub(crate) type Number = Calc;
/// A whole number of days, months or years.
pub(crate) type Count = i32;

pub(crate) struct Constant<T> {
    pub spec: ConstantSpec,
    read: fn(&Agreed<'_>) -> Option<T>,
}

impl<T> Constant<T> {
    const fn new(
        name: &'static str,
        unit: &'static str,
        allowed: Allowed,
        about: &'static str,
        read: fn(&Agreed<'_>) -> Option<T>,
    ) -> Self {
        Self { spec: ConstantSpec { name, unit, about, allowed }, read }
    }

    /// The value that binds a contract: its own if it has one, or else that of the terms.
    ///
    /// New terms with a value out of range are refused, but stored ones may have one. So the range is checked here
    /// too, which holds exactly those lines that use the value.
    pub fn get(&self, picked: &RuleUse, contract: &Contract) -> Outcome<T> {
        self.get_citing(&picked.clause, picked, contract)
    }

    /// The same, with the clause that a value of the terms comes from.
    pub fn get_citing(&self, clause: &str, picked: &RuleUse, contract: &Contract) -> Outcome<T> {
        let name = self.spec.name;
        let unusable = |cause: &str| Missing(format!("a usable `{name}` for the rule `{}`: {cause}", picked.rule.name));
        let Some(of_terms) = picked.constants.get(name) else { return Err(unusable("the rule has no such constant")) };
        let (value, source) = match contract.own_constant(name) {
            Some(own) => (Cow::Owned(overriding(of_terms, own)), "the contract"),
            None => (Cow::Borrowed(of_terms), clause),
        };
        self.spec.check(&value).map_err(|cause| unusable(&cause))?;
        (self.read)(&Agreed { spec: &self.spec, value: &value, source }).ok_or_else(|| unusable("it cannot be read"))
    }
}

/// Tables are merged, so that agreeing one fine otherwise, or one medium's, leaves the others as they are.
fn overriding(of_terms: &ConstantValue, own: ConstantValue) -> ConstantValue {
    let (ConstantValue::Table(of_terms), ConstantValue::Table(own_entries)) = (of_terms, &own) else { return own };
    let mut merged = of_terms.clone();
    for (key, entry) in own_entries {
        let entry = match of_terms.get(key) {
            Some(overridden) => overriding(overridden, entry.clone()),
            None => entry.clone(),
        };
        merged.insert(key.clone(), entry);
    }
    ConstantValue::Table(merged)
}

const fn between(range: RangeInclusive<i64>) -> Bounds {
    Bounds::Between(*range.start(), *range.end())
}

impl Constant<Number> {
    pub const fn number(
        name: &'static str,
        unit: &'static str,
        range: RangeInclusive<i64>,
        about: &'static str,
    ) -> Self {
        Self::new(name, unit, Allowed::Number(between(range)), about, values::read_number)
    }

    /// A number above zero, such as a divisor.
    pub const fn positive(
        name: &'static str,
        unit: &'static str,
        range: RangeToInclusive<i64>,
        about: &'static str,
    ) -> Self {
        Self::new(name, unit, Allowed::Number(Bounds::AboveZeroUpTo(range.end)), about, values::read_number)
    }

    /// A sum of money, or a quantity with no natural limit.
    pub const fn amount(name: &'static str, unit: &'static str, about: &'static str) -> Self {
        Self::number(name, unit, ANY_AMOUNT, about)
    }
}

const ANY_AMOUNT: RangeInclusive<i64> = 0..=1_000_000_000_000;

impl Constant<Count> {
    pub const fn count(
        name: &'static str,
        unit: &'static str,
        range: RangeInclusive<i64>,
        about: &'static str,
    ) -> Self {
        Self::new(name, unit, Allowed::WholeNumber(between(range)), about, values::read_count)
    }
}

impl<T: FromStr> Constant<T> {
    /// One of the words of an enum.
    pub const fn choice(name: &'static str, choices: &'static [&'static str], about: &'static str) -> Self {
        Self::new(name, "", Allowed::OneOf(choices), about, values::read_choice)
    }
}

impl Constant<Months> {
    pub const fn months(name: &'static str, about: &'static str) -> Self {
        Self::new(name, "", Allowed::Months { may_be_empty: true }, about, Months::read)
    }

    pub const fn one_or_more_months(name: &'static str, about: &'static str) -> Self {
        Self::new(name, "", Allowed::Months { may_be_empty: false }, about, Months::read)
    }
}

impl Constant<ByMonth> {
    pub const fn by_month(name: &'static str, range: RangeInclusive<i64>, about: &'static str) -> Self {
        Self::new(name, "", Allowed::ByMonth(between(range)), about, ByMonth::read)
    }
}

impl Constant<Words> {
    pub const fn words(name: &'static str, about: &'static str) -> Self {
        Self::new(name, "", Allowed::Words, about, Words::read)
    }
}

impl Constant<Table> {
    pub const fn table(
        name: &'static str,
        keys: &'static [&'static str],
        range: RangeInclusive<i64>,
        about: &'static str,
    ) -> Self {
        Self::new(name, "", Allowed::Table(keys, between(range)), about, Table::read)
    }
}

impl Constant<Fines> {
    pub const fn fines(name: &'static str, about: &'static str) -> Self {
        Self::new(name, "", Allowed::Fines(between(ANY_AMOUNT)), about, Fines::read)
    }
}
