//! Reads what the workers have committed from the consumer group, where anyone can see it.

use super::config::{Kafka, REQUEST_TIMEOUT};
use super::error_log::ErrorLog;
use crate::task::Progress;
use rdkafka::TopicPartitionList;
use rdkafka::consumer::{BaseConsumer, Consumer};
use rdkafka::error::{KafkaError, KafkaResult, RDKafkaErrorCode};
use std::time::{Duration, Instant};

const RETRY_PAUSE: Duration = Duration::from_millis(100);

/// One for each partition. One that has committed nothing has the default.
pub(super) fn read(client: &BaseConsumer<ErrorLog>, kafka: &Kafka, partitions: i32) -> KafkaResult<Vec<Progress>> {
    let mut known: Vec<Option<Progress>> = (0..partitions).map(|_| None).collect();
    for topic in Progress::CARRIERS {
        if known.iter().all(Option::is_some) {
            break;
        }
        let asked = (0..partitions).map(|partition| (topic.at(partition), rdkafka::Offset::Invalid));
        let answer = committed_offsets(client, &kafka.partition_list(asked)?)?;
        for (partition, progress) in (0..).zip(&mut known) {
            if progress.is_none()
                && let Some(offset) = answer.find_partition(&kafka.topic(topic), partition)
            {
                // An offset that was never committed, or has expired, has empty metadata.
                *progress = serde_json::from_str(offset.metadata()).ok();
            }
        }
    }
    Ok(known.into_iter().map(Option::unwrap_or_default).collect())
}

/// librdkafka does not try again when the coordinator has moved, or is still loading, as on a new cluster. This does.
fn committed_offsets(client: &BaseConsumer<ErrorLog>, asked: &TopicPartitionList) -> KafkaResult<TopicPartitionList> {
    let started = Instant::now();
    loop {
        match client.committed_offsets(asked.clone(), REQUEST_TIMEOUT / 4) {
            Err(error) if is_coordinator_away(&error) && started.elapsed() <= REQUEST_TIMEOUT / 2 => {
                std::thread::sleep(RETRY_PAUSE);
            }
            answer => return answer,
        }
    }
}

fn is_coordinator_away(error: &KafkaError) -> bool {
    use RDKafkaErrorCode::{CoordinatorLoadInProgress, CoordinatorNotAvailable, NotCoordinator};
    matches!(error.rdkafka_error_code(), Some(NotCoordinator | CoordinatorNotAvailable | CoordinatorLoadInProgress))
}
