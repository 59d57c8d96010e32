//! Why a record cannot be decoded or encoded, by whose fault it is.

use meterflow_model::Invalid;

#[derive(Debug, Clone, PartialEq, thiserror::Error)]
pub enum DecodeError {
    /// The record is at fault, and is rejected.
    #[error(transparent)]
    Invalid(#[from] Invalid),
    /// Nothing is wrong with the record. Try again.
    #[error("{0}")]
    Unavailable(String),
    /// Nothing is wrong with the record, but trying again will not help until the registry or the setup is repaired.
    #[error("{0}")]
    Refused(String),
}
