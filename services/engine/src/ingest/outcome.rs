//! What can become of an input.

use crate::fleet::Point;
use crate::storage::StoreError;
use meterflow_model::Invalid;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Applied {
    Changed,
    /// It was known already, or a higher revision overrides it.
    Duplicate,
}

#[derive(Debug, thiserror::Error)]
pub enum ApplyError {
    /// The input is at fault. Nothing was applied, and the engine goes on.
    #[error(transparent)]
    Invalid(#[from] Invalid),
    /// The store is at fault. The engine must be dropped and opened again.
    #[error(transparent)]
    Store(#[from] StoreError),
}

/// The refusal of an input that would change how a sealed month was metered.
pub(super) fn too_old(field: &str, point: &Point) -> ApplyError {
    let frozen_until = point.sealed().frozen_until;
    let cause = format!(
        "it is too old to be settled exactly: the point's readings before {frozen_until} are kept only as summaries"
    );
    Invalid::field(field, cause).into()
}
