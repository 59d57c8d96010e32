//! The one producer that may write to a partition of the changelog and of the outputs.

use crate::kafka::cluster::Cluster;
use crate::kafka::sender::{Delivery, Sender};
use crate::task::repair::Ending;
use crate::topics::{Topic, TopicPartition};
use anyhow::{Context, Result};
use std::sync::Arc;

/// No other transactional id writes to its partition of these.
pub const EXCLUSIVE_TOPICS: [Topic; 5] =
    [Topic::Changelog, Topic::Billing, Topic::Measurements, Topic::Signals, Topic::Rejected];

pub struct PartitionProducer {
    sender: Sender,
    cluster: Arc<Cluster>,
    partition: i32,
}

impl PartitionProducer {
    /// The transactional id is the partition's, not the worker's. So whoever takes the partition fences the owner
    /// before it at once, and need not wait for a dead worker's transaction to time out.
    pub fn fence(cluster: Arc<Cluster>, partition: i32) -> Result<Self> {
        let transactional_id = format!("{}.{partition}", cluster.kafka.group());
        let sender = Sender::fence(&cluster.kafka, &transactional_id, cluster.message_limit().bytes())
            .context("cannot take over the partition's transactions")?;
        Ok(Self { sender, cluster, partition })
    }

    pub fn cluster(&self) -> &Cluster {
        &self.cluster
    }

    pub fn partition(&self) -> i32 {
        self.partition
    }

    pub fn partitions_of(&self, topics: &[Topic]) -> Vec<TopicPartition> {
        topics.iter().map(|topic| topic.at(self.partition)).collect()
    }

    /// Runs `send` in a transaction, and returns the receipt that it asked for.
    pub fn transact(&self, ending: Ending, send: impl FnOnce(&Sender) -> Result<()>) -> Result<Option<Delivery>> {
        let outcome = self.sender.transact(ending, || send(&self.sender));
        if outcome.is_err()
            && let Some(record_bytes) = self.sender.refused_as_too_large()
        {
            self.cluster.message_limit().lower_after_refusal(record_bytes);
        }
        outcome
    }

    /// Waits until the last transaction has ended on these topics.
    ///
    /// The next one must not begin sooner. If a marker was lost, the next marker would end both transactions, and an
    /// abort would then undo a commit.
    pub fn await_markers(&self, topics: &[Topic]) -> Result<()> {
        self.cluster.await_stable(&self.partitions_of(topics))?;
        Ok(())
    }
}
