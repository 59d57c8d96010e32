//! Writes a backup to new topics, from which workers with empty folders go on.
//!
//! Each changelog is first marked as being restored, which keeps workers out. The last step gives all partitions their
//! positions and lifts the marks, in one transaction. If it is cut short before that, running it again finishes it.

use super::file::Record;
use super::{Backup, Content, Part};
use crate::kafka::{Override, PATIENCE, Probe, Reader, Sender, TopicSettings};
use crate::position::{Cursor, Place, Position};
use crate::repair::{Ending, Isolation, OwnRecord};
use crate::restore::RESTORING_KEY;
use crate::stopped::require_no_workers;
use crate::topics::Topic;
use anyhow::{Context, Result, bail, ensure};
use meterflow_codec::Encoder;
use meterflow_engine::{FORMAT, is_billing_event};
use meterflow_model::events::BillingEvent;
use std::ops::ControlFlow;

pub struct Restored {
    /// For each partition of the billing topic, the offset at which events that are not of the backup will start.
    pub new_events_from: Vec<i64>,
}

struct Restorer<'a> {
    probe: &'a Probe,
    backup: &'a Backup,
    reader: Reader<'a>,
    sender: Sender,
}

/// `encoder` writes the billing events. The topics are created, or must hold nothing but readings.
pub fn restore(
    probe: &Probe,
    backup: &Backup,
    mut encoder: Encoder,
    settings: TopicSettings,
    overrides: &[Override],
) -> Result<Restored> {
    let partitions = backup.partitions();
    let existing = probe.connect()?.partitions;
    let restorer = Restorer {
        probe,
        backup,
        reader: Reader::new(probe, Isolation::Committed)?,
        sender: Sender::new(&probe.kafka, &[("linger.ms", "10")], &[])?,
    };
    // This comes first, so that a mistyped prefix changes nothing of an installation that is in use.
    if !(existing.contains_key(&Topic::Changelog) && restorer.was_begun()?) {
        restorer.require_unused(existing.keys().copied())?;
    }
    require_no_workers(probe)?;
    encoder.prepare_outputs()?;
    probe.create_topics_with(TopicSettings { partitions: Some(partitions), ..settings }, overrides)?;
    probe.require_sound_topics()?;
    // It also aborts the last step of an earlier try.
    let finisher = Sender::fence(&probe.kafka, &format!("{}.restore", probe.kafka.group()), usize::MAX)
        .context("cannot begin a transaction")?;

    for partition in 0..partitions {
        restorer.send(Topic::Changelog, partition, Some(RESTORING_KEY), Some(backup.id().as_bytes()))?;
        // Partition 0's mark is the one that a second try looks for.
        restorer.sender.flush()?;
    }
    let mut reference = backup.records(Content::Reference)?;
    restorer.fill(Topic::Reference, 0, || reference.next())?;
    for partition in 0..partitions {
        let mut facts = backup.records(Content::Facts(partition))?;
        restorer.fill(Topic::Facts, partition, || facts.next())?;
        restorer.fill_billing(partition, &mut encoder)?;
        // Neither comes to harm by being sent twice.
        restorer.append(Topic::Readings, partition, Content::Readings(partition))?;
        restorer.append(Topic::Changelog, partition, Content::State(partition))?;
        tracing::info!("partition {partition} is written");
    }
    restorer.finish(&finisher)?;
    Ok(Restored { new_events_from: backup.parts().map(|(_, part)| part.billing_events as i64).collect() })
}

impl Restorer<'_> {
    /// Whether an earlier restore of this backup was cut short.
    fn was_begun(&self) -> Result<bool> {
        let mut is_marked = false;
        self.reader.catch_up(Topic::Changelog, 0, 0, |record| {
            if record.key == Some(RESTORING_KEY) {
                is_marked = record.value == self.backup.id().as_bytes();
            }
            Ok(if is_marked { ControlFlow::Continue(()) } else { ControlFlow::Break(()) })
        })?;
        Ok(is_marked)
    }

    fn require_unused(&self, existing: impl Iterator<Item = Topic>) -> Result<()> {
        // SCADA may have been pointed at the new cluster already.
        for topic in existing.filter(|topic| *topic != Topic::Readings) {
            if self.probe.bounds(topic)?.iter().any(|held| held.end > 0) {
                bail!(
                    "{} is not empty, so nothing was changed. Restore under a new --prefix, before any worker starts there",
                    self.probe.kafka.topic(topic)
                );
            }
        }
        Ok(())
    }

    fn send(&self, topic: Topic, partition: i32, key: Option<&[u8]>, value: Option<&[u8]>) -> Result<()> {
        self.sender.send((topic, Some(partition)), key, value, false)
    }

    fn append(&self, topic: Topic, partition: i32, content: Content) -> Result<()> {
        let mut records = self.backup.records(content)?;
        while let Some(record) = records.next()? {
            self.send(topic, partition, record.key.as_deref(), record.value.as_deref())?;
        }
        self.sender.flush().map(drop)
    }

    /// Makes a partition hold these records and no others, from offset 0. An earlier try may have sent the first ones.
    fn fill(&self, topic: Topic, partition: i32, mut next: impl FnMut() -> Result<Option<Record>>) -> Result<()> {
        let foreign = || {
            format!(
                "{} [{partition}] holds records that this restore did not write. Restore under a new --prefix, and \
                 publish nothing but readings there until it is done",
                self.probe.kafka.topic(topic)
            )
        };
        let end = || self.probe.held(topic, partition, PATIENCE).map(|held| held.end);
        let mut count = 0;
        self.reader.read_exactly(topic, partition, 0..end()?, |found| {
            let found = Record { key: found.key.map(<[u8]>::to_vec), value: found.stored_value() };
            ensure!(next()? == Some(found), foreign());
            count += 1;
            Ok(ControlFlow::Continue(()))
        })?;
        while let Some(record) = next()? {
            self.send(topic, partition, record.key.as_deref(), record.value.as_deref())?;
            count += 1;
        }
        self.sender.flush()?;
        ensure!(end()? == count, foreign());
        Ok(())
    }

    fn fill_billing(&self, partition: i32, encoder: &mut Encoder) -> Result<()> {
        let mut state = self.backup.records(Content::State(partition))?;
        self.fill(Topic::Billing, partition, || {
            while let Some(record) = state.next()? {
                if is_billing_event(&record.key.unwrap_or_default()) {
                    let event: BillingEvent = serde_json::from_slice(&record.value.unwrap_or_default())?;
                    let mut value = Vec::new();
                    encoder.output("billing_event", &event, &mut value)?;
                    return Ok(Some(Record { key: Some(event.point.into_bytes()), value: Some(value) }));
                }
            }
            Ok(None)
        })
    }

    fn finish(&self, finisher: &Sender) -> Result<()> {
        let first = self.probe.first_place()?;
        finisher.transact(Ending::Commit, || {
            for (partition, part) in self.backup.parts() {
                let position = self.moved_position(part, Place { partition, ..first.clone() });
                for record in [OwnRecord::new(RESTORING_KEY, b""), OwnRecord::position(&position.encode(), 1)] {
                    finisher.send_own((Topic::Changelog, partition), &record, false)?;
                }
            }
            Ok(())
        })?;
        let changelogs: Vec<_> = self.backup.parts().map(|(partition, _)| (Topic::Changelog, partition)).collect();
        self.probe.await_stable(&changelogs).map(drop)
    }

    /// In the new topics, a record's offset is its number in the backup's file.
    fn moved_position(&self, part: &Part, place: Place) -> Position {
        let at = |next| Cursor { next, last: None };
        Position {
            // An older format with nothing left to settle stays, so that the upgrade revises no bill by itself.
            format: if part.position.is_settled_upgrade() { part.position.format } else { FORMAT },
            inputs: [at(0), at(part.counted.facts), at(part.counted.reference)],
            close_read: part.counted.close_read,
            close_settled: part.counted.close_settled,
            closed_until: part.position.closed_until,
            restored_from: Some(self.backup.id().to_owned()),
            ..Position::blank(place, crate::now())
        }
    }
}
