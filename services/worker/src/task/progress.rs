//! What a partition has committed, in the form that other workers and commands can read.

use crate::topics::Topic;
use meterflow_model::Date;
use serde::{Deserialize, Serialize};

/// It travels as JSON, in the metadata of the partition's offsets in the consumer group.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Progress {
    /// The next offsets, in the order of [`Topic::INPUTS`].
    pub offsets: [i64; 3],
    /// Every close before this offset of the reference topic is settled.
    pub settled: i64,
    /// The billing topic reflects all input before these offsets, as of `closed_until`.
    pub revised: [i64; 3],
    pub closed_until: Option<Date>,
    /// The partition count that the state is laid out for. 0 before the first commit.
    pub partitions: i32,
    /// The points that the round has yet to visit. It shows that a long close is advancing.
    pub points_waiting: usize,
    /// Where the partition's worker serves HTTP.
    pub address: String,
    /// The id of the backup that the installation began with.
    pub restored_from: Option<String>,
}

impl Progress {
    /// The topics whose offsets carry it, in the order in which they are tried.
    ///
    /// Neither is enough alone. The back office may have access to the facts only. But the group subscribes to the
    /// readings only, so the brokers let the facts' offset expire when it stands still.
    pub(crate) const CARRIERS: [Topic; 2] = [Topic::Facts, Topic::Readings];
}
