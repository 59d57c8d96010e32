//! What one partition's task needs of Kafka.

use crate::topics::Topic;
use meterflow_engine::{Batch, StoreError};
use meterflow_model::events::Rejected;
use meterflow_model::{Date, Time};
use serde::{Deserialize, Serialize};
use std::ops::{ControlFlow, Range};
use std::time::Duration;

/// Why a task ends. Each says what helps.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum Failure {
    /// Drop all that is in memory, and recover from the store and the changelog.
    #[error("{0}")]
    Restart(String),
    /// The store is worthless. Empty it, and recover from the changelog alone.
    #[error("{0}")]
    Rebuild(String),
    /// To go on would be to guess. The worker stops.
    #[error("{0}")]
    Fatal(String),
}

impl From<StoreError> for Failure {
    fn from(error: StoreError) -> Self {
        match error {
            StoreError::Unavailable(_) => Self::Restart(error.to_string()),
            StoreError::Corrupt(_) => Self::Rebuild(error.to_string()),
            StoreError::TooNew(_) => Self::Fatal(error.to_string()),
        }
    }
}

#[derive(Debug, Clone, Copy)]
pub struct Record<'a> {
    pub topic: Topic,
    pub offset: i64,
    pub timestamp: i64,
    pub key: Option<&'a [u8]>,
    pub value: Option<&'a [u8]>,
    /// The header that names the value's schema in a registry.
    pub schema_id: Option<&'a [u8]>,
}

/// A record on its way to the partition that is its point's home.
#[derive(Debug, Clone)]
pub struct Forward {
    pub topic: Topic,
    pub partition: i32,
    pub point: String,
    pub value: Vec<u8>,
}

/// All of this becomes visible together, or none of it.
#[derive(Debug, Default)]
pub struct Transaction {
    pub batch: Batch,
    pub rejected: Vec<Rejected>,
    pub forwards: Vec<Forward>,
    /// The last record for the changelog, under [`POSITION_KEY`].
    pub position: Vec<u8>,
    /// The same for the consumer group, where anyone can see it.
    pub progress: Progress,
}

/// What a partition has committed. It travels as the metadata of its offsets in the consumer group.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Progress {
    /// The next offsets, by `Topic::INPUTS`.
    pub offsets: [i64; 3],
    /// Every close before this offset of the reference topic is settled.
    pub settled: i64,
    /// The billing topic answers to all input before these offsets, as of `closed_until`.
    pub revised: [i64; 3],
    pub closed_until: Option<Date>,
    /// The count that the partition's state is laid out for. 0 before its first commit.
    pub partitions: i32,
    /// The points that its round has yet to look at. It shows that a long close is getting on.
    pub points_waiting: usize,
    /// Where the partition's worker serves HTTP.
    pub address: String,
    /// The id of the backup that the installation began with.
    pub restored_from: Option<String>,
}

impl Progress {
    /// The topics whose offsets carry it. The back office may see only the facts'. But brokers let that offset expire
    /// when it stands still, as the group subscribes to the readings alone.
    pub(crate) const CARRIERS: [Topic; 2] = [Topic::Facts, Topic::Readings];
}

pub const POSITION_KEY: &[u8] = b"~";

/// Whether a key of the state is the worker's own, and so about one changelog, and not the engine's.
pub(crate) fn is_workers_own(key: &[u8]) -> bool {
    key.starts_with(POSITION_KEY)
}

#[derive(Debug, Clone, Copy)]
pub struct Committed {
    /// Of the position record.
    pub changelog_offset: i64,
    /// When the broker says that it took that record.
    pub broker_time: Option<Time>,
}

/// Sees a record, and says whether to go on.
pub type Sink<'a> = dyn FnMut(Record<'_>) -> Result<ControlFlow<()>, Failure> + 'a;

pub trait Log {
    /// Ends any transaction of the partition's earlier owners, and bars them from beginning another.
    fn fence(&mut self) -> Result<(), Failure>;

    /// The offsets that this partition of a topic still holds, those of open transactions included.
    fn bounds(&mut self, topic: Topic) -> Result<Range<i64>, Failure>;

    /// The ends of the three input topics. `None` while the brokers do not answer.
    fn input_ends(&mut self) -> Option<[i64; 3]>;

    /// Reads these topics from now on, and no others.
    fn read_from(&mut self, starts: &[(Topic, i64)]) -> Result<(), Failure>;

    /// Hands over up to `most` committed records, and returns how many. It waits only for the first.
    fn poll(&mut self, wait: Duration, most: usize, sink: &mut Sink<'_>) -> Result<usize, Failure>;

    /// How far each topic has been read, past markers and aborted records too.
    fn positions(&mut self) -> Vec<(Topic, i64)>;

    /// Whether the other partitions have forwarded all that they had when this was first asked. Then it asks afresh.
    fn peers_have_forwarded(&mut self) -> bool;

    /// Starts a commit. There is one at a time.
    fn commit(&mut self, transaction: Transaction) -> Result<(), Failure>;

    /// A failure leaves the outcome unknown.
    fn committed(&mut self, wait: Duration) -> Result<Option<Committed>, Failure>;
}
