//! What the catalogue says of a rule to those who write terms. `scope::Definition` adds the code that bills it.

use super::price::PriceSpec;
use super::range::ConstantSpec;
use meterflow_model::contract::Contract;
use meterflow_model::events::LineKind;

#[derive(Debug)]
#[non_exhaustive]
pub struct Rule {
    /// How a file of terms picks it.
    pub name: &'static str,
    /// The codes of its lines. The first is the usual one.
    pub codes: &'static [&'static str],
    pub kind: LineKind,
    pub formula: &'static str,
    pub constants: &'static [ConstantSpec],
    /// The prices that it may read from a tariff.
    pub prices: &'static [PriceSpec],
    /// The cases for which terms may give a clause of their own, in `clauses`.
    pub cases: &'static [&'static str],
    /// How it reads the clauses that are unclear.
    pub decisions: &'static [&'static str],
    /// The fields that a contract lacks for this rule, as far as can be told before settling.
    pub lacks: fn(&Contract) -> Vec<&'static str>,
}

impl Rule {
    /// A charge with no lines, constants or decisions, which needs nothing of a contract.
    pub(crate) const BASE: Self = Self {
        name: "",
        codes: &[],
        kind: LineKind::Charge,
        formula: "",
        constants: &[],
        prices: &[],
        cases: &[],
        decisions: &[],
        lacks: |_| Vec::new(),
    };

    /// Two rules with one usual code are two formulas for one charge, so terms may pick only one of them.
    pub(crate) fn bills_the_same_as(&self, other: &Self) -> bool {
        let share_a_code = self.codes.first().is_some_and(|code| other.codes.first() == Some(code));
        self.name == other.name || share_a_code
    }
}

/// Takes fields, each with whether it is needed and absent, and gives the names of those that are.
pub(crate) fn lacking<const N: usize>(fields: [(&'static str, bool); N]) -> Vec<&'static str> {
    fields.into_iter().filter(|(_, is_lacking)| *is_lacking).map(|(name, _)| name).collect()
}
