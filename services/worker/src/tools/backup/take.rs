//! Takes a backup. It only reads, and no worker notices.
//!
//! Each partition's snapshot is of one of its own commits, so they are not of one instant, and a forward could fall
//! between two of them. That is why all the snapshots are taken first and the inputs are copied afterwards: whatever
//! one partition had forwarded is then in the other's snapshot or in its inputs.

use super::folder::{Backup, BackupFile};
use super::manifest::{Manifest, PartitionEntry, RecordsBefore};
use super::records::{Checksum, RecordWriter};
use super::snapshot::{Snapshot, Source};
use crate::clock::now;
use crate::kafka::{Cluster, Kafka, Message, REQUEST_TIMEOUT, Reader};
use crate::task::PartitionIdentity;
use crate::task::repair::Isolation;
use crate::topics::{Offset, Topic, TopicPartition};
use anyhow::{Context, Result, ensure};
use meterflow_codec::{DecodeError, Decoder};
use meterflow_engine::FORMAT;
use std::ops::{ControlFlow, Range};
use std::path::Path;

/// `folder` must be new or empty. If the backup fails, it is left empty.
pub fn take(kafka: &Kafka, decoder: Decoder, folder: &Path) -> Result<Backup> {
    let cluster = Cluster::new(kafka)?;
    let first = cluster.first_partition()?;
    std::fs::create_dir_all(folder).with_context(|| format!("cannot create {}", folder.display()))?;
    ensure!(folder.read_dir()?.next().is_none(), "{} is not empty; give each backup a new folder", folder.display());

    let reader = Reader::new(&cluster, Isolation::Committed)?;
    let mut writer = BackupWriter { cluster: &cluster, reader: &reader, decoder, folder, tied_to_registry: 0 };
    if let Err(error) = writer.write_all(&first) {
        remove_files(folder, first.partitions);
        return Err(error);
    }
    if writer.tied_to_registry > 0 {
        tracing::warn!(
            "{} records name a schema of a registry and could not be read, so they are kept as they are and need that \
             registry after a restore; is --schema-registry missing?",
            writer.tied_to_registry
        );
    }
    Backup::open(folder)
}

/// A full disk is a likely cause of the failure, and should not stay full.
fn remove_files(folder: &Path, partitions: i32) {
    let mut files = vec![BackupFile::Reference];
    for partition in 0..partitions {
        files.extend([BackupFile::State(partition), BackupFile::Facts(partition), BackupFile::Readings(partition)]);
    }
    for file in files {
        // It may not have been written yet.
        let _ = std::fs::remove_file(file.path(folder));
    }
}

struct BackupWriter<'a> {
    cluster: &'a Cluster,
    reader: &'a Reader<'a>,
    decoder: Decoder,
    folder: &'a Path,
    /// How many records name a schema of a registry, and could not be read.
    tied_to_registry: u64,
}

/// A partition of the facts or of the reference, copied whole.
struct WholeCopy {
    checksum: Checksum,
    /// Of each record in the file, in the topic that it came from.
    offsets: Vec<Offset>,
}

impl WholeCopy {
    fn records_before(&self, offset: Offset) -> i64 {
        self.offsets.partition_point(|copied| *copied < offset) as i64
    }
}

impl BackupWriter<'_> {
    fn write_all(&mut self, first: &PartitionIdentity) -> Result<()> {
        let begun_at = now();
        let mut snapshots = Vec::new();
        for partition in 0..first.partitions {
            let source =
                Source { cluster: self.cluster, reader: self.reader, identity: first.with_partition(partition) };
            snapshots.push(source.write_snapshot(self.folder)?);
        }

        let cursors: Vec<Offset> = snapshots.iter().map(|snapshot| snapshot.position.inputs.reference.next).collect();
        let reference = self.copy_whole(Topic::Reference.at(0), &cursors, BackupFile::Reference)?;
        let mut partitions = Vec::new();
        for (partition, snapshot) in (0..).zip(snapshots) {
            partitions.push(self.copy_inputs(partition, snapshot, &reference)?);
        }

        let id = format!("{}/{}/{begun_at}", first.cluster, first.prefix);
        Manifest { format: FORMAT, id, begun_at, reference: reference.checksum, partitions }.write(self.folder)
    }

    fn copy_inputs(&mut self, partition: i32, snapshot: Snapshot, reference: &WholeCopy) -> Result<PartitionEntry> {
        let position = snapshot.position;
        let next = position.next_offsets();
        let facts = self.copy_whole(Topic::Facts.at(partition), &[next.facts], BackupFile::Facts(partition))?;
        let readings = self.copy_unread_readings(partition, next.readings)?;
        let records_before = RecordsBefore {
            facts: facts.records_before(next.facts),
            reference: reference.records_before(next.reference),
            close_read: reference.records_before(position.close_read),
            close_settled: reference.records_before(position.close_settled),
        };
        Ok(PartitionEntry {
            position,
            records_before,
            billing_events: snapshot.billing_events,
            state: snapshot.checksum,
            facts: facts.checksum,
            readings,
        })
    }

    fn copy_whole(&mut self, from: TopicPartition, cursors: &[Offset], to: BackupFile) -> Result<WholeCopy> {
        let bounds = self.checked_bounds(from, cursors)?;
        let mut offsets = Vec::new();
        let checksum = self.copy(from, bounds, to, |offset| offsets.push(offset))?;
        Ok(WholeCopy { checksum, offsets })
    }

    fn copy_unread_readings(&mut self, partition: i32, next: Offset) -> Result<Checksum> {
        let from = Topic::Readings.at(partition);
        let end = self.checked_bounds(from, &[next])?.end;
        self.copy(from, next..end, BackupFile::Readings(partition), |_| {})
    }

    /// The offsets that an input holds, once its open transactions have ended. `cursors` are the next offsets of the
    /// snapshots that read it, and it fails unless each of those can go on.
    fn checked_bounds(&self, input: TopicPartition, cursors: &[Offset]) -> Result<Range<Offset>> {
        let name = self.cluster.kafka.partition_name(input);
        let end = self.cluster.await_stable(&[input]).with_context(|| name.clone())?[0];
        let start = self.cluster.partition_bounds(input, REQUEST_TIMEOUT)?.start;
        ensure!(cursors.iter().all(|next| *next <= end), "{name} is not the topic that the state was built from");
        if let Some(&unread) = cursors.iter().min() {
            ensure!(start <= unread, "offsets {unread} to {} of {name} expired before they were read", start - 1);
        }
        Ok(start..end)
    }

    fn copy(
        &mut self,
        from: TopicPartition,
        offsets: Range<Offset>,
        to: BackupFile,
        mut on_copied: impl FnMut(Offset),
    ) -> Result<Checksum> {
        let mut file = RecordWriter::create(to.path(self.folder))?;
        let reader = self.reader;
        reader.read_exactly(from, offsets, |record| {
            file.add(record.key, self.portable_value(&record)?.as_deref())?;
            on_copied(record.offset);
            Ok(ControlFlow::Continue(()))
        })?;
        file.finish()
    }

    /// A registry's ids mean nothing where the backup may be restored, so a value that names one is turned into JSON.
    fn portable_value(&mut self, record: &Message<'_>) -> Result<Option<Vec<u8>>> {
        match self.decoder.without_registry(record.value) {
            Ok(Some(json)) => Ok(Some(json)),
            Ok(None) => Ok(record.owned_value()),
            Err(DecodeError::Invalid(_)) => {
                self.tied_to_registry += 1;
                Ok(record.owned_value())
            }
            Err(error) => Err(error.into()),
        }
    }
}
