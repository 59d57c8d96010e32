//! What a visit to one point found. None of it takes effect unless the visit succeeds as a whole.

use crate::fleet::PointUpdate;
use crate::output::Outbox;
use crate::storage::{Key, StagedWrites, StoreError};
use meterflow_settlement::PointFacts;
use serde::Serialize;

pub(crate) enum Visit {
    Done(Box<VisitResult>),
    /// Metering panicked, which is a bug.
    Panicked,
}

pub(crate) struct VisitResult {
    pub(super) staged: Staged,
    pub(super) update: PointUpdate,
    /// They were read for the visit, and the steps after it need them again.
    pub(super) facts: PointFacts,
}

/// The outputs and the writes of a visit, as it collects them.
pub(super) struct Staged {
    pub outbox: Outbox,
    /// `None` if nothing is to be stored, which saves encoding it.
    pub writes: Option<StagedWrites>,
}

impl Staged {
    pub fn with_writes() -> Self {
        Self { outbox: Outbox::default(), writes: Some(StagedWrites::default()) }
    }

    pub fn outputs_only() -> Self {
        Self { outbox: Outbox::default(), writes: None }
    }

    pub fn put_json(&mut self, key: Key<'_>, value: &impl Serialize) -> Result<(), StoreError> {
        match &mut self.writes {
            Some(writes) => writes.put_json(key, value),
            None => Ok(()),
        }
    }
}
