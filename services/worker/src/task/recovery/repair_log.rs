//! What a repair needs of Kafka. Unlike a task, it reads outputs and aborted records, and aborts on purpose.

use crate::task::failure::Failure;
use crate::task::keys::{FILLER_KEY, POSITION_KEY};
use crate::topics::{Offset, Topic};
use std::ops::{ControlFlow, Range};

/// One partition of the changelog and of the outputs, as the producer that has just fenced them sees them.
pub trait RepairLog {
    /// Such as `meterflow.billing [2]`.
    fn name(&self, topic: Topic) -> String;

    fn extent(&mut self, topic: Topic) -> Result<Extent, Failure>;

    fn read(&mut self, selection: Selection, visit: &mut RawSink<'_>) -> Result<(), Failure>;

    /// Writes one transaction, waits for its markers, and returns the offset of its last record.
    fn transact(&mut self, records: &[(Topic, RawRecord)], ending: Ending) -> Result<Offset, Failure>;
}

/// Which records to read.
pub struct Selection {
    pub topic: Topic,
    /// They must lie within the topic's extent.
    pub offsets: Range<Offset>,
    pub isolation: Isolation,
}

/// Takes a record with its offset, and says whether to go on.
pub type RawSink<'a> = dyn FnMut(Offset, RawRecord) -> ControlFlow<()> + 'a;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Ending {
    Commit,
    Abort,
}

/// Which records a reader is shown.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Isolation {
    Committed,
    /// Those of aborted and open transactions too.
    Uncommitted,
}

/// The offsets of one partition of a topic.
#[derive(Debug, Clone, Copy)]
pub struct Extent {
    pub start: Offset,
    /// Where a `read_committed` consumer must stop: at the first open transaction, or else at the end.
    pub stable: Offset,
    pub end: Offset,
}

impl Extent {
    /// The offsets that an open transaction keeps from consumers, if there is one.
    pub fn held_back(&self) -> Option<Range<Offset>> {
        debug_assert!(self.stable <= self.end, "{self:?}");
        (self.stable < self.end).then_some(self.stable..self.end)
    }
}

/// A record of the changelog or of an output, not decoded, with the headers that tie it to its transaction.
#[derive(Debug, Clone, Default)]
pub struct RawRecord {
    pub key: Option<Vec<u8>>,
    pub value: Option<Vec<u8>>,
    /// On an output: the changelog offset of the position before its transaction.
    pub follows: Option<Offset>,
    /// On a position: how many records its transaction wrote to the changelog before it.
    pub writes: Option<i64>,
}

impl RawRecord {
    pub(crate) fn new(key: &[u8], value: &[u8]) -> Self {
        Self { key: Some(key.to_vec()), value: Some(value.to_vec()), ..Self::default() }
    }

    pub(crate) fn position(position_json: &[u8], writes_before: i64) -> Self {
        Self { writes: Some(writes_before), ..Self::new(POSITION_KEY, position_json) }
    }

    pub(super) fn filler() -> Self {
        Self::new(FILLER_KEY, b"")
    }

    pub(super) fn is_position(&self) -> bool {
        self.key.as_deref() == Some(POSITION_KEY)
    }

    pub(super) fn is_filler(&self) -> bool {
        self.key.as_deref() == Some(FILLER_KEY) && self.value.as_ref().is_none_or(Vec::is_empty)
    }
}
