//! What the workers have committed, as anyone can read it from the consumer group.

use super::{PATIENCE, Probe};
use crate::log::Progress;
use crate::topics::Topic;
use anyhow::Result;
use rdkafka::consumer::Consumer;
use rdkafka::error::{KafkaError, RDKafkaErrorCode};
use rdkafka::{Offset, TopicPartitionList};
use std::ops::Range;
use std::time::{Duration, Instant};

impl Probe {
    /// One for each partition.
    pub fn progress(&self, partitions: i32) -> Result<Vec<Progress>> {
        let mut known: Vec<Option<Progress>> = vec![None; partitions.max(0) as usize];
        for topic in Progress::CARRIERS {
            if known.iter().all(Option::is_some) {
                break;
            }
            let asked = self.kafka.list((0..partitions).map(|partition| (topic, partition, Offset::Invalid)));
            let answer = self.committed_offsets(&asked)?;
            for (partition, progress) in (0..).zip(&mut known).filter(|(_, progress)| progress.is_none()) {
                let offset = answer.find_partition(&self.kafka.topic(topic), partition);
                *progress = offset.and_then(|offset| serde_json::from_str(offset.metadata()).ok());
            }
        }
        Ok(known.into_iter().map(Option::unwrap_or_default).collect())
    }

    /// librdkafka passes it on when the coordinator has moved, or is still loading, as on a new cluster.
    fn committed_offsets(&self, asked: &TopicPartitionList) -> Result<TopicPartitionList> {
        use RDKafkaErrorCode::{CoordinatorLoadInProgress, CoordinatorNotAvailable, NotCoordinator};
        let since = Instant::now();
        loop {
            let answer = self.group_client()?.committed_offsets(asked.clone(), PATIENCE / 4);
            let code = answer.as_ref().err().and_then(KafkaError::rdkafka_error_code);
            let passes = matches!(code, Some(NotCoordinator | CoordinatorNotAvailable | CoordinatorLoadInProgress));
            if !passes || since.elapsed() > PATIENCE / 2 {
                return answer.map_err(|error| self.explain(&error));
            }
            std::thread::sleep(Duration::from_millis(100));
        }
    }

    /// The offsets that each partition of a topic holds.
    pub fn bounds(&self, topic: Topic) -> Result<Vec<Range<i64>>> {
        let all: Vec<_> = (0..self.layout()?.of(topic)?).map(|partition| (topic, partition)).collect();
        let (starts, ends) =
            (self.offsets(Offset::Beginning, &all, PATIENCE)?, self.offsets(Offset::End, &all, PATIENCE)?);
        Ok(starts.into_iter().zip(ends).map(|(start, end)| start..end).collect())
    }

    /// The offsets that one partition holds, those of open transactions included.
    pub(crate) fn held(&self, topic: Topic, partition: i32, wait: Duration) -> Result<Range<i64>> {
        let ask = |which| self.offsets(which, &[(topic, partition)], wait).map(|offsets| offsets.iter().sum());
        Ok(ask(Offset::Beginning)?..ask(Offset::End)?)
    }

    /// The ends of the readings and the facts, for each partition.
    pub fn point_input_ends(&self, partitions: i32) -> Result<Vec<[i64; 2]>> {
        let asked: Vec<_> =
            (0..partitions).flat_map(|partition| [(Topic::Readings, partition), (Topic::Facts, partition)]).collect();
        Ok(self.offsets(Offset::End, &asked, PATIENCE / 4)?.as_chunks().0.to_vec())
    }
}
