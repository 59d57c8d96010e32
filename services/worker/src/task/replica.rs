//! Copies committed batches into the local store.
//!
//! In a backlog, a journal record is deleted a second or two after it is written, so storing it would be wasted work.
//! It is left out. A restart may still need it, so the store's bookmark stays before it until it has been deleted, and
//! a restore then reads it from the changelog.

use super::bookmark::Bookmark;
use crate::topics::Offset;
use meterflow_engine::{Store, StoreError, Writes, journal_number};
use std::collections::VecDeque;
use std::sync::Arc;

/// What a transaction wrote to the changelog, once Kafka has confirmed it.
pub struct CommittedBatch {
    pub writes: Arc<Writes>,
    pub position_json: Vec<u8>,
    /// Of the position record.
    pub offset: Offset,
}

#[derive(Clone, Copy, PartialEq)]
pub enum NewJournal {
    Store,
    LeaveOut,
}

pub struct Replica {
    store: Arc<dyn Store>,
    /// The commits that the bookmark cannot move to yet, the oldest first.
    waiting: VecDeque<WaitingCommit>,
    /// Every journal record up to this number has been deleted.
    journal_deleted: Option<u64>,
    /// Of the last batch that was written.
    last_offset: Option<Offset>,
}

struct WaitingCommit {
    /// The number of the last journal record that was left out of it.
    left_out: Option<u64>,
    position_json: Vec<u8>,
    offset: Offset,
}

impl Replica {
    pub fn new(store: Arc<dyn Store>) -> Self {
        Self { store, waiting: VecDeque::new(), journal_deleted: None, last_offset: None }
    }

    pub fn write(&mut self, batch: CommittedBatch, new_journal: NewJournal) -> Result<(), StoreError> {
        debug_assert!(self.last_offset < Some(batch.offset), "batches must reach the store in the changelog's order");
        self.last_offset = Some(batch.offset);

        let journal = JournalChanges::of(&batch.writes);
        self.journal_deleted = self.journal_deleted.max(journal.last_deleted);
        let left_out = match new_journal {
            NewJournal::Store => None,
            NewJournal::LeaveOut => journal.last_written,
        };
        let mut writes = Arc::unwrap_or_clone(batch.writes);
        if left_out.is_some() {
            writes.retain(|key, value| value.is_none() || journal_number(key).is_none());
        }

        self.waiting.push_back(WaitingCommit { left_out, position_json: batch.position_json, offset: batch.offset });
        self.move_bookmark(&mut writes);
        self.merge_last_waiting();
        self.store.write(&writes)
    }

    /// Moves it past each commit that lacks no journal record that is still needed.
    fn move_bookmark(&mut self, writes: &mut Writes) {
        while self.waiting.front().is_some_and(|oldest| oldest.left_out <= self.journal_deleted)
            && let Some(commit) = self.waiting.pop_front()
        {
            debug_assert!(Some(commit.offset) <= self.last_offset, "the store must never lead the changelog");
            Bookmark::add_to(writes, commit.position_json, commit.offset);
        }
    }

    /// A commit that left nothing out waits only for the one before it. The bookmark will pass both at once, so one
    /// entry serves for the two, and the queue stays short.
    fn merge_last_waiting(&mut self) {
        if let [.., earlier, last] = self.waiting.make_contiguous()
            && last.left_out.is_none()
        {
            earlier.position_json = std::mem::take(&mut last.position_json);
            earlier.offset = last.offset;
            self.waiting.pop_back();
        }
    }
}

/// The highest numbers among the journal records of a batch.
#[derive(Default)]
struct JournalChanges {
    last_written: Option<u64>,
    last_deleted: Option<u64>,
}

impl JournalChanges {
    fn of(writes: &Writes) -> Self {
        let mut changes = Self::default();
        for (key, value) in writes {
            let number = journal_number(key);
            match value {
                Some(_) => changes.last_written = changes.last_written.max(number),
                None => changes.last_deleted = changes.last_deleted.max(number),
            }
        }
        changes
    }
}
