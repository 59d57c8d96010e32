//! Takes a backup. It only reads, and no worker notices.
//!
//! Each partition is cut at one of its commits, and they need not be of one instant. All the states are read first and
//! the inputs afterwards, so whatever one partition has forwarded by its cut is in the other's state or in its inputs.

use super::file::{Sum, Writer, seal};
use super::{Backup, Content, Counted, MANIFEST, Manifest, Part};
use crate::kafka::{Kafka, PATIENCE, Probe, Reader};
use crate::log::{POSITION_KEY, is_workers_own};
use crate::position::{Place, Position};
use crate::repair::Isolation;
use crate::restore::{RESTORING_KEY, lost_start, recreated};
use crate::topics::Topic;
use anyhow::{Context, Result, bail, ensure};
use meterflow_codec::{DecodeError, Decoder};
use meterflow_engine::{Direction, FORMAT, Store, Writes, is_billing_event};
use meterflow_store::{Memory, Mode, RocksStore};
use std::ops::{ControlFlow, Range};
use std::path::Path;

const WRITE_BYTES: usize = 8 << 20;

struct Taker<'a> {
    probe: &'a Probe,
    reader: Reader<'a>,
    decoder: Decoder,
    folder: &'a Path,
    /// The records that name a schema of a registry, and could not be read.
    tied_to_registry: u64,
}

/// A partition's state as of one commit.
struct Cut {
    position: Position,
    state: Sum,
    billing_events: u64,
}

/// A partition of an input topic in its file.
struct Copied {
    sum: Sum,
    /// Of each record, where they were asked for.
    offsets: Vec<i64>,
}

impl Copied {
    fn count_before(&self, offset: i64) -> i64 {
        self.offsets.partition_point(|copied| *copied < offset) as i64
    }
}

/// `folder` must be new or empty. If the backup fails, it is left empty.
pub fn take(kafka: &Kafka, decoder: Decoder, folder: &Path) -> Result<Backup> {
    let probe = kafka.probe()?;
    let first = probe.first_place()?;
    std::fs::create_dir_all(folder).with_context(|| format!("cannot create {}", folder.display()))?;
    ensure!(folder.read_dir()?.next().is_none(), "{} is not empty; give each backup a new folder", folder.display());
    let reader = Reader::new(&probe, Isolation::Committed)?;
    let mut taker = Taker { probe: &probe, reader, decoder, folder, tied_to_registry: 0 };
    if let Err(error) = taker.take(&first) {
        remove_files(folder, first.partitions);
        return Err(error);
    }
    if taker.tied_to_registry > 0 {
        tracing::warn!(
            "{} records name a schema of a registry and could not be read, so they are kept as they are and need that \
             registry after a restore; is --schema-registry missing?",
            taker.tied_to_registry
        );
    }
    Backup::open(folder)
}

/// A full disk is a likely cause of the failure, and should not stay full.
fn remove_files(folder: &Path, partitions: i32) {
    let of_partitions = (0..partitions).flat_map(|at| [Content::State(at), Content::Facts(at), Content::Readings(at)]);
    for content in of_partitions.chain([Content::Reference]) {
        std::fs::remove_file(content.path(folder)).unwrap_or_default();
    }
}

impl Taker<'_> {
    fn take(&mut self, first: &Place) -> Result<()> {
        let begun_at = crate::now();
        let mut cuts = Vec::new();
        for partition in 0..first.partitions {
            cuts.push(self.cut(&Place { partition, ..first.clone() })?);
        }
        let reference = self.copy(Content::Reference, Topic::Reference, 0, &cuts)?;
        let mut copies = Vec::new();
        for (partition, cut) in (0..).zip(&cuts) {
            let own = std::slice::from_ref(cut);
            let facts = self.copy(Content::Facts(partition), Topic::Facts, partition, own)?;
            let readings = self.copy(Content::Readings(partition), Topic::Readings, partition, own)?;
            let Position { inputs, close_read, close_settled, .. } = cut.position;
            let counted = Counted {
                facts: facts.count_before(inputs[Topic::Facts as usize].next),
                reference: reference.count_before(inputs[Topic::Reference as usize].next),
                close_read: reference.count_before(close_read),
                close_settled: reference.count_before(close_settled),
            };
            copies.push((counted, facts.sum, readings.sum));
        }
        let parts = cuts.into_iter().zip(copies).map(|(cut, (counted, facts, readings))| Part {
            position: cut.position,
            counted,
            billing_events: cut.billing_events,
            state: cut.state,
            facts,
            readings,
        });
        let id = format!("{}/{}/{begun_at}", first.cluster, first.prefix);
        let manifest = Manifest { format: FORMAT, id, begun_at, reference: reference.sum, partitions: parts.collect() };
        seal(&self.folder.join(MANIFEST), &manifest)
    }

    fn held(&self, topic: Topic, partition: i32) -> Result<Range<i64>> {
        self.probe.held(topic, partition, PATIENCE)
    }

    /// The billing events are taken from the state, which has each from the commit that published it. So they fit it
    /// whatever the billing topic shows just now.
    fn cut(&self, place: &Place) -> Result<Cut> {
        let scratch =
            tempfile::tempdir_in(self.folder).with_context(|| format!("cannot write to {}", self.folder.display()))?;
        let store = RocksStore::open(scratch.path(), Mode::Replica, &Memory::default())?;
        let position = self.read_changelog(place, &store)?;

        let mut file = Writer::create(Content::State(place.partition).path(self.folder))?;
        let mut billing_events = 0;
        let mut outcome = Ok(());
        store.scan(&[0], &[0xff], Direction::Forward, &mut |key, value| {
            if !is_workers_own(key) {
                billing_events += u64::from(is_billing_event(key));
                outcome = file.add(Some(key), Some(value));
            }
            outcome.is_ok()
        })?;
        outcome?;
        Ok(Cut { position, state: file.finish()?, billing_events })
    }

    /// It reads to the end as it is when it gets there. Compaction may meanwhile drop a record for a newer one, and an
    /// end that was fixed beforehand would have neither.
    fn read_changelog(&self, place: &Place, store: &RocksStore) -> Result<Position> {
        let name = format!("{} [{}]", self.probe.kafka.topic(Topic::Changelog), place.partition);
        let mut writes = Writes::new();
        let mut bytes = 0;
        let mut is_at_a_commit = true;
        let start = self.held(Topic::Changelog, place.partition)?.start;
        self.reader.catch_up(Topic::Changelog, place.partition, start, |record| {
            let key = record.key.unwrap_or_default();
            if key == POSITION_KEY || !is_workers_own(key) {
                is_at_a_commit = key == POSITION_KEY;
            }
            if key == POSITION_KEY && record.offset < Position::decode(record.value)?.least_offset {
                return Err(recreated(place).into());
            }
            bytes += key.len() + record.value.len();
            writes.insert(key.to_vec(), record.stored_value());
            if bytes >= WRITE_BYTES {
                store.write(&std::mem::take(&mut writes))?;
                bytes = 0;
            }
            Ok(ControlFlow::Continue(()))
        })?;
        store.write(&writes)?;

        if store.get(RESTORING_KEY)?.is_some_and(|backup| !backup.is_empty()) {
            bail!("`meterflow restore` has not finished writing {name}");
        }
        let stored = store.get(POSITION_KEY)?.map(|bytes| Position::decode(&bytes)).transpose()?;
        let held = self.held(Topic::Changelog, place.partition)?;
        if held.start > stored.as_ref().map_or(0, |position| position.whole_from) {
            return Err(lost_start(place, held.start).into());
        }
        ensure!(is_at_a_commit, "{name} is being repaired; try again when its worker is ready");
        let Some(position) = stored else {
            let is_unbilled = self.held(Topic::Billing, place.partition)?.is_empty();
            ensure!(is_unbilled, "{name} holds no state, though events were billed: it was recreated, or hangs");
            return Ok(Position::blank(place.clone(), crate::now()));
        };
        place.check(&position.place)?;
        place.check_count(position.place.partitions)?;
        Ok(position)
    }

    /// Copies a partition of an input: of the readings those that `readers` have not read, and of the others all.
    fn copy(&mut self, content: Content, topic: Topic, partition: i32, readers: &[Cut]) -> Result<Copied> {
        let name = format!("{} [{partition}]", self.probe.kafka.topic(topic));
        let cursors = || readers.iter().map(|cut| cut.position.inputs[topic as usize].next);
        let unread_from = cursors().min().unwrap_or(0);
        let end = self.probe.await_stable(&[(topic, partition)]).with_context(|| name.clone())?.iter().sum();
        let start = self.held(topic, partition)?.start;
        ensure!(cursors().all(|next| next <= end), "{name} is not the topic that the state was built from");
        ensure!(start <= unread_from, "offsets {unread_from} to {} of {name} expired before they were read", start - 1);

        let from = if topic == Topic::Readings { unread_from } else { start };
        let mut file = Writer::create(content.path(self.folder))?;
        let mut offsets = Vec::new();
        self.reader.read_exactly(topic, partition, from..end, |record| {
            // A registry's ids mean nothing where the backup may be restored.
            let as_json = match self.decoder.without_registry(record.value) {
                Err(DecodeError::Invalid(_)) => {
                    self.tied_to_registry += 1;
                    None
                }
                other => other?,
            };
            file.add(record.key, as_json.or_else(|| record.stored_value()).as_deref())?;
            if topic != Topic::Readings {
                offsets.push(record.offset);
            }
            Ok(ControlFlow::Continue(()))
        })?;
        Ok(Copied { sum: file.finish()?, offsets })
    }
}
