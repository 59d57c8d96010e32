//! A channel's blocks in the store: which block holds a time, and how new readings are merged in.
//!
//! A block's key has its *start*. It holds the readings from then up to the start of the next block.

use super::block;
use super::keys::{Key, block_start};
use super::series::put_in_order;
use super::state::State;
use super::store::{Direction, StoreError};
use meterflow_metering::{Row, Series};
use meterflow_model::{Interval, Time};
use std::num::NonZeroU32;

/// A last block with fewer rows takes in newer readings. A fuller one is not worth rewriting, so they start a block.
const SMALL_BLOCK_ROWS: u32 = 24;
/// A block with more rows is split.
const LARGE_BLOCK_ROWS: usize = 400;

/// What a channel remembers of its newest block, so that readings in order need no search of the store.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct LastBlock {
    pub start: Time,
    pub last_row_time: Time,
    pub row_count: NonZeroU32,
}

/// A block as it was read from the store.
pub(super) struct EncodedBlock {
    start: Time,
    bytes: Vec<u8>,
}

/// Blocks that follow each other, and the time of which they hold all stored readings.
pub(super) struct BlockRange {
    pub blocks: Vec<EncodedBlock>,
    pub covers: Interval,
}

/// The block that a merge writes next.
struct MergeTarget {
    /// `None` for a new block.
    start: Option<Time>,
    /// It takes the new rows from this time on.
    takes_from: Time,
}

#[derive(Clone, Copy)]
pub(crate) struct Blocks<'a> {
    point: &'a str,
    channel: &'a str,
    /// The time of the channel's first reading. No block starts before it.
    oldest: Time,
    last: Option<LastBlock>,
}

impl<'a> Blocks<'a> {
    pub fn new(point: &'a str, channel: &'a str, oldest: Time, last: Option<LastBlock>) -> Self {
        Self { point, channel, oldest, last }
    }

    pub fn last(&self) -> Option<LastBlock> {
        self.last
    }

    fn key(&self, start: Time) -> Key<'a> {
        Key::Block { point: self.point, channel: self.channel, start }
    }

    /// The blocks that start within an interval, up to and including the first that `is_last`.
    fn scan(
        &self,
        state: &State,
        starts: Interval,
        direction: Direction,
        mut is_last: impl FnMut(Time) -> bool,
    ) -> Result<Vec<EncodedBlock>, StoreError> {
        let mut found = Vec::new();
        let may_have_any = self.last.is_some_and(|last| starts.overlaps(Interval::new(self.oldest, last.start + 1)));
        if may_have_any {
            state.scan(self.key(starts.from)..self.key(starts.to), direction, &mut |key, bytes| {
                let start = block_start(key);
                found.push(EncodedBlock { start, bytes: bytes.to_vec() });
                !is_last(start)
            })?;
        }
        Ok(found)
    }

    /// Up to `count` blocks that start before a time, the newest first.
    fn before(&self, state: &State, time: Time, count: usize) -> Result<Vec<EncodedBlock>, StoreError> {
        let mut found = 0;
        self.scan(state, Interval::new(Time::MIN, time), Direction::Backward, |_| {
            found += 1;
            found == count
        })
    }

    pub(super) fn all(&self, state: &State) -> Result<Vec<EncodedBlock>, StoreError> {
        self.scan(state, Interval::ALWAYS, Direction::Forward, |_| false)
    }

    /// The block that a reading of this time belongs in. There is none before the first block.
    pub(super) fn covering(&self, state: &State, time: Time) -> Result<Option<EncodedBlock>, StoreError> {
        match self.last {
            Some(LastBlock { start, .. }) if start <= time => {
                let key = self.key(start);
                let bytes = state.get(key)?.ok_or_else(|| key.unreadable())?;
                Ok(Some(EncodedBlock { start, bytes }))
            }
            _ => Ok(self.before(state, time + 1, 1)?.pop()),
        }
    }

    /// The blocks that start in an interval, with `margin` blocks before them and one fewer after them.
    ///
    /// They hold every reading within `covers`, which is open on a side where there are no further blocks.
    pub(super) fn around(&self, state: &State, interval: Interval, margin: usize) -> Result<BlockRange, StoreError> {
        let mut covers = Interval::ALWAYS;

        let mut blocks = self.before(state, interval.from, margin)?;
        blocks.reverse();
        if blocks.len() == margin {
            covers.from = blocks[0].start;
        }

        let mut past_the_end = 0;
        let mut later = self.scan(state, Interval::new(interval.from, Time::MAX), Direction::Forward, |start| {
            if start >= interval.to {
                past_the_end += 1;
            }
            past_the_end == margin
        })?;
        // The last one is read only to learn where the one before it ends.
        if past_the_end == margin
            && let Some(next) = later.pop()
        {
            covers.to = next.start;
        }

        blocks.append(&mut later);
        Ok(BlockRange { blocks, covers })
    }

    pub(super) fn row_count(&self, blocks: &[EncodedBlock]) -> Result<usize, StoreError> {
        let rows_of =
            |block: &EncodedBlock| block::row_count(&block.bytes).ok_or_else(|| self.key(block.start).unreadable());
        blocks.iter().map(rows_of).sum()
    }

    /// Appends a block's rows to a series.
    pub(super) fn decode_into(&self, series: &mut Series, block: &EncodedBlock) -> Result<(), StoreError> {
        block::decode(&block.bytes, series).ok_or_else(|| self.key(block.start).unreadable())
    }

    /// Writes readings, which are in order, into the blocks. Each replaces any stored one of its time and meter.
    pub fn merge(&mut self, state: &mut State, mut new: Series) -> Result<(), StoreError> {
        // From the newest back: the block that the last row belongs in takes all the rows from its start on.
        while let Some(newest) = new.rows.last().map(|row| row.time) {
            // The stored rows must number their meters as the new ones do, so the list is lent to them.
            let mut merged = Series { rows: Vec::new(), meters: std::mem::take(&mut new.meters) };
            let target = self.load_target(state, newest, &mut merged)?;
            let first_taken = new.rows.partition_point(|row| row.time < target.takes_from);
            if first_taken == 0 && merged.rows.is_empty() {
                merged.rows = std::mem::take(&mut new.rows);
            } else {
                merged.rows.extend(new.rows.drain(first_taken..));
            }
            put_in_order(&mut merged);
            self.write_split(state, target.start, &merged);
            new.meters = merged.meters;
        }
        Ok(())
    }

    /// Picks the block for a new reading, and appends the rows that it already has to `series`.
    fn load_target(&self, state: &State, time: Time, series: &mut Series) -> Result<MergeTarget, StoreError> {
        if let Some(last) = self.last
            && last.row_count.get() >= SMALL_BLOCK_ROWS
            && time > last.last_row_time
        {
            return Ok(MergeTarget { start: None, takes_from: last.last_row_time + 1 });
        }
        let Some(block) = self.covering(state, time)? else {
            return Ok(MergeTarget { start: None, takes_from: Time::MIN });
        };
        self.decode_into(series, &block)?;
        Ok(MergeTarget { start: Some(block.start), takes_from: block.start })
    }

    /// Writes a series as one block or, if it is large, as several. The first replaces the block at `known_start`.
    fn write_split(&mut self, state: &mut State, mut known_start: Option<Time>, series: &Series) {
        let mut rest = &series.rows[..];
        while let Some(first) = rest.first() {
            let start = known_start.take().unwrap_or(first.time);
            let (rows, later) = rest.split_at(rows_of_first_block(rest));
            state.put(self.key(start), block::encode(rows, &series.meters));
            self.note_written(start, rows);
            rest = later;
        }
    }

    fn note_written(&mut self, start: Time, rows: &[Row]) {
        let (Some(last_row), Some(row_count)) = (rows.last(), NonZeroU32::new(rows.len() as u32)) else { return };
        debug_assert!(start <= rows[0].time && rows.is_sorted_by_key(|row| row.time), "a block is in order of time");
        debug_assert!(
            self.last
                .is_none_or(|last| start == last.start || start > last.last_row_time || last_row.time < last.start),
            "blocks do not overlap"
        );
        if self.last.is_none_or(|last| start >= last.start) {
            self.last = Some(LastBlock { start, last_row_time: last_row.time, row_count });
        }
    }

    /// Deletes the blocks that start before a time, but for the last of them, which may reach past it.
    pub fn drop_before(&self, state: &mut State, time: Time) -> Result<(), StoreError> {
        for block in self.before(state, time, usize::MAX)?.iter().skip(1) {
            state.delete(self.key(block.start));
        }
        Ok(())
    }
}

/// A block that is split off is half full, which leaves room for late readings. Rows of one time stay together.
fn rows_of_first_block(rows: &[Row]) -> usize {
    if rows.len() <= LARGE_BLOCK_ROWS {
        return rows.len();
    }
    let last_time = rows[LARGE_BLOCK_ROWS / 2].time;
    rows.partition_point(|row| row.time <= last_time)
}
