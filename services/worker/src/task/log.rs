//! What one partition's task needs of Kafka.

use super::failure::Failure;
use super::progress::Progress;
use crate::topics::{Offset, Topic};
use meterflow_engine::Batch;
use meterflow_model::Time;
use meterflow_model::events::Rejected;
use std::ops::{ControlFlow, Range};
use std::time::Duration;

/// One partition of every topic.
pub trait Log {
    /// Ends any transaction of the partition's earlier owners, and bars them from beginning another.
    fn fence(&mut self) -> Result<(), Failure>;

    /// The offsets that this partition of a topic still holds, those of open transactions included.
    fn bounds(&mut self, topic: Topic) -> Result<Range<Offset>, Failure>;

    /// The ends of [`Topic::INPUTS`]. `None` while the brokers do not answer.
    fn input_ends(&mut self) -> Option<[Offset; 3]>;

    /// Reads these topics from now on, and no others.
    fn read_from(&mut self, starts: &[(Topic, Offset)]) -> Result<(), Failure>;

    /// Hands over up to `most` committed records, and returns how many. It waits only for the first.
    fn poll(&mut self, wait: Duration, most: usize, sink: &mut Sink<'_>) -> Result<usize, Failure>;

    /// How far each topic has been read, past markers and aborted records too.
    fn positions(&mut self) -> Vec<(Topic, Offset)>;

    /// Whether the other partitions have forwarded all that they had when this was first asked.
    /// After a `true`, the next call starts a new wait.
    fn peers_have_forwarded(&mut self) -> bool;

    /// Starts a commit. The one before it must have ended.
    fn commit(&mut self, transaction: Transaction) -> Result<(), Failure>;

    /// `None` while the commit is under way. After a failure, it may or may not have gone through.
    fn committed(&mut self, wait: Duration) -> Result<Option<Committed>, Failure>;
}

/// Takes a record, and says whether to go on.
pub type Sink<'a> = dyn FnMut(Record<'_>) -> Result<ControlFlow<()>, Failure> + 'a;

#[derive(Debug, Clone, Copy)]
pub struct Record<'a> {
    pub topic: Topic,
    pub offset: Offset,
    /// In milliseconds since 1970.
    pub timestamp: i64,
    pub key: Option<&'a [u8]>,
    pub value: Option<&'a [u8]>,
    /// The header that names the value's schema in a registry.
    pub schema_id: Option<&'a [u8]>,
}

impl<'a> Record<'a> {
    /// A record with no value counts as one with an empty value.
    #[inline]
    pub(super) fn bytes(&self) -> &'a [u8] {
        self.value.unwrap_or_default()
    }
}

/// All of this becomes visible together, or none of it.
#[derive(Debug, Default)]
pub struct Transaction {
    pub batch: Batch,
    pub rejected: Vec<Rejected>,
    pub forwards: Vec<Forward>,
    /// The last record for the changelog, under [`POSITION_KEY`](super::keys::POSITION_KEY).
    pub position: Vec<u8>,
    /// The same for the consumer group, where anyone can see it.
    pub progress: Progress,
}

/// A record on its way to the partition that is its point's home.
#[derive(Debug, Clone)]
pub struct Forward {
    pub topic: Topic,
    pub partition: i32,
    pub point: String,
    pub value: Vec<u8>,
}

/// What Kafka says of the position record of a transaction that has committed.
#[derive(Debug, Clone, Copy)]
pub struct Committed {
    pub changelog_offset: Offset,
    /// When the broker took the record, by its own clock.
    pub broker_time: Option<Time>,
}
