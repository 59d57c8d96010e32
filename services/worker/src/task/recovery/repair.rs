//! Repairs a transaction that the broker has left hanging.
//!
//! Kafka 4.4 drops a transaction's marker for a partition that has no leader just then (KAFKA-20734). The transaction
//! has then ended on some partitions. On the others it holds up every reader until the same producer's next marker,
//! which ends it, rightly or wrongly. A worker counts a commit only once all its markers are there, so at most one
//! transaction hangs. After the next fence, and before anything else is written, these steps make its partitions agree:
//!
//! 1. A hanging changelog is committed if an output of the transaction can be read, and aborted if none can.
//! 2. If an output can be read and its changelog records were aborted all the same, they are written again. That is
//!    what a death during step 1 leaves, as the next fence aborts whatever is open.
//! 3. Hanging outputs are aborted, because committing them would take one more record, which consumers would see.
//!    Those that the changelog has committed are first noted in it as owed.
//! 4. When the changelog has been restored, what is owed is sent again.
//!
//! A repair can be cut short anywhere, and the next one must finish it. So each step decides from the topics alone.
//! That is possible because every transaction with outputs comes directly after a position and ends in another, and
//! its outputs name the first of the two in their `follows` header.

pub use super::repair_log::{Ending, Extent, Isolation, RawRecord, RawSink, RepairLog, Selection};
use crate::task::bookmark::POSITION_AND_MARKER;
use crate::task::failure::Failure;
use crate::task::keys::{POSITION_KEY, owed_key};
use crate::topics::{Offset, Topic};
use meterflow_engine::{Store, StoreError, Writes};
use std::ops::{ControlFlow, Range};

/// A topic's last record lies within so many offsets of its end, as fewer markers than this can follow it.
const LAST_RECORD_WITHIN: Offset = 16;

struct FoundRecord {
    offset: Offset,
    record: RawRecord,
}

/// Steps 1 to 3. It must come right after a fence, when any transaction that is still open hangs.
pub fn end_hanging(log: &mut impl RepairLog) -> Result<(), Failure> {
    if let Some(hanging) = log.extent(Topic::Changelog)?.held_back() {
        let is_published = published_ahead_of_changelog(log)?.is_some();
        let ending = if is_published { Ending::Commit } else { Ending::Abort };
        force_marker(log, Topic::Changelog, hanging, ending)?;
    }
    if let Some(follows) = published_ahead_of_changelog(log)? {
        write_changelog_again(log, follows)?;
    }
    for topic in Topic::OUTPUTS {
        if let Some(hanging) = log.extent(topic)?.held_back() {
            abort_outputs(log, topic, hanging)?;
        }
    }
    Ok(())
}

/// Step 4. The store must be level with the changelog.
pub fn send_owed(log: &mut impl RepairLog, store: &dyn Store) -> Result<(), Failure> {
    for topic in Topic::OUTPUTS {
        if let Some(note) = store.get(&owed_key(topic))?
            && !note.is_empty()
        {
            send_owed_to(log, store, topic, &note)?;
        }
    }
    Ok(())
}

/// If consumers can read a transaction that the changelog has not committed, the offset of the position before it.
fn published_ahead_of_changelog(log: &mut impl RepairLog) -> Result<Option<Offset>, Failure> {
    let changelog = log.extent(Topic::Changelog)?;
    let mut newest = None;
    for topic in Topic::OUTPUTS {
        let Some(follows) = last_published_follows(log, topic)? else { continue };
        if follows < changelog.end {
            newest = newest.max(Some(follows));
        } else if topic == Topic::Billing {
            // Other outputs may outlive their changelog, as it costs no money to publish them again.
            require_ownership(log)?;
            return Err(Failure::Fatal(format!(
                "{} holds events that {} knows nothing of: the changelog is not the topic that this state was built \
                 from, or has lost its end. See \"A topic was recreated\" in docs/operating.md",
                log.name(topic),
                log.name(Topic::Changelog)
            )));
        }
    }
    let Some(follows) = newest else { return Ok(None) };
    // The changelog no longer reaches back to that transaction. The restore reports it, if it is a loss.
    let has_expired = follows + POSITION_AND_MARKER < changelog.start;
    if has_expired || is_committed_after(log, follows)? {
        return Ok(None);
    }
    Ok(Some(follows))
}

/// The `follows` header of the last output that consumers can read.
fn last_published_follows(log: &mut impl RepairLog, topic: Topic) -> Result<Option<Offset>, Failure> {
    let stable = log.extent(topic)?.stable;
    let last_few = read_all(log, topic, stable - LAST_RECORD_WITHIN..stable, Isolation::Committed)?;
    Ok(last_few.iter().rev().find_map(|found| found.record.follows))
}

/// Whether the changelog has committed the transaction that came after the position at this offset.
fn is_committed_after(log: &mut impl RepairLog, position_offset: Offset) -> Result<bool, Failure> {
    let changelog = log.extent(Topic::Changelog)?;
    let later = changelog.start.max(position_offset + 1)..changelog.stable;
    let mut has_later_position = false;
    log.read(
        Selection { topic: Topic::Changelog, offsets: later, isolation: Isolation::Committed },
        &mut |_, record| {
            has_later_position = record.is_position();
            if has_later_position { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        },
    )?;
    Ok(has_later_position)
}

/// Step 2: commits a copy of the aborted transaction that came after the position at `follows`.
fn write_changelog_again(log: &mut impl RepairLog, follows: Offset) -> Result<(), Failure> {
    let later = follows + 1..log.extent(Topic::Changelog)?.end;
    let aborted = read_all(log, Topic::Changelog, later.clone(), Isolation::Uncommitted)?;
    let Some(copy) = copy_first_transaction(&aborted, follows) else {
        require_ownership(log)?;
        return Err(Failure::Fatal(format!(
            "{} has lost the transaction after offset {follows}, whose events are published. \
             See \"The changelog has lost records\" in docs/operating.md",
            log.name(Topic::Changelog)
        )));
    };
    tracing::warn!("{} were aborted, though published; writing them again", describe(log, Topic::Changelog, &later));
    log.transact(&copy, Ending::Commit)?;
    Ok(())
}

/// The records up to the first position. `None` if compaction, which drops aborted records, has taken any of them.
fn copy_first_transaction(records: &[FoundRecord], follows: Offset) -> Option<Vec<(Topic, RawRecord)>> {
    let position_at = records.iter().position(|found| found.record.is_position())?;
    let position = &records[position_at];
    // Format 1 did not count a transaction's writes, so all since the marker before them are taken to be its own.
    let writes = position.record.writes.unwrap_or(position.offset - follows - POSITION_AND_MARKER);
    let first_at = position_at.checked_sub(usize::try_from(writes).ok()?)?;
    let has_gap = records[first_at].offset != position.offset - writes;
    if has_gap {
        return None;
    }
    let mut copy = Vec::new();
    for found in &records[first_at..position_at] {
        copy.push((Topic::Changelog, found.record.clone()));
    }
    copy.push((Topic::Changelog, RawRecord::position(position.record.value.as_ref()?, writes)));
    Some(copy)
}

/// Step 3, for one topic.
fn abort_outputs(log: &mut impl RepairLog, topic: Topic, hanging: Range<Offset>) -> Result<(), Failure> {
    let outputs = read_all(log, topic, hanging.clone(), Isolation::Uncommitted)?;
    let mut transactions: Vec<Option<Offset>> = outputs.iter().map(|found| found.record.follows).collect();
    transactions.dedup();
    let are_owed = match transactions[..] {
        [] => false,
        [Some(follows)] => is_committed_after(log, follows)?,
        // This producer leaves at most one transaction hanging, and gives each of its outputs the header.
        _ => {
            let held_back = describe(log, topic, &hanging);
            return Err(Failure::Restart(format!("another producer's open transaction holds back {held_back}")));
        }
    };
    if are_owed {
        let note = serde_json::json!(hanging).to_string();
        log.transact(&[(Topic::Changelog, RawRecord::new(&owed_key(topic), note.as_bytes()))], Ending::Commit)?;
    }
    force_marker(log, topic, hanging, Ending::Abort)
}

/// Step 4, for one topic. The outputs go out in the same transaction that clears the note, so they go out once.
fn send_owed_to(log: &mut impl RepairLog, store: &dyn Store, topic: Topic, note: &[u8]) -> Result<(), Failure> {
    let unreadable = || StoreError::Corrupt(format!("its note of what {} is owed cannot be read", log.name(topic)));
    let owed: Range<Offset> = serde_json::from_slice(note).map_err(|_| unreadable())?;
    let position_json = store.get(POSITION_KEY)?.ok_or_else(unreadable)?;

    let mut transaction = Vec::new();
    // If the marker was only late, it has committed them after all.
    let are_missing = read_all(log, topic, owed.clone(), Isolation::Committed)?.is_empty();
    if are_missing {
        tracing::warn!("sending {} again", describe(log, topic, &owed));
        // This transaction can hang too, so like any with outputs it must come directly after a position.
        let follows = log.transact(&[(Topic::Changelog, RawRecord::position(&position_json, 0))], Ending::Commit)?;
        for found in read_all(log, topic, owed, Isolation::Uncommitted)? {
            transaction.push((topic, RawRecord { follows: Some(follows), ..found.record }));
        }
    }
    let key = owed_key(topic);
    transaction.push((Topic::Changelog, RawRecord::new(&key, b"")));
    transaction.push((Topic::Changelog, RawRecord::position(&position_json, 1)));
    log.transact(&transaction, Ending::Commit)?;
    store.write(&Writes::from([(key, Some(Vec::new()))]))?;
    Ok(())
}

/// The marker of a new transaction ends the hanging one too, as both have the same producer.
fn force_marker(log: &mut impl RepairLog, topic: Topic, hanging: Range<Offset>, ending: Ending) -> Result<(), Failure> {
    let offsets = describe(log, topic, &hanging);
    tracing::warn!("the broker left a transaction hanging in {offsets}; ending it: {ending:?}");
    log.transact(&[(topic, RawRecord::filler())], ending)?;
    Ok(())
}

/// A worker that has been fenced meanwhile may have seen its successor's unfinished work, and must not stop over that.
/// So before it stops, it tries a transaction. If it is fenced, that fails with a mere restart.
fn require_ownership(log: &mut impl RepairLog) -> Result<(), Failure> {
    log.transact(&[(Topic::Changelog, RawRecord::filler())], Ending::Abort)?;
    Ok(())
}

/// The records at those of these offsets that the topic still holds, fillers left out.
fn read_all(
    log: &mut impl RepairLog,
    topic: Topic,
    offsets: Range<Offset>,
    isolation: Isolation,
) -> Result<Vec<FoundRecord>, Failure> {
    let start = log.extent(topic)?.start.max(offsets.start);
    let mut records = Vec::new();
    log.read(Selection { topic, offsets: start..offsets.end, isolation }, &mut |offset, record| {
        if !record.is_filler() {
            records.push(FoundRecord { offset, record });
        }
        ControlFlow::Continue(())
    })?;
    Ok(records)
}

fn describe(log: &impl RepairLog, topic: Topic, offsets: &Range<Offset>) -> String {
    format!("offsets {} to {} of {}", offsets.start, offsets.end - 1, log.name(topic))
}
