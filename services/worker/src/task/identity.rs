//! Which partition of which installation a state belongs to.

use super::failure::Failure;
use crate::topics::{Offset, Topic};
use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct PartitionIdentity {
    /// The Kafka cluster's id.
    pub cluster: String,
    pub prefix: String,
    pub partition: i32,
    /// How many partitions the installation has.
    pub partitions: i32,
}

impl PartitionIdentity {
    /// Fails if a stored state is that of another partition or installation.
    pub fn check(&self, stored: &Self) -> Result<(), Failure> {
        if stored.cluster == self.cluster && stored.prefix == self.prefix && stored.partition == self.partition {
            return Ok(());
        }
        Err(Failure::Fatal(format!(
            "the state belongs to another cluster or prefix: it is partition {} of `{}` on cluster {}, \
             not partition {} of `{}` on cluster {}. Check --brokers and --prefix, or use an empty state folder",
            stored.partition, stored.prefix, stored.cluster, self.partition, self.prefix, self.cluster
        )))
    }

    /// Fails if a state was stored under another partition count, as the count decides each point's home.
    pub fn check_count(&self, stored: i32) -> Result<(), Failure> {
        if stored == self.partitions {
            return Ok(());
        }
        Err(Failure::Fatal(format!(
            "the topics' partition count has changed from {stored} to {}, so points would move without their state. \
             See \"More partitions\" in docs/operating.md",
            self.partitions
        )))
    }

    /// Another partition of the same installation.
    pub(crate) fn with_partition(&self, partition: i32) -> Self {
        Self { partition, ..self.clone() }
    }

    pub(crate) fn topic_name(&self, topic: Topic) -> String {
        format!("{}.{topic}", self.prefix)
    }

    /// Such as `meterflow.billing [2]`.
    pub(crate) fn partition_name(&self, topic: Topic) -> String {
        format!("{} [{}]", self.topic_name(topic), topic.partition_for(self.partition))
    }

    pub(crate) fn changelog_recreated(&self) -> Failure {
        Failure::recreated(&self.topic_name(Topic::Changelog))
    }

    pub(crate) fn changelog_lost_start(&self, start: Offset) -> Failure {
        Failure::Fatal(format!(
            "{} has lost its start: the offsets below {start} were deleted, and with them points and \
             revisions that would be billed again. Run `meterflow topics check`, in case a setting is the cause. \
             With the workers stopped, `meterflow topics repair --state DIR` writes the state again from a worker's \
             folder. If no folder is left, `meterflow restore` a backup under a new prefix. \
             See \"The changelog has lost records\" in docs/operating.md",
            self.partition_name(Topic::Changelog)
        ))
    }
}
