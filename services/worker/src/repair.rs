//! Repairs a transaction that the broker has left hanging.
//!
//! Kafka 4.4 drops a transaction's marker for a partition that has no leader just then (KAFKA-20734). The transaction
//! has ended on some partitions, and on the others it holds up every reader until the same producer's next marker,
//! which ends it rightly or wrongly. So a commit counts only once its markers are there, and at most one transaction
//! hangs. After the next fence, and before anything else is written, these steps make its partitions agree:
//!
//! 1. A hanging changelog is committed if an output of the transaction can be read, and aborted if none can.
//! 2. If an output can be read and its changelog records were aborted all the same, they are written again. That is
//!    what a death during step 1 leaves, as the next fence aborts whatever is open.
//! 3. Hanging outputs are aborted, as a commit would take one more record that consumers see. Those that the changelog
//!    has committed are first noted in it as owed.
//! 4. When the changelog has been restored, what is owed is sent again.
//!
//! Each step decides from the topics alone, so a repair that is cut short anywhere is finished by the next one. For
//! that, every transaction with outputs comes directly after a position, which its outputs name, and ends in another.

use crate::log::{Failure, POSITION_KEY};
use crate::topics::Topic;
use meterflow_engine::{Store, StoreError, Writes};
use std::ops::{ControlFlow, Range};

/// Kafka writes an end marker only to partitions that a transaction wrote to. An empty record with this key forces one.
const FILLER_KEY: &[u8] = b"~filler";
/// More offsets than the markers that can follow a transaction's last record.
const LAST_FEW: i64 = 16;
/// A position and its transaction's marker come before the next transaction's first record.
pub(crate) const POSITION_AND_MARKER: i64 = 2;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Ending {
    Commit,
    Abort,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Isolation {
    Committed,
    /// Aborted and open transactions too.
    Uncommitted,
}

#[derive(Debug, Clone, Default)]
pub struct OwnRecord {
    pub key: Option<Vec<u8>>,
    pub value: Option<Vec<u8>>,
    /// On an output: the changelog offset of the position before its transaction.
    pub follows: Option<i64>,
    /// On a position: how many records its transaction wrote to the changelog before it.
    pub writes: Option<i64>,
}

/// The offsets of one partition of a topic.
#[derive(Debug, Clone, Copy)]
pub struct Extent {
    pub start: i64,
    /// Where a `read_committed` consumer must stop: at the first open transaction, or else at the end.
    pub stable: i64,
    pub end: i64,
}

/// One partition of the changelog and of the outputs, as the producer that has just fenced them sees them.
pub trait OwnTopics {
    /// Such as `meterflow.billing [2]`.
    fn name(&self, topic: Topic) -> String;

    fn extent(&mut self, topic: Topic) -> Result<Extent, Failure>;

    /// Shows each record with its offset. The offsets lie within the extent.
    fn read(
        &mut self,
        topic: Topic,
        offsets: Range<i64>,
        isolation: Isolation,
        visit: &mut dyn FnMut(i64, OwnRecord) -> ControlFlow<()>,
    ) -> Result<(), Failure>;

    /// Writes one transaction, waits for its markers, and returns the offset of its last record.
    fn transact(&mut self, records: &[(Topic, OwnRecord)], ending: Ending) -> Result<i64, Failure>;
}

impl OwnRecord {
    pub(crate) fn new(key: &[u8], value: &[u8]) -> Self {
        Self { key: Some(key.to_vec()), value: Some(value.to_vec()), ..Self::default() }
    }

    pub(crate) fn position(position: &[u8], writes: i64) -> Self {
        Self { writes: Some(writes), ..Self::new(POSITION_KEY, position) }
    }

    fn is_position(&self) -> bool {
        self.key.as_deref() == Some(POSITION_KEY)
    }

    fn is_filler(&self) -> bool {
        self.key.as_deref() == Some(FILLER_KEY) && self.value.as_ref().is_none_or(Vec::is_empty)
    }
}

/// Steps 1 to 3. Right after a fence, any transaction that is open hangs.
pub fn end_hanging(own: &mut impl OwnTopics) -> Result<(), Failure> {
    let changelog = own.extent(Topic::Changelog)?;
    if changelog.stable < changelog.end {
        let ending = if output_ahead_of_changelog(own)?.is_some() { Ending::Commit } else { Ending::Abort };
        end(own, Topic::Changelog, changelog.stable..changelog.end, ending)?;
    }
    if let Some(follows) = output_ahead_of_changelog(own)? {
        write_changelog_again(own, follows)?;
    }
    for topic in Topic::OUTPUTS {
        let output = own.extent(topic)?;
        if output.stable < output.end {
            end_output(own, topic, output.stable..output.end)?;
        }
    }
    Ok(())
}

/// Step 4. The store must be level with the changelog.
pub fn send_owed(own: &mut impl OwnTopics, store: &dyn Store) -> Result<(), Failure> {
    for topic in Topic::OUTPUTS {
        let key = owed_key(topic);
        let Some(note) = store.get(&key)?.filter(|note| !note.is_empty()) else { continue };
        let unreadable = || StoreError::Corrupt(format!("its note of what {} is owed cannot be read", own.name(topic)));
        let owed: Range<i64> = serde_json::from_slice(&note).map_err(|_| unreadable())?;
        let position = store.get(POSITION_KEY)?.ok_or_else(unreadable)?;

        // A marker that was only late has committed them after all.
        let are_visible = !records(own, topic, owed.clone(), Isolation::Committed)?.is_empty();
        let mut transaction = Vec::new();
        if !are_visible {
            tracing::warn!("sending {} again", describe(own, topic, &owed));
            let follows = own.transact(&[(Topic::Changelog, OwnRecord::position(&position, 0))], Ending::Commit)?;
            for (_, record) in records(own, topic, owed, Isolation::Uncommitted)? {
                transaction.push((topic, OwnRecord { follows: Some(follows), ..record }));
            }
        }
        transaction.push((Topic::Changelog, OwnRecord::new(&key, b"")));
        transaction.push((Topic::Changelog, OwnRecord::position(&position, 1)));
        own.transact(&transaction, Ending::Commit)?;
        store.write(&Writes::from([(key, Some(Vec::new()))]))?;
    }
    Ok(())
}

fn owed_key(topic: Topic) -> Vec<u8> {
    format!("~owed {topic}").into_bytes()
}

/// If consumers can read a transaction that the changelog has not committed, the offset of the position before it.
fn output_ahead_of_changelog(own: &mut impl OwnTopics) -> Result<Option<i64>, Failure> {
    let changelog = own.extent(Topic::Changelog)?;
    let mut newest = None;
    for topic in Topic::OUTPUTS {
        let stable = own.extent(topic)?.stable;
        let last_few = records(own, topic, stable - LAST_FEW..stable, Isolation::Committed)?;
        let follows = last_few.iter().rev().find_map(|(_, record)| record.follows);
        if follows < Some(changelog.end) {
            newest = newest.max(follows);
        } else if topic == Topic::Billing {
            // Other outputs that outlived their changelog cost no money when they are published again.
            require_ownership(own)?;
            return Err(Failure::Fatal(format!(
                "{} holds events that {} knows nothing of: the changelog is not the topic that this state was built \
                 from, or has lost its end. See \"A topic was recreated\" in docs/operating.md",
                own.name(topic),
                own.name(Topic::Changelog)
            )));
        }
    }
    match newest {
        // What came of it has expired, which the restore reports.
        Some(follows) if follows + POSITION_AND_MARKER < changelog.start => Ok(None),
        Some(follows) if !has_position_after(own, follows)? => Ok(Some(follows)),
        _ => Ok(None),
    }
}

/// Whether the changelog has committed the transaction that came after the position at this offset.
fn has_position_after(own: &mut impl OwnTopics, offset: i64) -> Result<bool, Failure> {
    let changelog = own.extent(Topic::Changelog)?;
    let later = changelog.start.max(offset + 1)..changelog.stable;
    let mut is_found = false;
    own.read(Topic::Changelog, later, Isolation::Committed, &mut |_, record| {
        is_found = record.is_position();
        if is_found { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    })?;
    Ok(is_found)
}

/// Commits a copy of the aborted transaction that came after the position at `follows`.
fn write_changelog_again(own: &mut impl OwnTopics, follows: i64) -> Result<(), Failure> {
    let later = follows + 1..own.extent(Topic::Changelog)?.end;
    let aborted = records(own, Topic::Changelog, later.clone(), Isolation::Uncommitted)?;
    let Some(copy) = first_transaction(&aborted, follows) else {
        require_ownership(own)?;
        return Err(Failure::Fatal(format!(
            "{} has lost the transaction after offset {follows}, whose events are published. \
             See \"The changelog has lost records\" in docs/operating.md",
            own.name(Topic::Changelog)
        )));
    };
    tracing::warn!("{} were aborted, though published; writing them again", describe(own, Topic::Changelog, &later));
    own.transact(&copy, Ending::Commit).map(drop)
}

/// A worker that has been fenced meanwhile may have seen its successor's unfinished work, and must not stop over that.
fn require_ownership(own: &mut impl OwnTopics) -> Result<(), Failure> {
    own.transact(&[(Topic::Changelog, OwnRecord::new(FILLER_KEY, b""))], Ending::Abort).map(drop)
}

/// The records up to the first position. `None` if compaction, which drops aborted records, has taken any of them.
fn first_transaction(records: &[(i64, OwnRecord)], follows: i64) -> Option<Vec<(Topic, OwnRecord)>> {
    let last = records.iter().position(|(_, record)| record.is_position())?;
    let (offset, position) = &records[last];
    // Format 1 did not count them.
    let writes = position.writes.unwrap_or(offset - follows - POSITION_AND_MARKER);
    let first = last.checked_sub(writes.try_into().ok()?)?;
    let is_whole = records[first].0 == offset - writes;
    let mut copy: Vec<_> = records[first..last].iter().map(|(_, record)| (Topic::Changelog, record.clone())).collect();
    copy.push((Topic::Changelog, OwnRecord::position(position.value.as_ref()?, writes)));
    is_whole.then_some(copy)
}

fn end_output(own: &mut impl OwnTopics, topic: Topic, hanging: Range<i64>) -> Result<(), Failure> {
    let outputs = records(own, topic, hanging.clone(), Isolation::Uncommitted)?;
    let mut follows: Vec<Option<i64>> = outputs.iter().map(|(_, record)| record.follows).collect();
    follows.dedup();
    match follows[..] {
        [] => {}
        [Some(position)] if !has_position_after(own, position)? => {}
        [Some(_)] => {
            let note = serde_json::json!(hanging).to_string();
            own.transact(&[(Topic::Changelog, OwnRecord::new(&owed_key(topic), note.as_bytes()))], Ending::Commit)?;
        }
        _ => {
            let held_back = describe(own, topic, &hanging);
            return Err(Failure::Restart(format!("another producer's open transaction holds back {held_back}")));
        }
    }
    end(own, topic, hanging, Ending::Abort)
}

/// The marker of a new transaction ends the hanging one too, as both have the same producer.
fn end(own: &mut impl OwnTopics, topic: Topic, hanging: Range<i64>, ending: Ending) -> Result<(), Failure> {
    tracing::warn!(
        "the broker left a transaction hanging in {}; ending it: {ending:?}",
        describe(own, topic, &hanging)
    );
    own.transact(&[(topic, OwnRecord::new(FILLER_KEY, b""))], ending).map(drop)
}

/// The records at those of these offsets that the topic still holds, fillers left out.
fn records(
    own: &mut impl OwnTopics,
    topic: Topic,
    offsets: Range<i64>,
    isolation: Isolation,
) -> Result<Vec<(i64, OwnRecord)>, Failure> {
    let held = own.extent(topic)?.start.max(offsets.start)..offsets.end;
    let mut found = Vec::new();
    own.read(topic, held, isolation, &mut |offset, record| {
        if !record.is_filler() {
            found.push((offset, record));
        }
        ControlFlow::Continue(())
    })?;
    Ok(found)
}

fn describe(own: &impl OwnTopics, topic: Topic, offsets: &Range<i64>) -> String {
    format!("offsets {} to {} of {}", offsets.start, offsets.end - 1, own.name(topic))
}
