//! Writes a backup to new topics, from which workers with empty folders go on.
//!
//! Each changelog is first marked as being restored, which keeps workers out. The last step gives all partitions their
//! positions and lifts the marks, in one transaction. If it is cut short before that, running it again finishes it.

use super::file::Record;
use super::{Backup, Content, Part};
use crate::kafka::{Override, PATIENCE, Probe, Reader, Sender, TopicSettings};
use crate::log::POSITION_KEY;
use crate::position::{Cursor, Place, Position};
use crate::repair::{Ending, Isolation, OwnRecord};
use crate::restore::{RESTORED_KEY, RESTORING_KEY};
use crate::stopped::require_no_workers;
use crate::topics::Topic;
use anyhow::{Context, Result, bail, ensure};
use meterflow_codec::Encoder;
use meterflow_engine::{FORMAT, is_billing_event};
use meterflow_model::Time;
use meterflow_model::events::BillingEvent;
use std::collections::BTreeMap;
use std::ops::ControlFlow;

pub struct Restored {
    /// For each partition of the billing topic, the offset at which events that are not of the backup will start.
    pub new_events_from: Vec<i64>,
}

/// What an earlier restore of the same backup has left.
enum Earlier {
    Nothing,
    /// With the lineage that it gave the changelog, if it got so far.
    CutShort(Option<i64>),
    Finished,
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
    let new_events_from: Vec<i64> = backup.parts().map(|(_, part)| part.billing_events as i64).collect();
    // This comes first, so that a mistyped prefix changes nothing of an installation that is in use.
    let earlier = if existing.contains_key(&Topic::Changelog) { restorer.earlier()? } else { Earlier::Nothing };
    let lineage = match earlier {
        Earlier::Nothing => restorer.require_unused(&existing).map(|()| None)?,
        Earlier::CutShort(lineage) => lineage,
        Earlier::Finished => bail!(
            "this backup is restored here already, so nothing was changed; \
             the events that came after it start at the offsets {new_events_from:?}, by partition"
        ),
    };
    require_no_workers(probe)?;
    encoder.prepare_outputs()?;
    probe.create_topics_with(TopicSettings { partitions: Some(partitions), ..settings }, overrides)?;
    probe.require_sound_topics()?;
    // It also aborts the last step of an earlier try.
    let finisher = Sender::fence(&probe.kafka, &format!("{}.restore", probe.kafka.group()), usize::MAX)
        .context("cannot begin a transaction")?;

    let positions = restorer.positions(lineage.map_or(crate::now(), Time))?;
    positions.iter().try_for_each(|position| restorer.mark(position))?;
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
    restorer.finish(&finisher, &positions)?;
    Ok(Restored { new_events_from })
}

impl Restorer<'_> {
    /// Partition 0 is the first to be marked.
    fn earlier(&self) -> Result<Earlier> {
        let mut earlier = Earlier::Nothing;
        self.reader.catch_up(Topic::Changelog, 0, 0, |record| {
            let is_this_backup = record.value == self.backup.id().as_bytes();
            match (&earlier, record.key.unwrap_or_default()) {
                (Earlier::Nothing, RESTORING_KEY) if is_this_backup => earlier = Earlier::CutShort(None),
                (_, RESTORED_KEY) if is_this_backup => earlier = Earlier::Finished,
                (Earlier::CutShort(_), POSITION_KEY) => {
                    earlier = Earlier::CutShort(Some(Position::decode(record.value)?.lineage));
                }
                _ => {}
            }
            Ok(if matches!(earlier, Earlier::CutShort(_)) { ControlFlow::Continue(()) } else { ControlFlow::Break(()) })
        })?;
        Ok(earlier)
    }

    /// Format 1 does not know the mark. It stops at a position that lies beyond the end of its inputs.
    fn mark(&self, position: &Position) -> Result<()> {
        let partition = position.place.partition;
        let beyond = Position { inputs: [Cursor { next: i64::MAX, last: None }; 3], ..position.clone() };
        self.send(Topic::Changelog, partition, Some(RESTORING_KEY), Some(self.backup.id().as_bytes()))?;
        self.send(Topic::Changelog, partition, Some(POSITION_KEY), Some(&beyond.encode()))?;
        self.sender.flush().map(drop)
    }

    fn require_unused(&self, existing: &BTreeMap<Topic, i32>) -> Result<()> {
        // SCADA may have been pointed at the new cluster already.
        for topic in existing.keys().copied().filter(|topic| *topic != Topic::Readings) {
            if self.probe.bounds(topic)?.iter().any(|held| held.end > 0) {
                bail!(
                    "{} is not empty, so nothing was changed. Restore under a new --prefix, before any worker starts there",
                    self.probe.kafka.topic(topic)
                );
            }
        }
        let needed = self.backup.partitions();
        match existing.iter().find(|(topic, count)| **topic != Topic::Reference && **count != needed) {
            Some((topic, count)) => {
                bail!("{} has {count} partitions, and the backup needs {needed}", self.probe.kafka.topic(*topic))
            }
            None => Ok(()),
        }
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

    fn finish(&self, finisher: &Sender, positions: &[Position]) -> Result<()> {
        finisher.transact(Ending::Commit, || {
            for position in positions {
                let records = [
                    OwnRecord::new(RESTORED_KEY, self.backup.id().as_bytes()),
                    OwnRecord::new(RESTORING_KEY, b""),
                    OwnRecord::position(&position.encode(), 2),
                ];
                for record in records {
                    finisher.send_own((Topic::Changelog, position.place.partition), &record, false)?;
                }
            }
            Ok(())
        })?;
        let changelogs: Vec<_> = self.backup.parts().map(|(partition, _)| (Topic::Changelog, partition)).collect();
        let ended = self.probe.await_stable(&changelogs);
        ended.map(drop).context("the brokers have not ended the last step; restore again under a new --prefix")
    }

    fn positions(&self, begun: Time) -> Result<Vec<Position>> {
        let first = self.probe.first_place()?;
        let blank = |partition| Position::blank(Place { partition, ..first.clone() }, begun);
        Ok(self.backup.parts().map(|(partition, part)| moved_position(part, blank(partition))).collect())
    }
}

/// In the new topics, a record's offset is its number in the backup's file.
fn moved_position(part: &Part, blank: Position) -> Position {
    let at = |next| Cursor { next, last: None };
    Position {
        // An older format with nothing left to settle stays, so that the upgrade revises no bill by itself.
        format: if part.position.is_settled_upgrade() { part.position.format } else { FORMAT },
        inputs: [at(0), at(part.counted.facts), at(part.counted.reference)],
        close_read: part.counted.close_read,
        close_settled: part.counted.close_settled,
        closed_until: part.position.closed_until,
        ..blank
    }
}
