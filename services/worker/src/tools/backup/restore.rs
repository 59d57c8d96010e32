//! Writes a backup to new topics, from which workers with empty folders go on.
//!
//! No worker may start on half a backup, so each changelog is first marked as being restored. The last step gives all
//! partitions their positions and lifts the marks, in one transaction. If it is cut short before that, running it again
//! finishes it.

use super::folder::{Backup, BackupFile};
use super::manifest::PartitionEntry;
use super::records::{Record, RecordReader};
use crate::clock::now;
use crate::kafka::{
    Cluster, Layout, Override, REQUEST_TIMEOUT, Reader, Receipt, Sender, TopicSettings, create_topics,
    require_sound_topics,
};
use crate::task::keys::{POSITION_KEY, RESTORED_KEY, RESTORING_KEY};
use crate::task::repair::{Ending, Isolation, RawRecord};
use crate::task::{Cursor, Position};
use crate::tools::stopped::require_no_workers;
use crate::topics::{Offset, PerInput, Topic, TopicPartition};
use anyhow::{Context, Result, bail, ensure};
use meterflow_codec::Encoder;
use meterflow_engine::{FORMAT, is_billing_event};
use meterflow_model::Time;
use meterflow_model::events::BillingEvent;
use std::ops::ControlFlow;

pub struct Restored {
    /// For each partition of the billing topic, the offset at which events that are not of the backup will start.
    pub new_events_from: Vec<Offset>,
}

/// What an earlier try with the same backup has left.
enum EarlierTry {
    None,
    CutShort {
        /// The one that it gave the changelog, if it got so far. All of a changelog's positions must have the same.
        lineage: Option<Time>,
    },
    Finished,
}

/// `encoder` writes the billing events. The topics are created, or must hold nothing but readings.
pub fn restore(
    cluster: &Cluster,
    backup: &Backup,
    mut encoder: Encoder,
    settings: TopicSettings,
    overrides: &[Override],
) -> Result<Restored> {
    let layout = cluster.connect()?;
    let restorer = Restorer::new(cluster, backup)?;
    let new_events_from: Vec<Offset> = backup.entries().map(|(_, entry)| entry.billing_events as i64).collect();
    // A mistyped prefix must change nothing of an installation that is in use, so this comes first.
    let earlier_lineage = match restorer.earlier_try(&layout)? {
        EarlierTry::None => {
            restorer.require_unused(&layout)?;
            None
        }
        EarlierTry::CutShort { lineage } => lineage,
        EarlierTry::Finished => bail!(
            "this backup is restored here already, so nothing was changed; \
             the events that came after it start at the offsets {new_events_from:?}, by partition"
        ),
    };
    require_no_workers(cluster)?;
    encoder.prepare_outputs()?;
    create_topics(cluster, TopicSettings { partitions: Some(backup.partitions()), ..settings }, overrides)?;
    require_sound_topics(cluster)?;
    // This comes before any write, as it also aborts the last step of an earlier try.
    let transactional_id = format!("{}.restore", cluster.kafka.group());
    let finisher =
        Sender::fence(&cluster.kafka, &transactional_id, usize::MAX).context("cannot begin a transaction")?;

    let positions = restorer.new_positions(earlier_lineage.unwrap_or_else(now))?;
    for position in &positions {
        restorer.keep_workers_out(position)?;
    }
    restorer.write_reference()?;
    for partition in 0..backup.partitions() {
        restorer.write_partition(partition, &mut encoder)?;
        tracing::info!("partition {partition} is written");
    }
    restorer.let_workers_in(&finisher, &positions)?;
    Ok(Restored { new_events_from })
}

struct Restorer<'a> {
    cluster: &'a Cluster,
    backup: &'a Backup,
    reader: Reader<'a>,
    sender: Sender,
}

impl<'a> Restorer<'a> {
    fn new(cluster: &'a Cluster, backup: &'a Backup) -> Result<Self> {
        let reader = Reader::new(cluster, Isolation::Committed)?;
        let sender = Sender::new(&cluster.kafka, &[("linger.ms", "10")])?;
        Ok(Self { cluster, backup, reader, sender })
    }

    /// Partition 0 is the first to be marked, so its changelog tells.
    fn earlier_try(&self, layout: &Layout) -> Result<EarlierTry> {
        let mut earlier = EarlierTry::None;
        if !layout.has(Topic::Changelog) {
            return Ok(earlier);
        }
        self.reader.catch_up(Topic::Changelog.at(0), 0, |record| {
            let names_this_backup = record.value == self.backup.id().as_bytes();
            match (&earlier, record.key) {
                (EarlierTry::None, Some(RESTORING_KEY)) if names_this_backup => {
                    earlier = EarlierTry::CutShort { lineage: None };
                }
                (EarlierTry::CutShort { .. }, Some(POSITION_KEY)) => {
                    earlier = EarlierTry::CutShort { lineage: Some(Time(Position::decode(record.value)?.lineage)) };
                }
                (_, Some(RESTORED_KEY)) if names_this_backup => earlier = EarlierTry::Finished,
                _ => {}
            }
            // A try begins with its mark. So after any other first record, there is none to look for.
            let may_yet_be_finished = matches!(earlier, EarlierTry::CutShort { .. });
            Ok(if may_yet_be_finished { ControlFlow::Continue(()) } else { ControlFlow::Break(()) })
        })?;
        Ok(earlier)
    }

    fn require_unused(&self, layout: &Layout) -> Result<()> {
        let kafka = &self.cluster.kafka;
        for topic in layout.topics() {
            // SCADA may have been pointed at the new cluster already, so readings are allowed.
            if topic != Topic::Readings && self.cluster.bounds(topic)?.iter().any(|bounds| bounds.end > 0) {
                bail!(
                    "{} is not empty, so nothing was changed. Restore under a new --prefix, \
                     before any worker starts there",
                    kafka.topic(topic)
                );
            }
        }
        let needed = self.backup.partitions();
        for (topic, count) in layout.topics_of_points() {
            ensure!(count == needed, "{} has {count} partitions, and the backup needs {needed}", kafka.topic(topic));
        }
        Ok(())
    }

    fn new_positions(&self, lineage: Time) -> Result<Vec<Position>> {
        let first = self.cluster.first_partition()?;
        let blank = |partition| Position::blank(first.with_partition(partition), lineage);
        Ok(self.backup.entries().map(|(partition, entry)| position_in_new_topics(entry, blank(partition))).collect())
    }

    fn keep_workers_out(&self, position: &Position) -> Result<()> {
        let changelog = Topic::Changelog.at(position.identity.partition);
        self.sender.send(changelog, Some(RESTORING_KEY), Some(self.backup.id().as_bytes()), Receipt::NotWanted)?;
        // A worker of format 1 does not know that mark, but it stops at a position beyond the end of its inputs.
        let beyond = Position { inputs: PerInput::from_fn(|_| Cursor::at(Offset::MAX)), ..position.clone() };
        self.sender.send(changelog, Some(POSITION_KEY), Some(&beyond.encode()?), Receipt::NotWanted)?;
        self.sender.flush()?;
        Ok(())
    }

    fn write_reference(&self) -> Result<()> {
        let mut reference = self.backup.records(BackupFile::Reference)?;
        self.write_once(Topic::Reference.at(0), || reference.next())
    }

    fn write_partition(&self, partition: i32, encoder: &mut Encoder) -> Result<()> {
        let mut facts = self.backup.records(BackupFile::Facts(partition))?;
        self.write_once(Topic::Facts.at(partition), || facts.next())?;
        let mut state = self.backup.records(BackupFile::State(partition))?;
        self.write_once(Topic::Billing.at(partition), || next_billing_event(&mut state, encoder))?;
        // It does no harm if an earlier try has sent these too.
        self.append(Topic::Readings.at(partition), BackupFile::Readings(partition))?;
        self.append(Topic::Changelog.at(partition), BackupFile::State(partition))
    }

    /// Makes a partition hold these records and no others, from offset 0. An earlier try may have sent the first ones.
    fn write_once(&self, to: TopicPartition, mut next: impl FnMut() -> Result<Option<Record>>) -> Result<()> {
        let has_foreign_records = || {
            format!(
                "{} holds records that this restore did not write. Restore under a new --prefix, and \
                 publish nothing but readings there until it is done",
                self.cluster.kafka.partition_name(to)
            )
        };
        let mut count = 0;
        self.reader.read_exactly(to, 0..self.end_of(to)?, |found| {
            let found = Record { key: found.key.map(<[u8]>::to_vec), value: found.owned_value() };
            ensure!(next()? == Some(found), has_foreign_records());
            count += 1;
            Ok(ControlFlow::Continue(()))
        })?;
        while let Some(record) = next()? {
            self.send(to, &record)?;
            count += 1;
        }
        self.sender.flush()?;
        ensure!(self.end_of(to)? == count, has_foreign_records());
        Ok(())
    }

    fn append(&self, to: TopicPartition, file: BackupFile) -> Result<()> {
        let mut records = self.backup.records(file)?;
        while let Some(record) = records.next()? {
            self.send(to, &record)?;
        }
        self.sender.flush()?;
        Ok(())
    }

    fn let_workers_in(&self, finisher: &Sender, positions: &[Position]) -> Result<()> {
        let marks = [RawRecord::new(RESTORED_KEY, self.backup.id().as_bytes()), RawRecord::new(RESTORING_KEY, b"")];
        let changelog_of = |position: &Position| Topic::Changelog.at(position.identity.partition);
        finisher.transact(Ending::Commit, || {
            for position in positions {
                let last = RawRecord::position(&position.encode()?, marks.len() as i64);
                for record in marks.iter().chain([&last]) {
                    finisher.send_raw(changelog_of(position), record, Receipt::NotWanted)?;
                }
            }
            Ok(())
        })?;
        let changelogs: Vec<_> = positions.iter().map(changelog_of).collect();
        self.cluster
            .await_stable(&changelogs)
            .context("the brokers have not ended the last step; restore again under a new --prefix")?;
        Ok(())
    }

    fn send(&self, to: TopicPartition, record: &Record) -> Result<()> {
        self.sender.send(to, record.key.as_deref(), record.value.as_deref(), Receipt::NotWanted)
    }

    fn end_of(&self, partition: TopicPartition) -> Result<Offset> {
        Ok(self.cluster.partition_bounds(partition, REQUEST_TIMEOUT)?.end)
    }
}

/// The next billing event in a state's file, as a record for the billing topic.
fn next_billing_event(state: &mut RecordReader, encoder: &mut Encoder) -> Result<Option<Record>> {
    while let Some(record) = state.next()? {
        if record.key.is_some_and(|key| is_billing_event(&key)) {
            let json = record.value.context("the backup's state has a billing event with no value")?;
            let event: BillingEvent = serde_json::from_slice(&json)?;
            let mut value = Vec::new();
            encoder.output("billing_event", &event, &mut value)?;
            return Ok(Some(Record { key: Some(event.point.into_bytes()), value: Some(value) }));
        }
    }
    Ok(None)
}

/// In the new topics, a record's offset is its number in the backup's file.
fn position_in_new_topics(entry: &PartitionEntry, blank: Position) -> Position {
    let PartitionEntry { position, records_before, .. } = entry;
    Position {
        // The upgrade must revise no bill by itself, so an older format with nothing left to settle stays as it is.
        format: if position.is_settled_upgrade() { position.format } else { FORMAT },
        inputs: PerInput {
            // The backup has only the readings that were unread.
            readings: Cursor::at(0),
            facts: Cursor::at(records_before.facts),
            reference: Cursor::at(records_before.reference),
        },
        close_read: records_before.close_read,
        close_settled: records_before.close_settled,
        closed_until: position.closed_until,
        ..blank
    }
}
