//! Makes readings durable without touching their points' blocks.
//!
//! A live point gets about one reading in each transaction, and rewriting its block each time would flood the
//! changelog. So all readings of a batch go into one journal record, where each costs one small entry. A checkpoint
//! later folds them into blocks, and drops the records.
//!
//! For each reading a record holds its point, its channel (empty for `main`) and its entry.

use super::bytes::{Cursor, put_text};
use super::entry::Entry;
use super::keys::Key;
use super::state::State;
use super::store::StoreError;
use meterflow_model::Reading;
use meterflow_model::reading::MAIN;

/// A record that reaches this size is finished, and the batch goes on in another.
const FULL_RECORD_BYTES: usize = 256 << 10;
/// What the lengths of a point's and a channel's name usually take.
const NAME_LENGTH_BYTES: usize = 2;

pub(crate) struct Journal {
    /// Without writing, it only counts bytes, so that checkpoints still bound the tails.
    is_written: bool,
    /// The record that is being filled, and the number that it will get.
    open_record: Vec<u8>,
    next_number: u64,
    bytes_since_checkpoint: usize,
}

impl Journal {
    pub fn starting_at(number: u64) -> Self {
        Self { is_written: true, open_record: Vec::new(), next_number: number, bytes_since_checkpoint: 0 }
    }

    pub fn stop_writing(&mut self) {
        self.is_written = false;
    }

    pub fn next_number(&self) -> u64 {
        self.next_number
    }

    pub fn has_open_record(&self) -> bool {
        !self.open_record.is_empty()
    }

    pub fn bytes_since_checkpoint(&self) -> usize {
        self.bytes_since_checkpoint
    }

    /// `entry` is the reading as its tail holds it.
    #[inline]
    pub fn append(&mut self, state: &mut State, reading: &Reading<'_>, entry: &[u8]) {
        self.bytes_since_checkpoint += NAME_LENGTH_BYTES + reading.point.len() + entry.len();
        if !self.is_written {
            return;
        }
        let channel = if reading.channel == MAIN { "" } else { &reading.channel };
        put_text(&mut self.open_record, &reading.point);
        put_text(&mut self.open_record, channel);
        self.open_record.extend_from_slice(entry);
        if self.open_record.len() >= FULL_RECORD_BYTES {
            self.finish_record(state);
        }
    }

    /// Writes the open record, so that all readings so far lie before `next_number`.
    pub fn finish_record(&mut self, state: &mut State) {
        if self.has_open_record() {
            // A copy is stored, so that the buffer keeps its capacity.
            state.put(Key::Journal { number: self.next_number }, self.open_record.clone());
            self.open_record.clear();
            self.next_number += 1;
        }
    }

    /// Returns the number of the first record that the checkpoint will not cover.
    pub fn begin_checkpoint(&mut self, state: &mut State) -> u64 {
        self.finish_record(state);
        self.bytes_since_checkpoint = 0;
        self.next_number
    }

    pub fn delete_records(&self, state: &mut State, numbers: std::ops::Range<u64>) {
        debug_assert!(numbers.end <= self.next_number, "only finished records are deleted");
        for number in numbers {
            state.delete(Key::Journal { number });
        }
    }

    /// Deletes whatever still lies before the journal's start. A restore may have missed those deletions.
    pub fn delete_leftovers(&self, state: &mut State, first_needed: u64) -> Result<(), StoreError> {
        debug_assert!(first_needed <= self.next_number, "the journal ends no earlier than it starts");
        state.delete_range(Key::Journal { number: 0 }..Key::Journal { number: first_needed })
    }

    /// Reads the next stored record after a restart. Once there is none, the journal is ready to be appended to.
    pub fn read_next(&mut self, state: &State) -> Result<Option<JournalRecord>, StoreError> {
        debug_assert!(!self.has_open_record(), "the journal is read to its end before it is appended to");
        let number = self.next_number;
        let Some(bytes) = state.get(Key::Journal { number })? else { return Ok(None) };
        self.next_number += 1;
        self.bytes_since_checkpoint += bytes.len();
        Ok(Some(JournalRecord { number, bytes }))
    }
}

pub(crate) struct JournalRecord {
    number: u64,
    bytes: Vec<u8>,
}

impl JournalRecord {
    pub fn number(&self) -> u64 {
        self.number
    }

    pub fn for_each_reading(
        &self,
        mut on_reading: impl FnMut(&Reading<'_>) -> Result<(), StoreError>,
    ) -> Result<(), StoreError> {
        let mut cursor = Cursor::new(&self.bytes);
        while !cursor.is_at_end() {
            let reading = read_reading(&mut cursor).ok_or_else(|| Key::Journal { number: self.number }.unreadable())?;
            on_reading(&reading)?;
        }
        Ok(())
    }
}

fn read_reading<'a>(cursor: &mut Cursor<'a>) -> Option<Reading<'a>> {
    let point = cursor.text()?;
    let channel = match cursor.text()? {
        "" => MAIN,
        name => name,
    };
    let (sample, meter) = Entry::read(cursor)?.decode()?;
    Some(Reading { point: point.into(), channel: channel.into(), meter: meter.into(), sample, partial: false })
}
