//! A partition's own consumer. It is told what to read and from where, and takes no part in the group.

use super::fetch_queue::{FetchQueue, Fetched};
use crate::kafka::config::{Kafka, assign};
use crate::kafka::error_log::ErrorLog;
use crate::kafka::headers;
use crate::task::{Failure, Record, Sink};
use crate::topics::{Offset, Topic, TopicPartition};
use meterflow_codec::SCHEMA_ID_HEADER;
use rdkafka::Message;
use rdkafka::consumer::{Consumer, ConsumerGroupMetadata};
use rdkafka::error::{KafkaError, KafkaResult, RDKafkaErrorCode};
use rdkafka::message::BorrowedMessage;
use std::ops::ControlFlow;
use std::time::Duration;

pub struct PartitionConsumer {
    queue: FetchQueue<ErrorLog>,
    assigned: Vec<Assigned>,
}

struct Assigned {
    topic_name: String,
    topic: Topic,
    partition: i32,
}

impl PartitionConsumer {
    pub fn new(kafka: &Kafka) -> Result<Self, Failure> {
        // Each fetched record costs librdkafka about 300 bytes beside its own, so the queue is bounded by count too.
        let defaults = [
            ("queued.min.messages", "10000"),
            ("queued.max.messages.kbytes", "16384"),
            ("max.partition.fetch.bytes", "524288"),
        ];
        let consumer = kafka
            .consumer(&defaults, &[("auto.offset.reset", "error")], ErrorLog::outside_the_group())
            .map_err(|error| Failure::Fatal(error.to_string()))?;
        let queue = FetchQueue::new(consumer).ok_or_else(no_group)?;
        Ok(Self { queue, assigned: Vec::new() })
    }

    /// What a transaction needs in order to commit offsets to the group.
    pub fn group_metadata(&self) -> Result<ConsumerGroupMetadata, Failure> {
        self.queue.consumer().group_metadata().ok_or_else(no_group)
    }

    pub fn read_from(&mut self, kafka: &Kafka, starts: &[(TopicPartition, Offset)]) -> KafkaResult<()> {
        self.queue.clear();
        self.assigned.clear();
        for &(TopicPartition { topic, partition }, _) in starts {
            self.assigned.push(Assigned { topic_name: kafka.topic(topic), topic, partition });
        }
        let starts = starts.iter().map(|(partition, offset)| (*partition, rdkafka::Offset::Offset(*offset)));
        assign(self.queue.consumer(), &kafka.partition_list(starts)?)
    }

    /// As [`Log::poll`](crate::task::Log::poll).
    pub fn poll(&mut self, wait: Duration, most: usize, sink: &mut Sink<'_>) -> Result<usize, Failure> {
        if most == 0 {
            std::thread::sleep(wait);
            return Ok(0);
        }
        let mut count = 0;
        let mut hand_over = |fetched: KafkaResult<Fetched<'_>>| {
            let fetched = match fetched {
                Ok(fetched) => fetched,
                Err(error) if is_transient(&error) => return Ok(ControlFlow::Break(())),
                Err(error) => return Err(Failure::restart(error)),
            };
            // It may have been fetched for an earlier assignment.
            let Some(record) = to_record(&self.assigned, fetched) else { return Ok(ControlFlow::Continue(())) };
            count += 1;
            sink(record)
        };
        // The first record comes from the crate's own poll, because that does the waiting, and hands log lines and
        // connection errors to our context.
        if self.queue.is_empty() {
            let flow = match self.queue.consumer().poll(wait) {
                None => return Ok(0),
                Some(Ok(message)) => hand_over(Ok(to_fetched(&message)))?,
                Some(Err(error)) => hand_over(Err(error))?,
            };
            if flow.is_break() {
                return Ok(count);
            }
            self.queue.refill(most - 1);
        }
        while let Some(flow) = self.queue.take(&mut hand_over) {
            if flow?.is_break() {
                break;
            }
        }
        Ok(count)
    }

    /// As [`Log::positions`](crate::task::Log::positions). It leaves out those that are not known just now.
    pub fn positions(&self) -> Vec<(Topic, Offset)> {
        let mut positions = Vec::new();
        let reported = self.queue.consumer().position();
        // librdkafka's positions are past all that is in the queue, which the task has not seen yet.
        if self.queue.is_empty()
            && let Ok(reported) = reported
        {
            for assigned in &self.assigned {
                if let Some(element) = reported.find_partition(&assigned.topic_name, assigned.partition)
                    && let rdkafka::Offset::Offset(offset) = element.offset()
                {
                    positions.push((assigned.topic, offset));
                }
            }
        }
        positions
    }
}

fn no_group() -> Failure {
    Failure::Fatal("the consumer has no group".into())
}

/// librdkafka reconnects by itself after these, and loses no record.
fn is_transient(error: &KafkaError) -> bool {
    use RDKafkaErrorCode::{AllBrokersDown, Authentication, BrokerTransportFailure, OperationTimedOut, Resolve, SSL};
    matches!(
        error,
        KafkaError::MessageConsumption(
            BrokerTransportFailure | AllBrokersDown | Resolve | OperationTimedOut | Authentication | SSL
        )
    )
}

/// `None` if its topic is not assigned.
#[inline]
fn to_record<'a>(assigned: &[Assigned], fetched: Fetched<'a>) -> Option<Record<'a>> {
    let Fetched { topic_name, offset, timestamp, key, value, schema_id } = fetched;
    let topic = assigned.iter().find(|assigned| assigned.topic_name.as_bytes() == topic_name)?.topic;
    Some(Record { topic, offset, timestamp, key, value, schema_id })
}

/// A record's fingerprint must not depend on which way it came, so this gives what the queue would.
fn to_fetched<'a>(message: &'a BorrowedMessage<'_>) -> Fetched<'a> {
    Fetched {
        topic_name: message.topic().as_bytes(),
        offset: message.offset(),
        timestamp: message.timestamp().to_millis().unwrap_or(0).max(0),
        key: message.key(),
        value: message.payload(),
        schema_id: message.payload().and(headers::value(message.headers(), SCHEMA_ID_HEADER)),
    }
}
