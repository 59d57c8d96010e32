//! One task's connection to the simulated broker. Its worker may die at any step of a repair.

use crate::broker::{Broker, Fate, Mishap, Outcome, Request, Sabotage};
use crate::disk::Disk;
use meterflow_engine::{Output, Store};
use meterflow_worker::log::{Committed, Failure, Log, POSITION_KEY, Record, Sink, Transaction};
use meterflow_worker::repair::{self, Ending, Extent, Isolation, OwnRecord, OwnTopics};
use meterflow_worker::topics::Topic;
use rand::Rng;
use std::cell::RefCell;
use std::ops::{ControlFlow, Range};
use std::rc::Rc;
use std::sync::Arc;
use std::time::Duration;

pub struct Connection {
    broker: Rc<RefCell<Broker>>,
    partition: i32,
    disk: Arc<Disk>,
    epoch: u32,
    reading: Vec<(Topic, i64)>,
    outcome: Outcome,
    /// The changelog offset of its last position.
    follows: i64,
    peer_ends: Option<Vec<[i64; 2]>>,
}

impl Connection {
    pub fn new(broker: Rc<RefCell<Broker>>, partition: i32, disk: Arc<Disk>) -> Self {
        Self {
            broker,
            partition,
            disk,
            epoch: 0,
            reading: Vec::new(),
            outcome: Outcome::default(),
            follows: -1,
            peer_ends: None,
        }
    }

    fn is_anything_open(&self) -> bool {
        let extents = Topic::OUTPUTS.into_iter().chain([Topic::Changelog]);
        extents
            .map(|topic| self.broker.borrow_mut().extent(topic, self.partition))
            .any(|extent| extent.stable < extent.end)
    }
}

impl Log for Connection {
    fn fence(&mut self) -> Result<(), Failure> {
        let mut broker = self.broker.borrow_mut();
        // A commit that had reached the coordinator goes through.
        let was_prepared = broker.random.random_bool(0.3);
        let ending = if was_prepared { Ending::Commit } else { Ending::Abort };
        let mishap = if broker.random.random_bool(0.1) { Mishap::LostMarkers } else { Mishap::None };
        broker.answer_request(self.partition, ending, mishap);
        broker.write_markers(self.partition, Ending::Abort, mishap);
        broker.owners[self.partition as usize].epoch += 1;
        self.epoch = broker.owners[self.partition as usize].epoch;
        let is_sabotaged = broker.sabotage == Some(Sabotage::RepairOnlyWhatHangs);
        drop(broker);
        if is_sabotaged && !self.is_anything_open() { Ok(()) } else { repair::end_hanging(self) }
    }

    fn bounds(&mut self, topic: Topic) -> Result<Range<i64>, Failure> {
        self.extent(topic).map(|extent| extent.start..extent.end)
    }

    fn input_ends(&mut self) -> Option<[i64; 3]> {
        let mut broker = self.broker.borrow_mut();
        broker
            .random
            .random_bool(0.9)
            .then(|| Topic::INPUTS.map(|topic| broker.log(topic, self.partition).entries.len() as i64))
    }

    fn read_from(&mut self, starts: &[(Topic, i64)]) -> Result<(), Failure> {
        self.reading = starts.to_vec();
        Ok(())
    }

    fn poll(&mut self, _: Duration, most: usize, sink: &mut Sink<'_>) -> Result<usize, Failure> {
        let mut broker = self.broker.borrow_mut();
        let (at, most) =
            (broker.random.random_range(0..self.reading.len()), most.min(broker.random.random_range(0..24)));
        let (topic, next) = &mut self.reading[at];
        let log = broker.log(*topic, self.partition);
        let mut count = 0;
        if *next < log.start {
            return Err(Failure::Restart("the offset is out of range".into()));
        }
        while let Some(entry) =
            log.entries.get(*next as usize).filter(|entry| count < most && !matches!(entry.fate, Fate::Open(_)))
        {
            let record = Record {
                topic: *topic,
                offset: *next,
                timestamp: *next,
                key: entry.record.key.as_deref(),
                value: entry.record.value.as_deref(),
                schema_id: None,
            };
            *next += 1;
            count += usize::from(entry.fate == Fate::Visible);
            if entry.fate == Fate::Visible && sink(record)?.is_break() {
                break;
            }
        }
        Ok(count)
    }

    fn positions(&mut self) -> Vec<(Topic, i64)> {
        self.reading.clone()
    }

    fn peers_have_forwarded(&mut self) -> bool {
        let mut broker = self.broker.borrow_mut();
        let all = 0..broker.owners.len() as i32;
        let ends = self.peer_ends.take().unwrap_or_else(|| {
            all.map(|peer| [Topic::Readings, Topic::Facts].map(|topic| broker.log(topic, peer).entries.len() as i64))
                .collect()
        });
        let is_done = |(ends, peer): (&[i64; 2], i32)| {
            peer == self.partition || ends.iter().zip(broker.progress(peer).offsets).all(|(end, next)| next >= *end)
        };
        self.peer_ends = (!ends.iter().zip(0..).all(is_done)).then_some(ends);
        self.peer_ends.is_none()
    }

    fn commit(&mut self, transaction: Transaction) -> Result<(), Failure> {
        let (mut broker, open, changelog) =
            (self.broker.borrow_mut(), Fate::Open(self.partition), (Topic::Changelog, self.partition));
        if broker.sabotage == Some(Sabotage::StoreBeforeTheCommit) {
            self.disk.write(&transaction.batch.writes)?;
        }
        if broker.owners[self.partition as usize].epoch != self.epoch {
            self.outcome.replace(Some(Err(Failure::Restart("fenced".into()))));
            return Ok(());
        }
        for (key, value) in transaction.batch.writes.iter() {
            broker.append(changelog, key, value.clone(), open);
        }
        let of_offsets =
            if broker.sabotage == Some(Sabotage::OffsetsOutsideTheTransaction) { Fate::Visible } else { open };
        let position = OwnRecord {
            key: Some(POSITION_KEY.to_vec()),
            value: Some(transaction.position),
            writes: Some(transaction.batch.writes.len() as i64),
            follows: None,
        };
        let changelog_offset = broker.append_record(changelog, position, of_offsets);
        let outputs = transaction.batch.outputs.iter().map(|output| match output {
            Output::Billing(event) => (Topic::Billing, serde_json::to_vec(event).ok()),
            Output::Measurement(_) => (Topic::Measurements, None),
            Output::Signal(_) => (Topic::Signals, None),
        });
        for (topic, value) in outputs.chain(transaction.rejected.iter().map(|_| (Topic::Rejected, None))) {
            let output = OwnRecord { value, follows: Some(self.follows), ..OwnRecord::default() };
            broker.append_record((topic, self.partition), output, open);
        }
        self.follows = changelog_offset;
        for forward in &transaction.forwards {
            broker.append(
                (forward.topic, forward.partition),
                forward.point.as_bytes(),
                Some(forward.value.clone()),
                open,
            );
        }
        let request = Request { progress: transaction.progress, changelog_offset, outcome: self.outcome.clone() };
        broker.owners[self.partition as usize].request = Some(request);
        Ok(())
    }

    fn committed(&mut self, _: Duration) -> Result<Option<Committed>, Failure> {
        self.outcome.take().transpose()
    }
}

impl OwnTopics for Connection {
    fn name(&self, topic: Topic) -> String {
        format!("{topic} [{}]", self.partition)
    }

    fn extent(&mut self, topic: Topic) -> Result<Extent, Failure> {
        Ok(self.broker.borrow_mut().extent(topic, self.partition))
    }

    fn read(
        &mut self,
        topic: Topic,
        offsets: Range<i64>,
        isolation: Isolation,
        visit: &mut dyn FnMut(i64, OwnRecord) -> ControlFlow<()>,
    ) -> Result<(), Failure> {
        let mut broker = self.broker.borrow_mut();
        let log = broker.log(topic, self.partition);
        for offset in offsets {
            let entry = &log.entries[offset as usize];
            let is_shown = match (entry.fate, isolation) {
                (Fate::Gone, _) | (Fate::Aborted, Isolation::Committed) => false,
                (Fate::Open(_), Isolation::Committed) => return Err(Failure::Restart("a read timed out".into())),
                _ => true,
            };
            if is_shown && visit(offset, entry.record.clone()).is_break() {
                break;
            }
        }
        Ok(())
    }

    fn transact(&mut self, records: &[(Topic, OwnRecord)], ending: Ending) -> Result<i64, Failure> {
        let mut broker = self.broker.borrow_mut();
        if broker.owners[self.partition as usize].epoch != self.epoch {
            return Err(Failure::Restart("fenced".into()));
        }
        let dies = broker.random.random_bool(0.2);
        let sent = if dies { broker.random.random_range(0..=records.len()) } else { records.len() };
        let mut last = -1;
        for (topic, record) in &records[..sent] {
            last = broker.append_record((*topic, self.partition), record.clone(), Fate::Open(self.partition));
        }
        let fault = if dies {
            "death within a transaction of a repair"
        } else {
            let mishap = if broker.random.random_bool(0.2) { Mishap::LostMarkers } else { Mishap::None };
            if !broker.write_markers(self.partition, ending, mishap) {
                "lost marker of a repair"
            } else if broker.random.random_bool(0.1) {
                "death after a transaction of a repair"
            } else {
                return Ok(last);
            }
        };
        broker.count(fault);
        Err(Failure::Restart(fault.into()))
    }
}
