//! A repair's view of a partition on Kafka.
//!
//! Every start of a partition looks for a transaction to repair, so this asks the brokers as little as it can.

use super::producer::{EXCLUSIVE_TOPICS, PartitionProducer};
use crate::kafka::config::REQUEST_TIMEOUT;
use crate::kafka::reader::{Message, Reader};
use crate::kafka::sender::Receipt;
use crate::task::Failure;
use crate::task::repair::{Ending, Extent, Isolation, RawRecord, RawSink, RepairLog, Selection};
use crate::topics::{Offset, Topic};
use anyhow::{Context, Result};
use std::collections::{BTreeMap, BTreeSet};

pub struct KafkaRepairLog<'a> {
    producer: &'a PartitionProducer,
    /// No other producer writes here, so these hold until this one's next transaction. Empty while they are unknown.
    extents: BTreeMap<Topic, Extent>,
    /// Every start reads committed records several times, so that reader is kept. The other kind is seldom needed.
    committed_reader: Option<Reader<'a>>,
}

impl<'a> KafkaRepairLog<'a> {
    pub fn new(producer: &'a PartitionProducer) -> Self {
        Self { producer, extents: BTreeMap::new(), committed_reader: None }
    }

    fn ask_for_extents(&self) -> Result<BTreeMap<Topic, Extent>> {
        let cluster = self.producer.cluster();
        let partitions = self.producer.partitions_of(&EXCLUSIVE_TOPICS);
        let starts = cluster.starts(&partitions, REQUEST_TIMEOUT / 3)?;
        let ends = cluster.ends(&partitions, REQUEST_TIMEOUT / 3)?;
        let stable_ends = cluster.stable_ends(&partitions, REQUEST_TIMEOUT / 3)?;
        let mut extents = BTreeMap::new();
        for (at, topic) in EXCLUSIVE_TOPICS.into_iter().enumerate() {
            // A late marker may have arrived between the last two answers.
            let stable = stable_ends[at].min(ends[at]);
            extents.insert(topic, Extent { start: starts[at], stable, end: ends[at] });
        }
        Ok(extents)
    }

    fn read_selection(&mut self, selection: Selection, visit: &mut RawSink<'_>) -> Result<()> {
        let Selection { topic, offsets, isolation } = selection;
        let cluster = self.producer.cluster();
        let reader = match (isolation, &mut self.committed_reader) {
            (Isolation::Committed, Some(kept)) => kept,
            (Isolation::Committed, empty) => empty.insert(Reader::new(cluster, isolation)?),
            (Isolation::Uncommitted, _) => &mut Reader::new(cluster, isolation)?,
        };
        let visit = |message: Message<'_>| Ok(visit(message.offset, message.to_raw_record()));
        reader.read_exactly(topic.at(self.producer.partition()), offsets, visit)
    }

    fn send(&self, records: &[(Topic, RawRecord)], ending: Ending) -> Result<Offset> {
        let last = self.producer.transact(ending, |sender| {
            for (number, (topic, record)) in (1..).zip(records) {
                let receipt = if number == records.len() { Receipt::Wanted } else { Receipt::NotWanted };
                sender.send_raw(topic.at(self.producer.partition()), record, receipt)?;
            }
            Ok(())
        })?;
        let written: BTreeSet<Topic> = records.iter().map(|(topic, _)| *topic).collect();
        self.producer.await_markers(&Vec::from_iter(written))?;
        Ok(last.context("the last record was not delivered")?.offset)
    }
}

impl RepairLog for KafkaRepairLog<'_> {
    fn name(&self, topic: Topic) -> String {
        self.producer.cluster().kafka.partition_name(topic.at(self.producer.partition()))
    }

    fn extent(&mut self, topic: Topic) -> Result<Extent, Failure> {
        if self.extents.is_empty() {
            self.extents = self.ask_for_extents().map_err(Failure::restart)?;
        }
        self.extents.get(&topic).copied().ok_or_else(|| Failure::Fatal(format!("{topic} is no topic of one producer")))
    }

    fn read(&mut self, selection: Selection, visit: &mut RawSink<'_>) -> Result<(), Failure> {
        if selection.offsets.is_empty() {
            return Ok(());
        }
        self.read_selection(selection, visit).map_err(Failure::restart)
    }

    fn transact(&mut self, records: &[(Topic, RawRecord)], ending: Ending) -> Result<Offset, Failure> {
        self.extents.clear();
        self.send(records, ending).map_err(Failure::restart)
    }
}
