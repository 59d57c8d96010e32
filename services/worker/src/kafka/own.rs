//! The partitions that only one transactional id writes to: its changelog and its outputs.

use super::read::Reader;
use super::sender::{BATCH_BYTES, Sender};
use super::{PATIENCE, Probe, restart};
use crate::log::Failure;
use crate::repair::{Ending, Extent, Isolation, OwnRecord, OwnTopics};
use crate::topics::Topic;
use anyhow::{Context, Result, bail};
use rdkafka::Offset;
use std::collections::{BTreeMap, BTreeSet};
use std::ops::{ControlFlow, Range};
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

/// Longer than a cluster takes to replace a dead leader.
const MARKER_PATIENCE: Duration = Duration::from_secs(20);
/// No topic that allows less is of any use.
const LEAST_MESSAGE_ROOM: usize = 32 << 10;
pub(super) const OWN_TOPICS: [Topic; 5] =
    [Topic::Changelog, Topic::Billing, Topic::Measurements, Topic::Signals, Topic::Rejected];

#[derive(Clone)]
pub(super) struct Own {
    pub probe: Arc<Probe>,
    pub partition: i32,
}

impl Own {
    fn partitions(&self, topics: &[Topic]) -> Vec<(Topic, i32)> {
        topics.iter().map(|topic| (*topic, self.partition)).collect()
    }

    /// Waits until the last transaction has ended on these topics. Were the next one begun over a lost marker, its
    /// own marker would end both, and an abort would undo a commit.
    pub fn await_markers(&self, topics: &[Topic]) -> Result<()> {
        self.probe.await_stable(&self.partitions(topics)).map(drop)
    }

    /// After a failed transaction. A cluster may allow less than meterflow asks for, and need not let a worker see how
    /// much. So the next try makes do with half of what was refused.
    pub fn learn_message_room(&self, sender: &Sender) {
        if let Some(refused) = sender.refused_as_too_large() {
            let room = &self.probe.message_room;
            let tried = room.load(Ordering::Relaxed).min(refused.max(BATCH_BYTES));
            room.fetch_min((tried / 2).max(LEAST_MESSAGE_ROOM), Ordering::Relaxed);
        }
    }

    pub fn for_repair<'a>(&'a self, sender: &'a Sender) -> Repairing<'a> {
        Repairing { own: self, sender, extents: BTreeMap::new(), committed: None }
    }
}

impl Probe {
    /// Waits until every transaction that is open on these partitions has ended, and returns their ends as they were.
    pub(crate) fn await_stable(&self, partitions: &[(Topic, i32)]) -> Result<Vec<i64>> {
        let asked = Instant::now();
        let mut ends = None;
        while asked.elapsed() < MARKER_PATIENCE {
            // A broker that fails to answer may be back in time.
            ends = ends.or_else(|| self.offsets(Offset::End, partitions, PATIENCE / 10).ok());
            if let (Some(ends), Ok(stable)) = (&ends, self.stable_ends(partitions, PATIENCE / 10))
                && stable.iter().zip(ends).all(|(stable, end)| stable >= end)
            {
                return Ok(ends.clone());
            }
            std::thread::sleep((asked.elapsed() / 4).clamp(Duration::from_millis(2), Duration::from_millis(200)));
        }
        bail!("a transaction stays open. See \"A hanging transaction\" in docs/operating.md")
    }
}

/// Every start of a partition looks for a transaction to repair, so this asks the brokers as little as it can.
pub(super) struct Repairing<'a> {
    own: &'a Own,
    sender: &'a Sender,
    /// As of its last transaction.
    extents: BTreeMap<Topic, Extent>,
    committed: Option<Reader<'a>>,
}

impl Repairing<'_> {
    fn ask_extents(&self) -> Result<BTreeMap<Topic, Extent>> {
        let probe = &self.own.probe;
        let partitions = self.own.partitions(&OWN_TOPICS);
        let starts = probe.offsets(Offset::Beginning, &partitions, PATIENCE / 3)?;
        let ends = probe.offsets(Offset::End, &partitions, PATIENCE / 3)?;
        let stable = probe.stable_ends(&partitions, PATIENCE / 3)?;
        let extent = |at: usize| Extent { start: starts[at], stable: stable[at].min(ends[at]), end: ends[at] };
        Ok(OWN_TOPICS.iter().enumerate().map(|(at, topic)| (*topic, extent(at))).collect())
    }

    fn send(&self, records: &[(Topic, OwnRecord)], ending: Ending) -> Result<i64> {
        let last = self.sender.transact(ending, || {
            for (count, (topic, record)) in (1..).zip(records) {
                self.sender.send_own((*topic, self.own.partition), record, count == records.len())?;
            }
            Ok(())
        })?;
        let written: BTreeSet<Topic> = records.iter().map(|(topic, _)| *topic).collect();
        self.own.await_markers(&Vec::from_iter(written))?;
        Ok(last.context("the last record was not delivered")?.changelog_offset)
    }
}

impl OwnTopics for Repairing<'_> {
    fn name(&self, topic: Topic) -> String {
        format!("{} [{}]", self.own.probe.kafka.topic(topic), self.own.partition)
    }

    fn extent(&mut self, topic: Topic) -> Result<Extent, Failure> {
        if self.extents.is_empty() {
            self.extents = self.ask_extents().map_err(restart)?;
        }
        self.extents.get(&topic).copied().ok_or_else(|| Failure::Fatal(format!("{topic} is no topic of one producer")))
    }

    fn read(
        &mut self,
        topic: Topic,
        offsets: Range<i64>,
        isolation: Isolation,
        visit: &mut dyn FnMut(i64, OwnRecord) -> ControlFlow<()>,
    ) -> Result<(), Failure> {
        if offsets.is_empty() {
            return Ok(());
        }
        let known = self.committed.take_if(|_| isolation == Isolation::Committed);
        let reader = known.map_or_else(|| Reader::new(&self.own.probe, isolation), Ok).map_err(restart)?;
        let read = reader.read_exactly(topic, self.own.partition, offsets, |message| {
            Ok(visit(message.offset, message.to_own_record()))
        });
        if isolation == Isolation::Committed {
            self.committed = Some(reader);
        }
        read.map_err(restart)
    }

    fn transact(&mut self, records: &[(Topic, OwnRecord)], ending: Ending) -> Result<i64, Failure> {
        self.extents.clear();
        self.send(records, ending).inspect_err(|_| self.own.learn_message_room(self.sender)).map_err(restart)
    }
}
