//! Turns a task's transaction into Kafka's: changelog, outputs, rejections, forwards and offsets, together.

use super::producer::{EXCLUSIVE_TOPICS, PartitionProducer};
use crate::kafka::sender::{Receipt, Sender};
use crate::task::repair::{Ending, RawRecord};
use crate::task::{Committed, Forward, ONLY_ITS_START, Progress, Transaction};
use crate::topics::{Offset, Topic, TopicPartition};
use anyhow::{Context, Result};
use meterflow_codec::Encoder;
use meterflow_engine::Output;
use meterflow_model::events::Rejected;
use rdkafka::TopicPartitionList;
use rdkafka::consumer::ConsumerGroupMetadata;
use std::sync::Arc;

pub struct Committer {
    producer: Arc<PartitionProducer>,
    group: ConsumerGroupMetadata,
    encoder: Encoder,
    /// Where this worker serves HTTP.
    address: String,
    /// Where the last commit's position went. The first commit has no outputs, and so needs none.
    last_position_offset: Option<Offset>,
}

impl Committer {
    pub fn new(
        producer: Arc<PartitionProducer>,
        group: ConsumerGroupMetadata,
        encoder: Encoder,
        address: String,
    ) -> Self {
        Self { producer, group, encoder, address, last_position_offset: None }
    }

    /// Returns only when the transaction can be read.
    pub fn commit(&mut self, transaction: &Transaction) -> Result<Committed> {
        let producer = self.producer.clone();
        let receipt = producer.transact(Ending::Commit, |sender| self.send(sender, transaction))?;
        let position = receipt.context("the position was not delivered")?;
        producer.await_markers(&EXCLUSIVE_TOPICS)?;
        self.last_position_offset = Some(position.offset);
        Ok(Committed { changelog_offset: position.offset, broker_time: position.timestamp })
    }

    fn send(&mut self, sender: &Sender, transaction: &Transaction) -> Result<()> {
        self.send_changelog(sender, transaction)?;
        let mut value = Vec::new();
        for output in &transaction.batch.outputs {
            let (topic, point) = encode_output(&mut self.encoder, output, &mut value)?;
            self.send_output(sender, topic, Some(point.as_bytes()), &value)?;
        }
        for rejected in &transaction.rejected {
            let most_bytes = self.producer.cluster().message_limit().bytes();
            encode_rejection(&mut self.encoder, rejected, most_bytes, &mut value)?;
            self.send_output(sender, Topic::Rejected, rejected.key.as_deref(), &value)?;
        }
        for Forward { topic, partition, point, value } in &transaction.forwards {
            sender.send(topic.at(*partition), Some(point.as_bytes()), Some(value), Receipt::NotWanted)?;
        }
        sender.send_offsets(&self.group_offsets(&transaction.progress)?, &self.group)
    }

    fn send_changelog(&self, sender: &Sender, transaction: &Transaction) -> Result<()> {
        let changelog = self.partition_of(Topic::Changelog);
        let writes = &transaction.batch.writes;
        for (key, value) in writes.iter() {
            sender.send(changelog, Some(key), value.as_deref(), Receipt::NotWanted)?;
        }
        sender.send_raw(changelog, &RawRecord::position(&transaction.position, writes.len() as i64), Receipt::Wanted)
    }

    fn send_output(&self, sender: &Sender, topic: Topic, key: Option<&[u8]>, value: &[u8]) -> Result<()> {
        let follows = self.last_position_offset.context("an output came before any position")?;
        sender.send_output(self.partition_of(topic), key, value, follows)
    }

    /// The offsets to commit to the group, with the progress as their metadata.
    fn group_offsets(&self, progress: &Progress) -> Result<TopicPartitionList> {
        let kafka = &self.producer.cluster().kafka;
        let partition = self.producer.partition();
        let mut offsets = Vec::new();
        for (topic, next) in Topic::INPUTS.into_iter().zip(progress.offsets) {
            // The group has one offset for the reference topic, and partition 0 commits it.
            if topic.partition_for(partition) == partition {
                offsets.push((topic.at(partition), rdkafka::Offset::Offset(next)));
            }
        }
        let list = kafka.partition_list(offsets)?;
        let metadata = serde_json::to_string(&Progress { address: self.address.clone(), ..progress.clone() })?;
        for topic in Progress::CARRIERS {
            if let Some(mut offset) = list.find_partition(&kafka.topic(topic), partition) {
                offset.set_metadata(&metadata);
            }
        }
        Ok(list)
    }

    fn partition_of(&self, topic: Topic) -> TopicPartition {
        topic.at(self.producer.partition())
    }
}

/// Returns the output's topic, and its point, which is its key.
fn encode_output<'a>(encoder: &mut Encoder, output: &'a Output, value: &mut Vec<u8>) -> Result<(Topic, &'a str)> {
    match output {
        Output::Billing(event) => {
            encoder.output("billing_event", &**event, value)?;
            Ok((Topic::Billing, &event.point))
        }
        Output::Measurement(measurement) => {
            encoder.output("measurement", &**measurement, value)?;
            Ok((Topic::Measurements, &measurement.point))
        }
        Output::Signal(signal) => {
            encoder.output("signal", &**signal, value)?;
            Ok((Topic::Signals, &signal.point))
        }
    }
}

/// A rejection that does not fit its topic would hold up the partition, so its original is halved until it does.
fn encode_rejection(encoder: &mut Encoder, rejected: &Rejected, most_bytes: usize, value: &mut Vec<u8>) -> Result<()> {
    encoder.rejected(rejected, value)?;
    if value.len() <= most_bytes {
        return Ok(());
    }
    let mut shortened = rejected.clone();
    if !shortened.cause.ends_with(ONLY_ITS_START) {
        shortened.cause += ONLY_ITS_START;
    }
    while value.len() > most_bytes && !shortened.original.is_empty() {
        shortened.original.truncate(shortened.original.len() / 2);
        encoder.rejected(&shortened, value)?;
    }
    Ok(())
}
