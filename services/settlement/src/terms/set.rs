//! One version of a set of terms, and whether a contract fits it. `load::terms_file` reads one from its TOML.

use super::price::PriceSpec;
use super::range::ConstantSpec;
use super::rule::Rule;
use super::vat::Vat;
use meterflow_model::contract::{ConstantValue, Contract};
use meterflow_model::invalid::unknown;
use meterflow_model::names::Id;
use meterflow_model::quantity::{Factor, Whole};
use meterflow_model::{Calendar, Date, Invalid};
use std::collections::BTreeMap;

/// Ten years. More is a fault, and where it is stored it counts as this, so that a due date stays within the calendar.
pub(crate) const MOST_PAYMENT_DAYS: i32 = 3650;

pub(crate) fn check_payment_days(days: Option<Whole>) -> Result<(), Invalid> {
    match days {
        Some(Whole(days)) if days > MOST_PAYMENT_DAYS => {
            let cause = format!("{days} is out of range; it must be a whole number from 0 to {MOST_PAYMENT_DAYS}");
            Err(Invalid::field("payment_days", cause))
        }
        _ => Ok(()),
    }
}

#[derive(Debug, Clone)]
pub struct Terms {
    pub id: Id,
    pub from: Date,
    pub title: String,
    /// Of the fines and limits in the terms. Prices carry their tariff's.
    pub currency: Id,
    pub calendar: Calendar,
    /// A line is due so many days after it is issued.
    pub payment_days: Option<i32>,
    /// More than so many times the contracted capacity is implausible.
    pub plausible_multiple: Factor,
    pub rules: Vec<RuleUse>,
    /// The file as it was written.
    pub text: String,
}

/// A rule as one set of terms picks it.
#[derive(Debug, Clone)]
pub struct RuleUse {
    pub rule: &'static Rule,
    /// The clause that its lines cite, unless their case has one in `clauses`.
    pub clause: String,
    pub clauses: BTreeMap<String, String>,
    /// By the code of a line. Where the terms are silent, a penalty bears none, and any other line the tariff's.
    pub vat: BTreeMap<&'static str, Vat>,
    pub constants: BTreeMap<String, ConstantValue>,
}

impl RuleUse {
    pub fn clause_for(&self, case: &str) -> &str {
        self.clauses.get(case).unwrap_or(&self.clause)
    }
}

impl Terms {
    pub fn rule(&self, name: &str) -> Option<&RuleUse> {
        self.rules.iter().find(|picked| picked.rule.name == name)
    }

    pub(crate) fn has_any_rule(&self, names: &[&str]) -> bool {
        self.rules.iter().any(|picked| names.contains(&picked.rule.name))
    }

    /// The VAT that these terms put on the lines of a code, if they say.
    pub(crate) fn vat_of(&self, code: &str) -> Option<Vat> {
        self.rules.iter().find_map(|picked| picked.vat.get(code)).copied()
    }

    /// The prices that its rules may read. One that several rules read comes once for each.
    pub fn prices(&self) -> impl Iterator<Item = &'static PriceSpec> {
        self.rules.iter().flat_map(|picked| picked.rule.prices)
    }

    /// What stands between a contract and its settlement under these terms.
    pub fn faults_of(&self, contract: &Contract) -> Vec<Invalid> {
        let mut faults = self.missing_fields(contract);
        faults.extend(self.faults_of_overrides(contract));
        faults.extend(self.faults_of_constant_fields(contract));
        if let Err(fault) = check_payment_days(contract.payment_days) {
            faults.push(fault);
        }
        faults
    }

    /// Each field is reported once, for the first rule that needs it.
    fn missing_fields(&self, contract: &Contract) -> Vec<Invalid> {
        let mut faults: Vec<Invalid> = Vec::new();
        for picked in &self.rules {
            for field in (picked.rule.lacks)(contract) {
                if !faults.iter().any(|known| known.field.as_deref() == Some(field)) {
                    let cause = format!("is missing, and {} needs it for `{}`", self.id, picked.rule.name);
                    faults.push(Invalid::field(field, cause));
                }
            }
        }
        faults
    }

    pub(crate) fn faults_of_overrides(&self, contract: &Contract) -> Vec<Invalid> {
        let mut faults = Vec::new();
        for (name, value) in contract.overrides.iter().flatten() {
            if let Err(cause) = self.check_constant(name, value) {
                faults.push(Invalid::field(format!("overrides.{name}"), cause));
            }
        }
        faults
    }

    /// A few constants, such as `indoor_temp_c`, are also fields of the contract.
    fn faults_of_constant_fields(&self, contract: &Contract) -> Vec<Invalid> {
        let mut faults = Vec::new();
        for spec in self.constants() {
            let overridden = contract.overrides.as_ref().and_then(|overrides| overrides.get(spec.name));
            if let Some(own) = contract.own_constant(spec.name)
                && overridden != Some(&own)
                && let Err(cause) = spec.check(&own)
            {
                faults.push(Invalid::field(spec.name, cause));
            }
        }
        faults
    }

    /// An override applies in every rule that has a constant of its name, so it must suit them all.
    fn check_constant(&self, name: &str, value: &ConstantValue) -> Result<(), String> {
        if !self.constants().any(|spec| spec.name == name) {
            return Err(unknown("constant", name, self.constants().map(|spec| spec.name)));
        }
        self.constants().filter(|spec| spec.name == name).try_for_each(|spec| spec.check(value))
    }

    fn constants(&self) -> impl Iterator<Item = &'static ConstantSpec> {
        self.rules.iter().flat_map(|picked| picked.rule.constants)
    }
}
