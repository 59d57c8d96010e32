//! Paths and names that a release made public, kept so that programs written against it still compile.

use crate::kafka::{self, Cluster, Kafka, Message, ReadRange, TopicSettings};
use crate::task::{Log, Task};
use crate::topics::Topic;
use anyhow::Result;
use std::ops::ControlFlow;
use std::time::Duration;

pub use crate::task::PartitionIdentity as Place;
pub use meterflow_console as api;

pub mod log {
    pub use crate::task::{Committed, Failure, Forward, Log, POSITION_KEY, Progress, Record, Sink, Transaction};
}

impl<L: Log> Task<L> {
    #[doc(hidden)]
    pub fn lag(&self) -> [i64; 3] {
        self.input_lag().into()
    }
}

impl Kafka {
    #[doc(hidden)]
    pub fn probe(&self) -> Result<Cluster> {
        Cluster::new(self)
    }
}

impl Cluster {
    #[doc(hidden)]
    pub fn tend(&self) {
        self.drain_events();
    }

    #[doc(hidden)]
    pub fn offsets(&self, which: rdkafka::Offset, partitions: &[(Topic, i32)], wait: Duration) -> Result<Vec<i64>> {
        let partitions: Vec<_> = partitions.iter().map(|(topic, partition)| topic.at(*partition)).collect();
        self.look_up_offsets(which, &partitions, wait)
    }

    #[doc(hidden)]
    pub fn point_input_ends(&self, partitions: i32) -> Result<Vec<[i64; 2]>> {
        let ends = kafka::point_input_ends(self, partitions)?;
        Ok(ends.iter().map(|ends| [ends.readings, ends.facts]).collect())
    }

    #[doc(hidden)]
    pub fn read(
        &self,
        topic: Topic,
        range: &ReadRange,
        visit: impl FnMut(Option<Message<'_>>) -> Result<ControlFlow<()>>,
    ) -> Result<()> {
        kafka::read_topic(self, topic, range, visit)
    }

    #[doc(hidden)]
    pub fn create_topics(&self, settings: TopicSettings) -> Result<Vec<Topic>> {
        kafka::create_topics(self, settings, &[])
    }
}
