//! A channel's readings that are in the journal and in no block yet. They are kept in memory, in order of arrival.

use super::bytes::Cursor;
use super::entry::{self, Entry};
use super::series::put_in_order;
use meterflow_metering::{Row, Series};
use meterflow_model::reading::plain_serial;
use meterflow_model::{Interval, Sample, Time};

/// Room for any usual entry.
const LARGE_ENTRY_BYTES: usize = 48;
/// To guess how many entries a tail has.
const SMALL_ENTRY_BYTES: usize = 20;
/// A channel whose tail grew to this size will need as much again, so it keeps the allocation.
const BUSY_TAIL_BYTES: usize = 2048;

#[derive(Debug, Default)]
pub(crate) struct Tail(Vec<u8>);

impl Tail {
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    #[inline]
    pub fn as_bytes(&self) -> &[u8] {
        &self.0
    }

    /// Returns the new entry, for the journal.
    #[inline]
    pub fn push(&mut self, sample: &Sample, meter: &str) -> &[u8] {
        let start = self.0.len();
        // Tails are most of the engine's memory, so one grows by half, where a `Vec` left to itself would double.
        if self.0.capacity() - start < LARGE_ENTRY_BYTES {
            self.0.reserve_exact(start / 2 + LARGE_ENTRY_BYTES);
        }
        entry::put(&mut self.0, sample, meter);
        &self.0[start..]
    }

    /// Empties the tail, and returns its readings in order.
    pub fn take(&mut self) -> Series {
        let mut series = Series::default();
        series.rows.reserve(self.0.len() / SMALL_ENTRY_BYTES);
        self.decode_into(&mut series, Interval::ALWAYS);
        put_in_order(&mut series);
        if self.0.len() >= BUSY_TAIL_BYTES {
            self.0.clear();
        } else {
            self.0 = Vec::new();
        }
        series
    }

    pub(super) fn count(&self) -> usize {
        self.entries().count()
    }

    /// The reading of a time and a meter that arrived last.
    pub(super) fn find(&self, time: Time, meter: &str) -> Option<Sample> {
        let of_that_time = self.entries().filter(|entry| entry.time() == time).filter_map(Entry::decode);
        let (sample, _) = of_that_time.filter(|(_, serial)| plain_serial(serial) == plain_serial(meter)).last()?;
        Some(sample)
    }

    /// Appends the readings within an interval to a series, in order of arrival.
    pub(super) fn decode_into(&self, series: &mut Series, within: Interval) {
        for entry in self.entries().filter(|entry| within.contains(entry.time())) {
            // A row is large, so it is filled where it will lie.
            let position = series.rows.len();
            series.rows.push(Row::default());
            let meter = entry.decode_into(&mut series.rows[position]);
            debug_assert!(meter.is_some(), "a tail holds only entries that `push` wrote");
            match meter {
                Some("") => {}
                Some(serial) => series.rows[position].meter = series.meter_index(serial),
                None => series.rows.truncate(position),
            }
        }
    }

    fn entries(&self) -> impl Iterator<Item = Entry<'_>> {
        let mut cursor = Cursor::new(&self.0);
        std::iter::from_fn(move || {
            let entry = Entry::read(&mut cursor);
            debug_assert!(entry.is_some() || cursor.is_at_end(), "the lengths of the entries add up to the tail's");
            entry
        })
    }
}
