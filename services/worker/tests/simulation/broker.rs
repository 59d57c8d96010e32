//! Kafka as a task sees it: offsets, open, aborted and hanging transactions, fencing, compaction and expiry.

use meterflow_model::Time;
use meterflow_model::events::BillingEvent;
use meterflow_worker::log::{Committed, Failure, POSITION_KEY, Progress};
use meterflow_worker::repair::{Ending, Extent, OwnRecord};
use meterflow_worker::topics::Topic;
use rand::Rng;
use rand_chacha::ChaCha8Rng;
use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

/// Mistakes that are made on purpose, to show that the checks can fail.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Sabotage {
    OffsetsOutsideTheTransaction,
    StoreBeforeTheCommit,
    /// It misses what a death during the repair has left.
    RepairOnlyWhatHangs,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Fate {
    Visible,
    /// In a transaction of this partition's owner, until that producer's next marker.
    Open(i32),
    Aborted,
    /// Compacted away, or a marker.
    Gone,
}

pub struct Entry {
    pub record: OwnRecord,
    pub fate: Fate,
}

#[derive(Default)]
pub struct PartitionOfTopic {
    pub start: i64,
    pub entries: Vec<Entry>,
}

pub type Outcome = Rc<RefCell<Option<Result<Committed, Failure>>>>;

/// A task's request to commit its open transaction.
pub struct Request {
    pub progress: Progress,
    pub changelog_offset: i64,
    pub outcome: Outcome,
}

#[derive(Default)]
pub struct Owner {
    pub epoch: u32,
    /// The partitions that its open transaction has written to, which are the ones that get a marker.
    written: BTreeSet<(Topic, i32)>,
    pub request: Option<Request>,
    progress: Progress,
}

/// What goes wrong as a transaction ends.
#[derive(Clone, Copy, PartialEq)]
pub enum Mishap {
    None,
    LostAnswer,
    /// Each marker to the changelog or an output is lost or not, by chance.
    LostMarkers,
}

pub struct Broker {
    pub random: ChaCha8Rng,
    pub now: Time,
    pub sabotage: Option<Sabotage>,
    logs: BTreeMap<(Topic, i32), PartitionOfTopic>,
    pub owners: Vec<Owner>,
    /// How often each kind of fault has struck.
    pub faults: BTreeMap<&'static str, u64>,
}

impl Broker {
    pub fn new(partitions: i32, random: ChaCha8Rng, now: Time, sabotage: Option<Sabotage>) -> Self {
        let owners = (0..partitions).map(|_| Owner::default()).collect();
        Self { random, now, sabotage, logs: BTreeMap::new(), owners, faults: BTreeMap::new() }
    }

    pub fn count(&mut self, fault: &'static str) {
        *self.faults.entry(fault).or_default() += 1;
    }

    pub fn log(&mut self, topic: Topic, partition: i32) -> &mut PartitionOfTopic {
        self.logs.entry((topic, topic.partition_for(partition))).or_default()
    }

    pub fn append(&mut self, to: (Topic, i32), key: &[u8], value: Option<Vec<u8>>, fate: Fate) -> i64 {
        self.append_record(to, OwnRecord { key: Some(key.to_vec()), value, ..OwnRecord::default() }, fate)
    }

    pub fn append_record(&mut self, (topic, partition): (Topic, i32), record: OwnRecord, fate: Fate) -> i64 {
        if let Fate::Open(owner) = fate {
            self.owners[owner as usize].written.insert((topic, partition));
        }
        let entries = &mut self.log(topic, partition).entries;
        entries.push(Entry { record, fate });
        entries.len() as i64 - 1
    }

    pub fn progress(&self, partition: i32) -> &Progress {
        &self.owners[partition as usize].progress
    }

    /// Whether the open transaction of a partition's owner has billing events.
    pub fn is_billing(&self, partition: i32) -> bool {
        self.owners[partition as usize].written.contains(&(Topic::Billing, partition))
    }

    pub fn extent(&mut self, topic: Topic, partition: i32) -> Extent {
        let log = self.log(topic, partition);
        let first_open = log.entries.iter().position(|entry| matches!(entry.fate, Fate::Open(_)));
        let end = log.entries.len();
        Extent { start: log.start, stable: first_open.unwrap_or(end) as i64, end: end as i64 }
    }

    /// Ends the transaction that a partition's task has asked to commit, if there is one.
    pub fn answer_request(&mut self, partition: i32, ending: Ending, mishap: Mishap) -> bool {
        let Some(request) = self.owners[partition as usize].request.take() else { return false };
        let is_committed = self.write_markers(partition, ending, mishap) && ending == Ending::Commit;
        if is_committed {
            self.owners[partition as usize].progress = request.progress;
        }
        let committed = Committed { changelog_offset: request.changelog_offset, broker_time: Some(self.now) };
        let is_told = is_committed && mishap != Mishap::LostAnswer;
        request.outcome.replace(Some(if is_told {
            Ok(committed)
        } else {
            Err(Failure::Restart("a commit failed".into()))
        }));
        true
    }

    /// Ends the open transaction of a partition's owner. Returns whether every marker arrived.
    pub fn write_markers(&mut self, owner: i32, ending: Ending, mishap: Mishap) -> bool {
        let mut have_arrived = true;
        for (topic, partition) in std::mem::take(&mut self.owners[owner as usize].written) {
            if mishap == Mishap::LostMarkers && !Topic::INPUTS.contains(&topic) && self.random.random_bool(0.5) {
                have_arrived = false;
                continue;
            }
            let entries = &mut self.log(topic, partition).entries;
            for entry in entries.iter_mut().filter(|entry| entry.fate == Fate::Open(owner)) {
                entry.fate = if ending == Ending::Commit { Fate::Visible } else { Fate::Aborted };
            }
            entries.push(Entry { record: OwnRecord::default(), fate: Fate::Gone });
        }
        have_arrived
    }

    /// Keeps each key's newest committed value, and not even that if it is a tombstone. What comes after the last
    /// position is in the segment that is being written, and is left alone.
    pub fn compact(&mut self, partition: i32) {
        let is_position =
            |entry: &Entry| entry.fate == Fate::Visible && entry.record.key.as_deref() == Some(POSITION_KEY);
        let mut seen = BTreeSet::new();
        for entry in
            self.log(Topic::Changelog, partition).entries.iter_mut().rev().skip_while(|entry| !is_position(entry))
        {
            if entry.fate != Fate::Visible || !seen.insert(entry.record.key.clone()) || entry.record.value.is_none() {
                entry.fate = Fate::Gone;
            }
        }
    }

    pub fn expire_readings(&mut self, partition: i32) {
        self.log(Topic::Readings, partition).start = self.progress(partition).offsets[0];
    }

    /// What a `read_committed` consumer has seen of a topic, one partition after another.
    pub fn visible(&self, topic: Topic) -> impl Iterator<Item = &OwnRecord> {
        let logs = self.logs.iter().filter(move |((of, _), _)| *of == topic);
        let stable =
            logs.flat_map(|(_, log)| log.entries.iter().take_while(|entry| !matches!(entry.fate, Fate::Open(_))));
        stable.filter(|entry| entry.fate == Fate::Visible).map(|entry| &entry.record)
    }

    pub fn billed(&self) -> Vec<BillingEvent> {
        self.visible(Topic::Billing)
            .map(|record| serde_json::from_slice(record.value.as_ref().unwrap()).unwrap())
            .collect()
    }
}
