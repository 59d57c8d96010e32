//! One task's connection to the simulated broker. Its worker may die at any step of a repair.

use crate::broker::{Broker, CommitRequest, Reply, SharedBroker, Visibility};
use crate::disk::Disk;
use crate::fault::{Fault, Sabotage};
use meterflow_engine::{Output, Store};
use meterflow_worker::task::repair::{self, Ending, Extent, Isolation, RawRecord, RawSink, RepairLog, Selection};
use meterflow_worker::task::{Committed, Failure, Forward, Log, POSITION_KEY, Record, Sink, Transaction};
use meterflow_worker::topics::{Offset, PerInput, Topic};
use rand::Rng;
use std::ops::Range;
use std::sync::Arc;
use std::time::Duration;

pub struct Connection {
    broker: SharedBroker,
    partition: i32,
    /// Only a sabotage writes to it from here.
    disk: Arc<Disk>,
    epoch: u32,
    /// The next offset of each topic that it reads.
    reading: Vec<(Topic, Offset)>,
    reply: Reply,
    last_position_offset: Option<Offset>,
    /// By partition, as they were when the wait for the others began.
    peer_ends: Option<Vec<PerInput<Offset>>>,
}

impl Connection {
    pub fn new(broker: SharedBroker, partition: i32, disk: Arc<Disk>) -> Self {
        Self {
            broker,
            partition,
            disk,
            epoch: 0,
            reading: Vec::new(),
            reply: Reply::default(),
            last_position_offset: None,
            peer_ends: None,
        }
    }

    fn is_sabotaged(&self, sabotage: Sabotage) -> bool {
        self.broker.borrow().sabotage == Some(sabotage)
    }

    fn is_fenced(&self) -> bool {
        self.broker.borrow().epoch(self.partition) != self.epoch
    }

    fn is_anything_open(&self) -> bool {
        let mut broker = self.broker.borrow_mut();
        let mut topics = Topic::OUTPUTS.into_iter().chain([Topic::Changelog]);
        topics.any(|topic| broker.extent(topic, self.partition).held_back().is_some())
    }

    fn in_transaction(&self) -> Visibility {
        Visibility::Open { producer: self.partition }
    }

    /// Returns the offset of the position.
    fn append_changelog(&self, broker: &mut Broker, transaction: &Transaction) -> Offset {
        let writes = &transaction.batch.writes;
        for (key, value) in writes.iter() {
            broker.append(Topic::Changelog, self.partition, key, value.as_deref(), self.in_transaction());
        }
        let position = RawRecord {
            key: Some(POSITION_KEY.to_vec()),
            value: Some(transaction.position.clone()),
            writes: Some(writes.len() as i64),
            follows: None,
        };
        let visibility = match broker.sabotage {
            Some(Sabotage::OffsetsOutsideTheTransaction) => Visibility::Visible,
            _ => self.in_transaction(),
        };
        broker.append_record(Topic::Changelog, self.partition, position, visibility)
    }

    /// Only the billing events' values are checked, so the others have none.
    fn append_outputs(&self, broker: &mut Broker, transaction: &Transaction) {
        let mut append = |topic, value| {
            let follows = self.last_position_offset.expect("an output comes after a position");
            let record = RawRecord { value, follows: Some(follows), ..RawRecord::default() };
            broker.append_record(topic, self.partition, record, self.in_transaction());
        };
        for output in &transaction.batch.outputs {
            match output {
                Output::Billing(event) => append(Topic::Billing, Some(serde_json::to_vec(event).unwrap())),
                Output::Measurement(_) => append(Topic::Measurements, None),
                Output::Signal(_) => append(Topic::Signals, None),
            }
        }
        for _ in &transaction.rejected {
            append(Topic::Rejected, None);
        }
    }

    /// Returns the offset of the last record, or the fault that struck.
    fn try_repair_transaction(&self, records: &[(Topic, RawRecord)], ending: Ending) -> Result<Offset, Fault> {
        let mut broker = self.broker.borrow_mut();
        let dies = broker.random.random_bool(0.2);
        let sent = if dies { broker.random.random_range(0..=records.len()) } else { records.len() };
        let mut last_offset = None;
        for (topic, record) in &records[..sent] {
            last_offset = Some(broker.append_record(*topic, self.partition, record.clone(), self.in_transaction()));
        }
        if dies {
            return Err(Fault::DeathWithinRepair);
        }
        let mishap = broker.markers_lost_by_chance(0.2);
        if !broker.write_markers(self.partition, ending, mishap) {
            return Err(Fault::LostMarkerOfRepair);
        }
        if broker.random.random_bool(0.1) {
            return Err(Fault::DeathAfterRepair);
        }
        Ok(last_offset.expect("a repair's transaction has a record"))
    }
}

fn fenced() -> Failure {
    Failure::Restart("fenced".into())
}

impl Log for Connection {
    fn fence(&mut self) -> Result<(), Failure> {
        self.epoch = self.broker.borrow_mut().fence(self.partition);
        if self.is_sabotaged(Sabotage::RepairOnlyWhatHangs) && !self.is_anything_open() {
            return Ok(());
        }
        repair::end_hanging(self)
    }

    fn bounds(&mut self, topic: Topic) -> Result<Range<Offset>, Failure> {
        let extent = self.extent(topic)?;
        Ok(extent.start..extent.end)
    }

    fn input_ends(&mut self) -> Option<[Offset; 3]> {
        let mut broker = self.broker.borrow_mut();
        let answers = broker.random.random_bool(0.9);
        if answers { Some(broker.input_ends(self.partition).into()) } else { None }
    }

    fn read_from(&mut self, starts: &[(Topic, Offset)]) -> Result<(), Failure> {
        self.reading = starts.to_vec();
        Ok(())
    }

    /// Each call gives a few records of one topic, so that the topics overtake each other.
    fn poll(&mut self, _: Duration, most: usize, sink: &mut Sink<'_>) -> Result<usize, Failure> {
        let mut broker = self.broker.borrow_mut();
        let chosen = broker.random.random_range(0..self.reading.len());
        let most = most.min(broker.random.random_range(0..24));
        let (topic, next) = &mut self.reading[chosen];
        let partition = broker.partition(*topic, self.partition);
        if *next < partition.start {
            return Err(Failure::Restart("the offset is out of range".into()));
        }
        let mut count = 0;
        while count < most
            && let Some(entry) = partition.entries.get(*next as usize)
            && !entry.is_open()
        {
            let offset = *next;
            *next += 1;
            if !entry.is_visible() {
                continue;
            }
            count += 1;
            let key = entry.record.key.as_deref();
            let value = entry.record.value.as_deref();
            if sink(Record { topic: *topic, offset, timestamp: offset, key, value, schema_id: None })?.is_break() {
                break;
            }
        }
        Ok(count)
    }

    fn positions(&mut self) -> Vec<(Topic, Offset)> {
        self.reading.clone()
    }

    fn peers_have_forwarded(&mut self) -> bool {
        let mut broker = self.broker.borrow_mut();
        let partitions = 0..broker.partition_count();
        let ends = self.peer_ends.get_or_insert_with(|| partitions.map(|peer| broker.input_ends(peer)).collect());
        for (peer, ends) in (0..).zip(ends) {
            let committed = PerInput::from(broker.progress(peer).offsets);
            let is_behind = committed.readings < ends.readings || committed.facts < ends.facts;
            if is_behind && peer != self.partition {
                return false;
            }
        }
        self.peer_ends = None;
        true
    }

    fn commit(&mut self, transaction: Transaction) -> Result<(), Failure> {
        assert!(self.reply.borrow().is_none(), "a task has begun a commit before it knew how its last had ended");
        if self.is_sabotaged(Sabotage::StoreBeforeTheCommit) {
            self.disk.write(&transaction.batch.writes)?;
        }
        if self.is_fenced() {
            self.reply.replace(Some(Err(fenced())));
            return Ok(());
        }
        let mut broker = self.broker.borrow_mut();
        let changelog_offset = self.append_changelog(&mut broker, &transaction);
        self.append_outputs(&mut broker, &transaction);
        for Forward { topic, partition, point, value } in &transaction.forwards {
            broker.append(*topic, *partition, point.as_bytes(), Some(value), self.in_transaction());
        }
        self.last_position_offset = Some(changelog_offset);
        let request = CommitRequest { progress: transaction.progress, changelog_offset, reply: self.reply.clone() };
        broker.request_commit(self.partition, request);
        Ok(())
    }

    fn committed(&mut self, _: Duration) -> Result<Option<Committed>, Failure> {
        self.reply.take().transpose()
    }
}

impl RepairLog for Connection {
    fn name(&self, topic: Topic) -> String {
        format!("{topic} [{}]", self.partition)
    }

    fn extent(&mut self, topic: Topic) -> Result<Extent, Failure> {
        Ok(self.broker.borrow_mut().extent(topic, self.partition))
    }

    fn read(&mut self, selection: Selection, visit: &mut RawSink<'_>) -> Result<(), Failure> {
        let Selection { topic, offsets, isolation } = selection;
        let mut broker = self.broker.borrow_mut();
        let entries = &broker.partition(topic, self.partition).entries;
        for offset in offsets {
            let entry = &entries[offset as usize];
            let is_shown = match (entry.visibility, isolation) {
                (Visibility::Open { .. }, Isolation::Committed) => {
                    return Err(Failure::Restart("a read timed out".into()));
                }
                (Visibility::Gone, _) | (Visibility::Aborted, Isolation::Committed) => false,
                (Visibility::Visible, _) | (_, Isolation::Uncommitted) => true,
            };
            if is_shown && visit(offset, entry.record.clone()).is_break() {
                break;
            }
        }
        Ok(())
    }

    fn transact(&mut self, records: &[(Topic, RawRecord)], ending: Ending) -> Result<Offset, Failure> {
        if self.is_fenced() {
            return Err(fenced());
        }
        match self.try_repair_transaction(records, ending) {
            Ok(offset) => Ok(offset),
            Err(fault) => {
                self.broker.borrow_mut().count(fault);
                Err(Failure::Restart(fault.to_string()))
            }
        }
    }
}
