//! What a statement lacks. No billing event tells of it.

use meterflow_model::{Month, Period};
use serde::{Deserialize, Serialize};

/// Lines that cannot be worked out yet. One that was billed before keeps that amount meanwhile.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct HeldLine {
    pub point: String,
    pub period: Period,
    /// Empty for every line.
    pub codes: Vec<String>,
    /// What they wait for.
    pub missing: String,
    /// The months whose statements lack them.
    pub months: Vec<Month>,
}

/// A statement is incomplete while one of its lines is held. That is unknown if the held lines could not be read.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "snake_case")]
pub enum Completeness {
    Complete,
    Incomplete,
    Unknown,
}
