//! One channel of a point: where its readings are, and which of them have changed since the last visit.

use super::causes::Causes;
use super::record::ChannelRecord;
use crate::storage::{Blocks, Readings, State, StoreError, Tail};
use meterflow_metering::live::Trail;
use meterflow_model::reading::MAIN;
use meterflow_model::time::{DAY, QUARTER_HOUR};
use meterflow_model::{Field, Interval, Sample, Time};

/// A registered maximum that is reported later than this is not looked for.
const LONGEST_LOOKBACK_MS: i64 = 400 * DAY;

#[derive(Debug)]
pub(crate) struct Channel {
    record: ChannelRecord,
    tail: Tail,
    /// When its last reading arrived or, if later, when the engine was opened.
    heard_at: Time,
    /// Of what was last published for the days just before the newest. It is not stored.
    earlier_days_fingerprint: u32,
}

impl Channel {
    pub(super) fn new(name: &str, now: Time) -> Self {
        let stored_name = if name == MAIN { "" } else { name };
        Self::from_record(ChannelRecord::new(stored_name), now)
    }

    pub(super) fn from_record(record: ChannelRecord, now: Time) -> Self {
        Self { record, tail: Tail::default(), heard_at: now, earlier_days_fingerprint: 0 }
    }

    pub(super) fn record(&self) -> &ChannelRecord {
        debug_assert!(self.tail.is_empty(), "the record says that every reading is in a block");
        &self.record
    }

    #[inline]
    pub fn name(&self) -> &str {
        if self.record.name.is_empty() { MAIN } else { &self.record.name }
    }

    #[inline]
    pub fn is(&self, name: &str) -> bool {
        // The first case compares with a constant, which takes no call.
        if self.record.name.is_empty() { name == MAIN } else { *self.record.name == *name }
    }

    // Its readings.

    /// From the first reading to just past the last. `None` while there is none.
    #[inline]
    pub fn extent(&self) -> Option<Interval> {
        let ChannelRecord { oldest, newest, .. } = self.record;
        if oldest <= newest { Some(Interval::new(oldest, newest + 1)) } else { None }
    }

    /// The time of the first reading, or a time after all others while there is none.
    #[inline]
    pub fn oldest(&self) -> Time {
        self.record.oldest
    }

    /// The time of the last reading, or a time before all others while there is none.
    #[inline]
    pub fn newest(&self) -> Time {
        self.record.newest
    }

    /// How long after a month a reading may still report a maximum of it.
    pub fn lookback_ms(&self) -> i64 {
        self.record.lookback_ms
    }

    #[inline]
    pub fn tail(&self) -> &Tail {
        &self.tail
    }

    pub(super) fn blocks<'a>(&'a self, point: &'a str) -> Blocks<'a> {
        Blocks::new(point, self.name(), self.record.oldest, self.record.last_block)
    }

    pub(super) fn readings<'a>(&'a self, state: &'a State, point: &'a str) -> Readings<'a> {
        Readings::new(state, self.blocks(point), &self.tail, self.record.registers)
    }

    /// Notes all that a new reading changes, and returns that as causes for the point.
    #[inline]
    pub(super) fn note_reading(&mut self, sample: &Sample, now: Time) -> Causes {
        let time = sample.time;
        let is_newest = time > self.record.newest;
        if is_newest {
            // It ends a span, which began at the reading before it.
            let span_start = if self.extent().is_some() { self.record.newest } else { time };
            self.mark_changed(Interval::new(span_start, time + 1));
            self.record.newest = time;
        } else {
            self.mark_changed_late(Interval::instant(time));
        }
        self.record.oldest = self.record.oldest.min(time);
        self.heard_at = now;

        if let Some(maximum_time) = sample.quarter_max_time
            && time - maximum_time <= LONGEST_LOOKBACK_MS
        {
            let fingerprint = maximum_fingerprint(sample, maximum_time);
            let is_repeated = is_newest && fingerprint == self.record.maximum_fingerprint;
            if is_newest {
                self.record.maximum_fingerprint = fingerprint;
            }
            if !is_repeated {
                // The time of a maximum is the end of its quarter-hour.
                self.mark_changed(Interval::instant(maximum_time.min(time) - 1));
            }
            self.record.lookback_ms = self.record.lookback_ms.max(time - maximum_time + QUARTER_HOUR);
        }

        let has_new_register = self.record.registers.note(sample);
        if has_new_register {
            self.mark_changed_late(Interval::new(self.record.oldest, self.record.newest + 1));
            return Causes::NEW_READING | Causes::ALL_READINGS;
        }
        Causes::NEW_READING
    }

    /// Returns the reading's entry.
    #[inline]
    pub(super) fn push_to_tail(&mut self, sample: &Sample, meter: &str) -> &[u8] {
        self.tail.push(sample, meter)
    }

    /// Moves the tail into the blocks.
    pub(super) fn fold(&mut self, state: &mut State, point: &str) -> Result<(), StoreError> {
        let new = self.tail.take();
        let mut blocks = self.blocks(point);
        blocks.merge(state, new)?;
        self.record.last_block = blocks.last();
        Ok(())
    }

    // Its changes since the last visit.

    /// The time of the readings that changed.
    #[inline]
    pub fn changed(&self) -> Option<Interval> {
        self.record.changed
    }

    /// Whether the change was more than new readings in order of time.
    pub fn changed_late(&self) -> bool {
        self.record.changed_late
    }

    #[inline]
    fn mark_changed(&mut self, time: Interval) {
        self.record.changed = Some(self.record.changed.map_or(time, |known| known.hull(time)));
    }

    #[inline]
    pub(super) fn mark_changed_late(&mut self, time: Interval) {
        self.mark_changed(time);
        self.record.changed_late = true;
    }

    pub(super) fn forget_changes(&mut self) {
        self.record.changed = None;
        self.record.changed_late = false;
    }

    pub fn earlier_days_fingerprint(&self) -> u32 {
        self.earlier_days_fingerprint
    }

    pub(super) fn set_earlier_days_fingerprint(&mut self, fingerprint: u32) {
        self.earlier_days_fingerprint = fingerprint;
    }

    // What is watched as it happens: its load and its gaps.

    /// Whether the live watch has yet to see a reading of this time.
    #[inline]
    pub fn is_unwatched(&self, time: Time) -> bool {
        let ChannelRecord { newest, ref trail, .. } = self.record;
        // The newest reading may have come in parts, with its energy in a later one.
        time > newest || (time == newest && time > trail.time && trail.strays == 0)
    }

    #[inline]
    pub(super) fn trail_mut(&mut self) -> &mut Trail {
        &mut self.record.trail
    }

    #[inline]
    pub fn heard_at(&self) -> Time {
        self.heard_at
    }

    #[inline]
    pub fn has_open_gap(&self) -> bool {
        self.record.gap_open
    }

    pub(super) fn open_gap(&mut self) {
        debug_assert!(!self.record.gap_open, "a gap is opened once");
        self.record.gap_open = true;
    }

    pub(super) fn close_gap(&mut self) {
        debug_assert!(self.record.gap_open, "only an open gap is closed");
        self.record.gap_open = false;
    }
}

#[inline]
fn maximum_fingerprint(sample: &Sample, maximum_time: Time) -> i64 {
    match sample.get(Field::QuarterMax) {
        Some(kw) => maximum_time.0 ^ kw.0 as i64,
        None => maximum_time.0,
    }
}
