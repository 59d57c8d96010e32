//! Brings a store up to the end of its changelog.
//!
//! The store holds only what Kafka has committed, so it is behind or level, never ahead. No record's meaning depends on
//! a deletion, so it can catch up however long it was away, though compaction has dropped the tombstones.
//!
//! Compaction leaves a changelog's first offset where it was. One that starts later has had records deleted, and is
//! whole only if the state was written to it again since.

use crate::log::{Failure, Log, POSITION_KEY, Record};
use crate::position::{Place, Position};
use crate::repair::POSITION_AND_MARKER;
use crate::topics::Topic;
use meterflow_engine::{Direction, Store, Writes};
use std::ops::{ControlFlow, Range};
use std::time::Duration;

/// In the store only: the changelog offset of the position record that the store has.
const OFFSET_KEY: &[u8] = b"~offset";
/// Holds the id of a backup while `meterflow restore` writes it, and is empty once it is all there.
pub const RESTORING_KEY: &[u8] = b"~restoring";
/// Holds the id of the backup that the installation began with. In the position, format 1 would drop it.
pub const RESTORED_KEY: &[u8] = b"~restored";
const WRITE_BYTES: usize = 8 << 20;

pub struct Restore {
    place: Place,
    pub position: Option<Position>,
    /// The store's own position must turn up in the changelog, or a later one of its lineage.
    confirmed: bool,
    pub next: i64,
    pub end: i64,
    writes: Writes,
    bytes: usize,
}

pub fn position_writes(position: Vec<u8>, offset: i64) -> Writes {
    [(POSITION_KEY.to_vec(), Some(position)), (OFFSET_KEY.to_vec(), Some(offset.to_be_bytes().to_vec()))].into()
}

pub fn recreated(place: &Place) -> Failure {
    Failure::Fatal(format!(
        "{}.changelog is not the topic that this state was built from: it was recreated or cut short. \
         See \"A topic was recreated\" in docs/operating.md",
        place.prefix
    ))
}

pub fn lost_start(place: &Place, start: i64) -> Failure {
    Failure::Fatal(format!(
        "{}.changelog [{}] has lost its start: the offsets below {start} were deleted, and with them points and \
         revisions that would be billed again. Run `meterflow topics check`, in case a setting is the cause. With the \
         workers stopped, `meterflow topics repair --state DIR` writes the state again from a worker's folder. If no \
         folder is left, `meterflow restore` a backup under a new prefix. See \"The changelog has lost records\" in \
         docs/operating.md",
        place.prefix, place.partition
    ))
}

/// How far a store has come.
struct Mark {
    position: Position,
    /// Of that position in the changelog.
    offset: i64,
}

impl Mark {
    /// `None` for an empty store.
    fn of(store: &dyn Store, place: &Place) -> Result<Option<Self>, Failure> {
        let position = store.get(POSITION_KEY)?.map(|bytes| Position::decode(&bytes)).transpose()?;
        let offset = store.get(OFFSET_KEY)?.and_then(|bytes| bytes.try_into().ok()).map(i64::from_be_bytes);
        match (position, offset) {
            (Some(position), Some(offset)) => {
                place.check(&position.place)?;
                // Points may have left since, and their deletion is one that matters.
                place
                    .check_count(position.place.partitions)
                    .map_err(|_| Failure::Rebuild("its partition count is not the topics'".into()))?;
                Ok(Some(Self { position, offset }))
            }
            _ if is_empty(store)? => Ok(None),
            _ => Err(Failure::Rebuild("an earlier restore was cut short".into())),
        }
    }

    fn can_catch_up(&self, held: &Range<i64>) -> bool {
        self.offset + POSITION_AND_MARKER >= held.start
    }
}

/// Fences the partition's earlier owners, and returns the offsets that its changelog holds.
fn take_over(log: &mut impl Log, mark: Option<&Mark>, place: &Place) -> Result<Range<i64>, Failure> {
    log.fence()?;
    let held = log.bounds(Topic::Changelog)?;
    if mark.is_some_and(|mark| mark.offset >= held.end) {
        return Err(recreated(place));
    }
    Ok(held)
}

/// Whether a changelog can give an empty store the whole state.
fn is_whole(log: &mut impl Log, held: &Range<i64>, place: &Place) -> Result<bool, Failure> {
    if held.start == 0 {
        return Ok(true);
    }
    // The last position says, and it is seldom far from the end.
    let mut reach = 16;
    loop {
        let from = held.start.max(held.end - reach);
        let mut tail = Restore::reading(log, None, from..held.end, place)?;
        while tail.next < tail.end {
            tail.read_some(log)?;
            tail.writes.clear();
            tail.bytes = 0;
        }
        match tail.position {
            Some(position) => return Ok(position.whole_from >= held.start),
            None if from == held.start => return Ok(false),
            None => reach *= 16,
        }
    }
}

impl Restore {
    pub fn begin(log: &mut impl Log, store: &dyn Store, place: &Place) -> Result<Self, Failure> {
        let mark = Mark::of(store, place)?;
        let held = take_over(log, mark.as_ref(), place)?;
        // This comes before the store is touched, as it may be the last whole copy.
        if !is_whole(log, &held, place)? {
            return Err(lost_start(place, held.start));
        }
        if mark.as_ref().is_some_and(|mark| !mark.can_catch_up(&held)) {
            return Err(Failure::Rebuild("it is older than the changelog's start".into()));
        }
        Self::reading(log, mark, held, place)
    }

    /// Opens a store that holds what the changelog has lost. `None` if the changelog is whole.
    pub(crate) fn begin_with_last_copy<S: Store>(
        log: &mut impl Log,
        open: impl FnOnce() -> Result<S, Failure>,
        place: &Place,
    ) -> Result<Option<(Self, S)>, Failure> {
        let held = take_over(log, None, place)?;
        if is_whole(log, &held, place)? {
            return Ok(None);
        }
        let store = open()?;
        match Mark::of(&store, place)? {
            Some(mark) if mark.offset >= held.end => Err(recreated(place)),
            Some(mark) if mark.can_catch_up(&held) => Ok(Some((Self::reading(log, Some(mark), held, place)?, store))),
            _ => Err(Failure::Rebuild("the folder ends before the changelog starts".into())),
        }
    }

    fn reading(log: &mut impl Log, mark: Option<Mark>, held: Range<i64>, place: &Place) -> Result<Self, Failure> {
        let own_offset = mark.as_ref().map(|mark| mark.offset).filter(|offset| *offset >= held.start);
        let next = own_offset.unwrap_or(held.start);
        log.read_from(&[(Topic::Changelog, next)])?;
        Ok(Self {
            place: place.clone(),
            confirmed: own_offset.is_none(),
            position: mark.map(|mark| mark.position),
            next,
            end: held.end,
            writes: Writes::new(),
            bytes: 0,
        })
    }

    fn read_some(&mut self, log: &mut impl Log) -> Result<(), Failure> {
        log.poll(Duration::from_millis(20), 10_000, &mut |record| self.take(record))?;
        for (topic, next) in log.positions() {
            if topic == Topic::Changelog {
                self.next = self.next.max(next);
            }
        }
        Ok(())
    }

    /// Returns whether the store is level with the changelog.
    pub fn step(&mut self, log: &mut impl Log, store: &dyn Store) -> Result<bool, Failure> {
        if self.next < self.end {
            self.read_some(log)?;
        }
        let is_level = self.next >= self.end;
        if is_level && !self.confirmed {
            return Err(recreated(&self.place));
        }
        if is_level || self.bytes >= WRITE_BYTES {
            store.write(&std::mem::take(&mut self.writes))?;
            self.bytes = 0;
        }
        if is_level && store.get(RESTORING_KEY)?.is_some_and(|backup| !backup.is_empty()) {
            return Err(Failure::Fatal(format!(
                "`meterflow restore` has not finished writing the topics of `{}`; let it end, or run it again",
                self.place.prefix
            )));
        }
        // A partition commits a position before any output.
        if is_level && self.position.is_none() && log.bounds(Topic::Billing)?.end > 0 {
            return Err(recreated(&self.place));
        }
        Ok(is_level)
    }

    fn take(&mut self, record: Record<'_>) -> Result<ControlFlow<()>, Failure> {
        self.next = record.offset + 1;
        let (key, value) = (record.key.unwrap_or_default(), record.value.map(<[u8]>::to_vec));
        self.bytes += key.len() + value.as_ref().map_or(0, Vec::len);
        if key != POSITION_KEY {
            self.writes.insert(key.to_vec(), value);
            return Ok(if self.bytes < WRITE_BYTES { ControlFlow::Continue(()) } else { ControlFlow::Break(()) });
        }
        let value = value.unwrap_or_default();
        let position = Position::decode(&value)
            .map_err(|failure| Failure::Fatal(format!("in {}.changelog, {failure}", self.place.prefix)))?;
        let is_of_another_lineage = self.position.as_ref().is_some_and(|known| known.lineage != position.lineage);
        if is_of_another_lineage || record.offset < position.least_offset {
            return Err(recreated(&self.place));
        }
        self.place.check(&position.place)?;
        self.writes.extend(position_writes(value, record.offset));
        (self.position, self.confirmed) = (Some(position), true);
        Ok(ControlFlow::Continue(()))
    }
}

fn is_empty(store: &dyn Store) -> Result<bool, Failure> {
    let mut is_empty = true;
    store.scan(&[0], &[0xff], Direction::Forward, &mut |_, _| {
        is_empty = false;
        false
    })?;
    Ok(is_empty)
}
