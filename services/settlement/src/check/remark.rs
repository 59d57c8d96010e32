//! What `check` has to say of a fact.

use meterflow_model::Invalid;
use meterflow_model::fact::FactKey;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Severity {
    /// It would hold or spoil a bill.
    Fault,
    /// The bills come out, but something is probably not as it was meant.
    Warning,
}

#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Remark {
    /// Of the fact to correct.
    pub key: FactKey,
    pub severity: Severity,
    pub invalid: Invalid,
}

impl Remark {
    pub(super) fn fault(key: &FactKey, invalid: Invalid) -> Self {
        Self { key: key.clone(), severity: Severity::Fault, invalid }
    }

    pub(super) fn warning(key: &FactKey, invalid: Invalid) -> Self {
        Self { key: key.clone(), severity: Severity::Warning, invalid }
    }
}
