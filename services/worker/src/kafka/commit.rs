//! Sends one partition's transactions: outputs, changelog and offsets, together.

use super::own::{OWN_TOPICS, Own};
use super::sender::{Sender, TRANSACTION_TIMEOUT};
use crate::log::{Committed, Progress, Transaction};
use crate::repair::{Ending, OwnRecord};
use crate::route::ONLY_ITS_START;
use crate::topics::Topic;
use anyhow::{Context, Result};
use meterflow_codec::Encoder;
use meterflow_engine::Output;
use meterflow_model::events::Rejected;
use rdkafka::Offset;
use rdkafka::consumer::ConsumerGroupMetadata;
use rdkafka::producer::Producer;
use std::sync::Arc;
use std::sync::atomic::Ordering;

pub(super) struct Committer {
    pub sender: Arc<Sender>,
    /// The changelog offset of the last position. A partition's first commit has no outputs, and needs none.
    follows: i64,
    own: Own,
    group: ConsumerGroupMetadata,
    encoder: Encoder,
    address: String,
}

impl Committer {
    /// The transactional id is the partition's, not the worker's. So whoever takes the partition fences the owner
    /// before it at once, and need not wait for a dead worker's transaction to time out.
    pub fn fence(own: Own, group: ConsumerGroupMetadata, encoder: Encoder, address: String) -> Result<Self> {
        let id = format!("{}.{}", own.probe.kafka.group(), own.partition);
        let sender = Sender::fence(&own.probe.kafka, &id, own.probe.message_room.load(Ordering::Relaxed))
            .context("cannot take over the partition's transactions")?;
        Ok(Self { sender: Arc::new(sender), follows: -1, own, group, encoder, address })
    }

    pub fn commit(&mut self, transaction: Transaction) -> Result<Committed> {
        let committed = self.sender.clone().transact(Ending::Commit, || self.send(&transaction));
        let committed = committed.inspect_err(|_| self.own.learn_message_room(&self.sender))?;
        let committed = committed.context("the position was not delivered")?;
        self.own.await_markers(&OWN_TOPICS)?;
        self.follows = committed.changelog_offset;
        Ok(committed)
    }

    fn send(&mut self, transaction: &Transaction) -> Result<()> {
        let (sender, changelog, mut value) = (&self.sender, (Topic::Changelog, Some(self.own.partition)), Vec::new());
        for (key, stored) in transaction.batch.writes.iter() {
            sender.send(changelog, Some(key), stored.as_deref(), false)?;
        }
        let position = OwnRecord::position(&transaction.position, transaction.batch.writes.len() as i64);
        sender.send_own((Topic::Changelog, self.own.partition), &position, true)?;
        for output in &transaction.batch.outputs {
            let (topic, point) = match output {
                Output::Billing(event) => {
                    self.encoder.output("billing_event", &**event, &mut value).map(|()| (Topic::Billing, &event.point))
                }
                Output::Measurement(event) => self
                    .encoder
                    .output("measurement", &**event, &mut value)
                    .map(|()| (Topic::Measurements, &event.point)),
                Output::Signal(event) => {
                    self.encoder.output("signal", &**event, &mut value).map(|()| (Topic::Signals, &event.point))
                }
            }?;
            sender.send_output((topic, self.own.partition), Some(point.as_bytes()), &value, self.follows)?;
        }
        for rejected in &transaction.rejected {
            encode_within(
                &mut self.encoder,
                rejected,
                self.own.probe.message_room.load(Ordering::Relaxed),
                &mut value,
            )?;
            sender.send_output((Topic::Rejected, self.own.partition), rejected.key.as_deref(), &value, self.follows)?;
        }
        for forward in &transaction.forwards {
            sender.send(
                (forward.topic, Some(forward.partition)),
                Some(forward.point.as_bytes()),
                Some(&forward.value),
                false,
            )?;
        }
        Ok(sender.producer.send_offsets_to_transaction(
            &self.offsets(transaction)?,
            &self.group,
            TRANSACTION_TIMEOUT,
        )?)
    }

    fn offsets(&self, transaction: &Transaction) -> Result<rdkafka::TopicPartitionList> {
        let inputs = Topic::INPUTS
            .into_iter()
            .zip(transaction.progress.offsets)
            .filter(|(topic, _)| topic.partition_for(self.own.partition) == self.own.partition);
        let list = self
            .own
            .probe
            .kafka
            .list(inputs.map(|(topic, offset)| (topic, self.own.partition, Offset::Offset(offset))));
        let note = serde_json::to_string(&Progress { address: self.address.clone(), ..transaction.progress.clone() })?;
        for topic in Progress::CARRIERS {
            if let Some(mut offset) = list.find_partition(&self.own.probe.kafka.topic(topic), self.own.partition) {
                offset.set_metadata(&note);
            }
        }
        Ok(list)
    }
}

/// Whatever came in, the rejection must fit its topic, or the partition could not move on.
fn encode_within(encoder: &mut Encoder, rejected: &Rejected, room: usize, value: &mut Vec<u8>) -> Result<()> {
    encoder.rejected(rejected, value)?;
    if value.len() > room {
        let mut cut = rejected.clone();
        if !cut.cause.ends_with(ONLY_ITS_START) {
            cut.cause += ONLY_ITS_START;
        }
        while value.len() > room && !cut.original.is_empty() {
            cut.original.truncate(cut.original.len() / 2);
            encoder.rejected(&cut, value)?;
        }
    }
    Ok(())
}
