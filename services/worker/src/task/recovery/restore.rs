//! Brings a store up to the end of its changelog.
//!
//! The store holds only what Kafka has committed, so it is behind or level, never ahead. It can catch up however long
//! it was away. Compaction may have dropped tombstones meanwhile, but no record's meaning depends on a deletion.
//!
//! Compaction leaves a changelog's first offset where it was. So one that starts later has had records deleted, and is
//! whole only if the state was written to it again since.

use crate::task::bookmark::Bookmark;
use crate::task::failure::Failure;
use crate::task::identity::PartitionIdentity;
use crate::task::keys::{POSITION_KEY, has_unfinished_backup_restore};
use crate::task::log::{Log, Record};
use crate::task::position::Position;
use crate::topics::{Offset, Topic};
use meterflow_engine::{Store, Writes};
use std::ops::{ControlFlow, Range};
use std::time::Duration;

const RECORDS_AT_ONCE: usize = 10_000;
const RECORD_WAIT: Duration = Duration::from_millis(20);
/// What has been read goes to the store in batches of this size.
const WRITE_BYTES: usize = 8 << 20;
/// The search for the last position reads so many offsets, and then so many times more at each try.
const SEARCH_STEP: Offset = 16;

pub struct Restore {
    identity: PartitionIdentity,
    /// The newest that is known. At the end, `None` means that the partition has never committed.
    pub position: Option<Position>,
    /// The changelog offset to read next.
    pub next: Offset,
    pub end: Offset,
    /// Whether the changelog has proved to be the one that the store was built from. It does so with the store's own
    /// position, or with a later one of the same lineage.
    is_confirmed: bool,
    unwritten: Writes,
    unwritten_bytes: usize,
}

impl Restore {
    /// Fences the partition's earlier owners, and starts to read where the store ends.
    pub fn begin(log: &mut impl Log, store: &dyn Store, identity: &PartitionIdentity) -> Result<Self, Failure> {
        let bookmark = Bookmark::load(store, identity)?;
        log.fence()?;
        let bounds = log.bounds(Topic::Changelog)?;
        if bookmark.as_ref().is_some_and(|bookmark| bookmark.offset >= bounds.end) {
            return Err(identity.changelog_recreated());
        }
        // The store may be the last whole copy, so this comes before anything that would write to it or empty it.
        if !is_whole(log, &bounds, identity)? {
            return Err(identity.changelog_lost_start(bounds.start));
        }
        if bookmark.as_ref().is_some_and(|bookmark| !bookmark.can_catch_up_from(bounds.start)) {
            return Err(Failure::Rebuild("it is older than the changelog's start".into()));
        }
        Self::start_reading(log, bookmark, bounds, identity)
    }

    /// As [`Self::begin`], for a store that holds what the changelog has lost. `None` if it has lost nothing, and the
    /// store is then not opened.
    pub(crate) fn begin_with_last_copy<S: Store>(
        log: &mut impl Log,
        open_store: impl FnOnce() -> Result<S, Failure>,
        identity: &PartitionIdentity,
    ) -> Result<Option<(Self, S)>, Failure> {
        log.fence()?;
        let bounds = log.bounds(Topic::Changelog)?;
        if is_whole(log, &bounds, identity)? {
            return Ok(None);
        }
        let store = open_store()?;
        match Bookmark::load(&store, identity)? {
            Some(bookmark) if bookmark.offset >= bounds.end => Err(identity.changelog_recreated()),
            Some(bookmark) if bookmark.can_catch_up_from(bounds.start) => {
                let restore = Self::start_reading(log, Some(bookmark), bounds, identity)?;
                Ok(Some((restore, store)))
            }
            _ => Err(Failure::Rebuild("the folder ends before the changelog starts".into())),
        }
    }

    /// Reads some of the changelog. Returns whether the store is level with it.
    pub fn step(&mut self, log: &mut impl Log, store: &dyn Store) -> Result<bool, Failure> {
        if !self.is_level() {
            self.read_some(log)?;
        }
        if self.is_level() {
            self.finish(log, store)?;
            return Ok(true);
        }
        if self.unwritten_bytes >= WRITE_BYTES {
            store.write(&self.take_unwritten())?;
        }
        Ok(false)
    }

    pub(in crate::task) fn is_level(&self) -> bool {
        self.next >= self.end
    }

    fn start_reading(
        log: &mut impl Log,
        bookmark: Option<Bookmark>,
        bounds: Range<Offset>,
        identity: &PartitionIdentity,
    ) -> Result<Self, Failure> {
        let mut restore = Self {
            identity: identity.clone(),
            position: None,
            next: bounds.start,
            end: bounds.end,
            is_confirmed: true,
            unwritten: Writes::new(),
            unwritten_bytes: 0,
        };
        if let Some(bookmark) = bookmark {
            restore.position = Some(bookmark.position);
            if bookmark.offset >= bounds.start {
                restore.next = bookmark.offset;
                restore.is_confirmed = false;
            }
        }
        log.read_from(&[(Topic::Changelog, restore.next)])?;
        Ok(restore)
    }

    fn read_some(&mut self, log: &mut impl Log) -> Result<(), Failure> {
        log.poll(RECORD_WAIT, RECORDS_AT_ONCE, &mut |record| self.accept(record))?;
        // Markers and aborted records are never handed over, and the changelog may end with them.
        for (topic, next) in log.positions() {
            if topic == Topic::Changelog {
                self.next = self.next.max(next);
            }
        }
        Ok(())
    }

    fn accept(&mut self, record: Record<'_>) -> Result<ControlFlow<()>, Failure> {
        self.next = record.offset + 1;
        let key = record.key.unwrap_or_default();
        self.unwritten_bytes += key.len() + record.bytes().len();
        if key == POSITION_KEY {
            self.accept_position(&record)?;
            return Ok(ControlFlow::Continue(()));
        }
        self.unwritten.insert(key.to_vec(), record.value.map(<[u8]>::to_vec));
        Ok(if self.unwritten_bytes < WRITE_BYTES { ControlFlow::Continue(()) } else { ControlFlow::Break(()) })
    }

    fn accept_position(&mut self, record: &Record<'_>) -> Result<(), Failure> {
        // A rebuild would only read the same record again.
        let position = Position::decode(record.bytes()).map_err(|failure| {
            Failure::Fatal(format!("in {}, {failure}", self.identity.topic_name(Topic::Changelog)))
        })?;
        let is_of_another_lineage = self.position.as_ref().is_some_and(|known| known.lineage != position.lineage);
        if is_of_another_lineage || record.offset < position.least_offset {
            return Err(self.identity.changelog_recreated());
        }
        self.identity.check(&position.identity)?;
        Bookmark::add_to(&mut self.unwritten, record.bytes().to_vec(), record.offset);
        self.position = Some(position);
        self.is_confirmed = true;
        Ok(())
    }

    fn take_unwritten(&mut self) -> Writes {
        self.unwritten_bytes = 0;
        std::mem::take(&mut self.unwritten)
    }

    /// Writes the rest, and fails if the state is not one to go on from.
    fn finish(&mut self, log: &mut impl Log, store: &dyn Store) -> Result<(), Failure> {
        if !self.is_confirmed {
            return Err(self.identity.changelog_recreated());
        }
        store.write(&self.take_unwritten())?;
        if has_unfinished_backup_restore(store)? {
            return Err(Failure::Fatal(format!(
                "`meterflow restore` has not finished writing the topics of `{}`; let it end, or run it again",
                self.identity.prefix
            )));
        }
        // A partition commits a position before any output. So if it has billed and has none, its changelog is new.
        if self.position.is_none() && log.bounds(Topic::Billing)?.end > 0 {
            return Err(self.identity.changelog_recreated());
        }
        Ok(())
    }
}

/// Whether a changelog can give an empty store the whole state.
fn is_whole(log: &mut impl Log, bounds: &Range<Offset>, identity: &PartitionIdentity) -> Result<bool, Failure> {
    if bounds.start == 0 {
        return Ok(true);
    }
    let last = last_position(log, bounds, identity)?;
    Ok(last.is_some_and(|position| position.whole_from >= bounds.start))
}

/// It is seldom far from the end, so the search starts there.
fn last_position(
    log: &mut impl Log,
    bounds: &Range<Offset>,
    identity: &PartitionIdentity,
) -> Result<Option<Position>, Failure> {
    let mut reach = SEARCH_STEP;
    loop {
        let from = bounds.start.max(bounds.end - reach);
        let mut search = Restore::start_reading(log, None, from..bounds.end, identity)?;
        while !search.is_level() {
            search.read_some(log)?;
            drop(search.take_unwritten());
        }
        if search.position.is_some() || from == bounds.start {
            return Ok(search.position);
        }
        reach *= SEARCH_STEP;
    }
}
