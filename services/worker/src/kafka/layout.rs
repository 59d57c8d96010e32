//! Which topics there are, and whether their partition counts fit together.

use super::config::Kafka;
use crate::topics::{Topic, TopicPartition};
use anyhow::{Result, bail};
use rdkafka::metadata::Metadata;
use std::collections::BTreeMap;

/// The topics that exist and that this client may see.
#[derive(Debug, Clone)]
pub struct Layout {
    prefix: String,
    pub brokers: usize,
    pub partitions: BTreeMap<Topic, i32>,
    /// Of the topic's partition that has the fewest.
    pub replicas: BTreeMap<Topic, i32>,
}

impl Layout {
    pub(super) fn from_metadata(kafka: &Kafka, metadata: &Metadata) -> Self {
        let mut layout = Self {
            prefix: kafka.prefix.clone(),
            brokers: metadata.brokers().len(),
            partitions: BTreeMap::new(),
            replicas: BTreeMap::new(),
        };
        for &topic in Topic::ALL {
            let name = kafka.topic(topic);
            let Some(found) = metadata.topics().iter().find(|found| found.name() == name) else { continue };
            if let Some(replicas) = found.partitions().iter().map(|partition| partition.replicas().len()).min() {
                layout.partitions.insert(topic, found.partitions().len() as i32);
                layout.replicas.insert(topic, replicas as i32);
            }
        }
        layout
    }

    /// A topic's partition count.
    pub fn of(&self, topic: Topic) -> Result<i32> {
        match self.partitions.get(&topic) {
            Some(count) => Ok(*count),
            None => bail!(
                "the topic {}.{topic} does not exist, or access to it is denied; run `meterflow topics create`",
                self.prefix
            ),
        }
    }

    /// The one partition count that all the topics of points must share.
    pub fn common(&self) -> Result<i32> {
        let common = self.of(Topic::Readings)?;
        for &topic in Topic::ALL {
            let count = self.of(topic)?;
            let wanted = topic.partition_count(common);
            if count != wanted {
                let prefix = &self.prefix;
                bail!(
                    "the topics' partition counts differ: {prefix}.{topic} has {count}, and needs {wanted} as \
                     {prefix}.readings has {common}. See \"More partitions\" in docs/operating.md"
                );
            }
        }
        Ok(common)
    }

    pub(crate) fn has(&self, topic: Topic) -> bool {
        self.partitions.contains_key(&topic)
    }

    pub(crate) fn topics(&self) -> Vec<Topic> {
        self.partitions.keys().copied().collect()
    }

    /// The topics that are divided by point, which are all but the reference, with their partition counts.
    pub(crate) fn topics_of_points(&self) -> impl Iterator<Item = (Topic, i32)> {
        self.partitions.iter().map(|(topic, count)| (*topic, *count)).filter(|(topic, _)| *topic != Topic::Reference)
    }

    /// The highest partition count of any topic.
    pub(crate) fn most_partitions(&self) -> Option<i32> {
        self.partitions.values().copied().max()
    }

    pub(super) fn partitions_of(&self, topic: Topic) -> Result<Vec<TopicPartition>> {
        Ok((0..self.of(topic)?).map(|partition| topic.at(partition)).collect())
    }
}
