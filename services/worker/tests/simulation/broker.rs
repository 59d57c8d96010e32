//! Kafka as a task sees it: offsets, open, aborted and hanging transactions, fencing, compaction and expiry.

use crate::fault::{Fault, FaultCounts, Sabotage};
use meterflow_model::Time;
use meterflow_model::events::BillingEvent;
use meterflow_worker::task::repair::{Ending, Extent, RawRecord};
use meterflow_worker::task::{Committed, Failure, POSITION_KEY, PartitionIdentity, Progress};
use meterflow_worker::topics::{Offset, PerInput, Topic};
use rand::Rng;
use rand_chacha::ChaCha8Rng;
use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

pub type SharedBroker = Rc<RefCell<Broker>>;

pub fn identity(partition: i32, partitions: i32) -> PartitionIdentity {
    PartitionIdentity { cluster: "simulated".into(), prefix: "p".into(), partition, partitions }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Visibility {
    Visible,
    /// In a transaction of this partition's producer, until that producer's next marker.
    Open {
        producer: i32,
    },
    Aborted,
    /// Compacted away, or a marker.
    Gone,
}

/// What a partition has at one offset.
pub struct Entry {
    pub record: RawRecord,
    pub visibility: Visibility,
}

impl Entry {
    pub fn is_open(&self) -> bool {
        matches!(self.visibility, Visibility::Open { .. })
    }

    pub fn is_visible(&self) -> bool {
        self.visibility == Visibility::Visible
    }
}

#[derive(Default)]
pub struct Partition {
    /// The entries before it have expired.
    pub start: Offset,
    /// By offset.
    pub entries: Vec<Entry>,
}

/// Where the broker puts its answer to a commit, for the connection to find.
pub type Reply = Rc<RefCell<Option<Result<Committed, Failure>>>>;

/// A task's request to commit its open transaction.
pub struct CommitRequest {
    pub progress: Progress,
    pub changelog_offset: Offset,
    pub reply: Reply,
}

/// What the coordinator knows of one partition's transactional id.
#[derive(Default)]
struct Producer {
    epoch: u32,
    /// The partitions that its open transaction has written to, which are the ones that get a marker.
    written: BTreeSet<(Topic, i32)>,
    request: Option<CommitRequest>,
    committed: Progress,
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
    pub faults: FaultCounts,
    partitions: BTreeMap<(Topic, i32), Partition>,
    /// By partition.
    producers: Vec<Producer>,
}

impl Broker {
    pub fn new(partitions: i32, random: ChaCha8Rng, now: Time, sabotage: Option<Sabotage>) -> Self {
        let producers = (0..partitions).map(|_| Producer::default()).collect();
        Self { random, now, sabotage, faults: FaultCounts::new(), partitions: BTreeMap::new(), producers }
    }

    pub fn count(&mut self, fault: Fault) {
        *self.faults.entry(fault).or_default() += 1;
    }

    pub fn markers_lost_by_chance(&mut self, chance: f64) -> Mishap {
        if self.random.random_bool(chance) { Mishap::LostMarkers } else { Mishap::None }
    }

    pub fn partition_count(&self) -> i32 {
        self.producers.len() as i32
    }

    pub fn partition(&mut self, topic: Topic, partition: i32) -> &mut Partition {
        self.partitions.entry((topic, topic.partition_for(partition))).or_default()
    }

    pub fn extent(&mut self, topic: Topic, partition: i32) -> Extent {
        let Partition { start, entries } = self.partition(topic, partition);
        let stable = entries.iter().position(Entry::is_open).unwrap_or(entries.len());
        Extent { start: *start, stable: stable as Offset, end: entries.len() as Offset }
    }

    pub fn input_ends(&mut self, partition: i32) -> PerInput<Offset> {
        PerInput::from_fn(|input| self.partition(input.topic(), partition).entries.len() as Offset)
    }

    /// Appends a record with no headers.
    pub fn append(
        &mut self,
        topic: Topic,
        partition: i32,
        key: &[u8],
        value: Option<&[u8]>,
        visibility: Visibility,
    ) -> Offset {
        let record = RawRecord { key: Some(key.to_vec()), value: value.map(<[u8]>::to_vec), ..RawRecord::default() };
        self.append_record(topic, partition, record, visibility)
    }

    pub fn append_record(&mut self, topic: Topic, partition: i32, record: RawRecord, visibility: Visibility) -> Offset {
        if let Visibility::Open { producer } = visibility {
            self.producers[producer as usize].written.insert((topic, partition));
        }
        let entries = &mut self.partition(topic, partition).entries;
        entries.push(Entry { record, visibility });
        entries.len() as Offset - 1
    }

    pub fn append_marker(&mut self, topic: Topic, partition: i32) {
        self.append_record(topic, partition, RawRecord::default(), Visibility::Gone);
    }

    pub fn progress(&self, partition: i32) -> &Progress {
        &self.producers[partition as usize].committed
    }

    /// Whether the open transaction of a partition's producer has billing events.
    pub fn is_billing(&self, partition: i32) -> bool {
        self.producers[partition as usize].written.contains(&(Topic::Billing, partition))
    }

    /// Ends the producer's open transaction, and returns the epoch that alone may write from now on.
    pub fn fence(&mut self, producer: i32) -> u32 {
        // A commit that had reached the coordinator goes through.
        let ending = if self.random.random_bool(0.3) { Ending::Commit } else { Ending::Abort };
        let mishap = self.markers_lost_by_chance(0.1);
        self.answer_request(producer, ending, mishap);
        self.write_markers(producer, Ending::Abort, mishap);
        self.producers[producer as usize].epoch += 1;
        self.epoch(producer)
    }

    pub fn epoch(&self, producer: i32) -> u32 {
        self.producers[producer as usize].epoch
    }

    pub fn request_commit(&mut self, producer: i32, request: CommitRequest) {
        let earlier = self.producers[producer as usize].request.replace(request);
        assert!(earlier.is_none(), "a producer has begun a commit before its last has ended");
    }

    /// Ends the transaction that a producer has asked to commit. Returns `false` if there is none.
    pub fn answer_request(&mut self, producer: i32, ending: Ending, mishap: Mishap) -> bool {
        let Some(request) = self.producers[producer as usize].request.take() else { return false };
        let have_markers_arrived = self.write_markers(producer, ending, mishap);
        let is_committed = have_markers_arrived && ending == Ending::Commit;
        if is_committed {
            self.producers[producer as usize].committed = request.progress;
        }
        let answer = if is_committed && mishap != Mishap::LostAnswer {
            Ok(Committed { changelog_offset: request.changelog_offset, broker_time: Some(self.now) })
        } else {
            Err(Failure::Restart("a commit failed".into()))
        };
        request.reply.replace(Some(answer));
        true
    }

    /// Ends a producer's open transaction. Returns whether every marker arrived.
    pub fn write_markers(&mut self, producer: i32, ending: Ending, mishap: Mishap) -> bool {
        let outcome = match ending {
            Ending::Commit => Visibility::Visible,
            Ending::Abort => Visibility::Aborted,
        };
        let mut have_all_arrived = true;
        for (topic, partition) in std::mem::take(&mut self.producers[producer as usize].written) {
            let can_be_lost = mishap == Mishap::LostMarkers && !Topic::INPUTS.contains(&topic);
            if can_be_lost && self.random.random_bool(0.5) {
                have_all_arrived = false;
                continue;
            }
            // A marker also ends what an earlier transaction of the producer has left hanging.
            for entry in &mut self.partition(topic, partition).entries {
                if entry.visibility == (Visibility::Open { producer }) {
                    entry.visibility = outcome;
                }
            }
            self.append_marker(topic, partition);
        }
        have_all_arrived
    }

    /// Keeps each key's newest committed value, and not even that if it is a tombstone. What comes after the last
    /// position is in the segment that is being written, and is left alone.
    pub fn compact(&mut self, partition: i32) {
        let is_position = |entry: &Entry| entry.is_visible() && entry.record.key.as_deref() == Some(POSITION_KEY);
        let newest_first = self.partition(Topic::Changelog, partition).entries.iter_mut().rev();
        let mut keys_seen = BTreeSet::new();
        for entry in newest_first.skip_while(|entry| !is_position(entry)) {
            let is_newest = entry.is_visible() && keys_seen.insert(entry.record.key.clone());
            if !is_newest || entry.record.value.is_none() {
                entry.visibility = Visibility::Gone;
            }
        }
    }

    /// All those that the partition has committed.
    pub fn expire_readings(&mut self, partition: i32) {
        let committed = PerInput::from(self.progress(partition).offsets);
        self.partition(Topic::Readings, partition).start = committed.readings;
    }

    /// What a `read_committed` consumer has seen of a topic, one partition after another.
    pub fn visible(&self, topic: Topic) -> impl Iterator<Item = &RawRecord> {
        let partitions = self.partitions.range((topic, 0)..=(topic, i32::MAX));
        let stable =
            partitions.flat_map(|(_, partition)| partition.entries.iter().take_while(|entry| !entry.is_open()));
        stable.filter(|entry| entry.is_visible()).map(|entry| &entry.record)
    }

    pub fn billed(&self) -> impl Iterator<Item = BillingEvent> {
        self.visible(Topic::Billing).map(|record| serde_json::from_slice(record.value.as_ref().unwrap()).unwrap())
    }
}
