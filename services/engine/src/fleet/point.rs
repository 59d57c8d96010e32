//! One supply point in memory: its channels, what has changed since its last visit, and what that visit found.

use super::causes::Causes;
use super::channel::Channel;
use super::record::{self, ExcessLoss, PointRecord, Sealed, Settled, Surveyed};
use super::wait::Wait;
use super::watch::Watch;
use crate::storage::{Journal, Key, Readings, State, StoreError, facts, summaries};
use compact_str::CompactString;
use meterflow_metering::Setup;
use meterflow_metering::live::{Alarm, Load};
use meterflow_model::reading::{HOT_WATER, MAIN};
use meterflow_model::{Interval, Reading, Sample, Time};
use meterflow_settlement::{PointFacts, Reference};
use smallvec::SmallVec;

/// A short id and the first channel lie inside the point, so that a reading follows no pointer to find them.
#[derive(Debug)]
pub(crate) struct Point {
    id: CompactString,
    channels: SmallVec<[Channel; 1]>,
    record: PointRecord,
    /// Whether the stored record has causes too, so that a restart would visit the point. A change that the record
    /// does not cover clears it, which has the point saved again.
    is_stored_with_causes: bool,
    /// It means something only while there are causes.
    wait: Wait,
    /// Rounds need not look for a gap before this.
    no_gap_before: Time,
}

const _: () = assert!(size_of::<Point>() <= 480, "every point is in memory, and a worker may have millions");

/// A channel's place in its point. It never changes.
#[derive(Debug, Clone, Copy)]
pub(crate) struct ChannelIndex(usize);

/// What a visit changes in its point.
pub(crate) struct PointUpdate {
    pub surveyed: Surveyed,
    /// `None` if no period was settled.
    pub settled: Option<Settled>,
    /// `None` if the current month was not measured.
    pub loss: Option<ExcessLoss>,
    /// One for each channel.
    pub earlier_days_fingerprints: Vec<u32>,
}

impl Point {
    pub(super) fn new(id: &str, now: Time) -> Self {
        Self::from_parts(id, PointRecord::default(), SmallVec::new(), now)
    }

    /// `None` if the bytes are damaged.
    pub(super) fn decode(id: &str, bytes: &[u8], now: Time) -> Option<Self> {
        let (record, channel_records) = record::decode(bytes)?;
        let mut channels = SmallVec::with_capacity(channel_records.len());
        channels.extend(channel_records.into_iter().map(|record| Channel::from_record(record, now)));
        Some(Self::from_parts(id, record, channels, now))
    }

    fn from_parts(id: &str, record: PointRecord, channels: SmallVec<[Channel; 1]>, now: Time) -> Self {
        let is_stored_with_causes = !record.causes.is_empty();
        Self {
            id: id.into(),
            channels,
            record,
            is_stored_with_causes,
            wait: Wait::after_change(now),
            no_gap_before: now,
        }
    }

    /// Folds its tails into blocks, and stores it. After that it needs nothing of the journal so far.
    pub fn save(&mut self, state: &mut State, journal: &mut Journal) -> Result<(), StoreError> {
        // A restart skips whole records, so the readings that are folded must not share one with those to come.
        if self.has_tail() {
            journal.finish_record(state);
        }
        for channel in &mut self.channels {
            channel.fold(state, &self.id)?;
        }
        self.record.journal_from = journal.next_number();
        self.is_stored_with_causes = self.has_changes();
        let bytes = record::encode(&self.record, self.channels.iter().map(Channel::record));
        state.put(Key::Point { point: &self.id }, bytes);
        Ok(())
    }

    /// Whether its readings in a journal record are in no block yet.
    #[inline]
    pub fn needs_journal_record(&self, number: u64) -> bool {
        number >= self.record.journal_from
    }

    #[inline]
    pub fn id(&self) -> &str {
        &self.id
    }

    /// Some byte inside the point, for a prefetch to start from.
    #[inline]
    pub(super) fn any_byte(&self) -> &bool {
        &self.record.has_facts
    }

    // Its channels and their readings.

    #[inline]
    pub fn channels(&self) -> &[Channel] {
        &self.channels
    }

    pub fn channel_indexes(&self) -> impl Iterator<Item = ChannelIndex> + use<> {
        (0..self.channels.len()).map(ChannelIndex)
    }

    #[inline]
    pub fn channel(&self, index: ChannelIndex) -> &Channel {
        &self.channels[index.0]
    }

    #[inline]
    pub fn find_channel(&self, name: &str) -> Option<ChannelIndex> {
        self.channels.iter().position(|channel| channel.is(name)).map(ChannelIndex)
    }

    #[inline]
    pub fn find_or_add_channel(&mut self, name: &str, now: Time) -> ChannelIndex {
        if let Some(index) = self.find_channel(name) {
            return index;
        }
        self.channels.reserve_exact(1);
        self.channels.push(Channel::new(name, now));
        ChannelIndex(self.channels.len() - 1)
    }

    /// From the first reading of any channel to just past the last. `None` while there is none.
    pub fn extent(&self) -> Option<Interval> {
        self.channels.iter().filter_map(Channel::extent).reduce(Interval::hull)
    }

    pub fn newest_reading_time(&self) -> Option<Time> {
        self.extent().map(|extent| extent.to - 1)
    }

    pub fn readings<'a>(&'a self, state: &'a State, channel: &'a Channel) -> Readings<'a> {
        channel.readings(state, &self.id)
    }

    pub(super) fn has_tail(&self) -> bool {
        self.channels.iter().any(|channel| !channel.tail().is_empty())
    }

    /// Adds a reading to its channel's tail, and returns its entry there.
    #[inline]
    pub fn add_reading(&mut self, index: ChannelIndex, reading: &Reading<'_>, now: Time) -> &[u8] {
        let causes = self.channels[index.0].note_reading(&reading.sample, now);
        self.mark(causes, now);
        self.no_gap_before = now;
        self.channels[index.0].push_to_tail(&reading.sample, &reading.meter)
    }

    /// Notes that the next reading takes the place of a known one.
    pub fn note_correction(&mut self, index: ChannelIndex, replaced: &Sample, now: Time) {
        self.mark(Causes::CORRECTED_READING, now);
        if let Some(maximum_time) = replaced.quarter_max_time {
            // The maximum that it registered goes with it, and the stored record does not know of that change.
            self.channels[index.0].mark_changed_late(Interval::instant(maximum_time - 1));
            self.is_stored_with_causes = false;
        }
    }

    /// The journal does not say that a reading replaced another, so a restart would not learn of such a correction.
    #[inline]
    pub fn has_unsaved_correction(&self) -> bool {
        self.record.causes.has_any_of(Causes::CORRECTED_READING) && !self.is_stored_with_causes
    }

    // Its facts.

    pub fn has_facts(&self) -> bool {
        self.record.has_facts
    }

    pub fn load_facts(&self, state: &State) -> Result<PointFacts, StoreError> {
        if self.has_facts() { facts::load_point_facts(state, &self.id) } else { Ok(PointFacts::default()) }
    }

    /// Notes that a fact of the point has been stored.
    pub fn note_fact(&mut self, cause: Causes, now: Time) {
        self.record.has_facts = true;
        self.mark(cause, now);
        self.no_gap_before = now;
    }

    /// Has the readings within a time measured again, on every channel.
    pub fn mark_readings_changed(&mut self, time: Interval) {
        debug_assert!(self.has_changes(), "changed readings are visited only if the point has a cause");
        for channel in &mut self.channels {
            if let Some(changed) = channel.extent().and_then(|extent| extent.within(time)) {
                channel.mark_changed_late(changed);
            }
        }
    }

    // What is watched as it happens: its load and its gaps.

    #[inline]
    pub fn watch(&self) -> &Watch {
        &self.record.watch
    }

    /// Takes the figures of the contract in force at a time.
    pub fn renew_watch(&mut self, time: Time, facts: &PointFacts, reference: &Reference) {
        self.record.watch = Watch::at(time, facts, reference);
    }

    /// Has the next reading renew the figures.
    pub fn expire_watch(&mut self) {
        self.record.watch.valid = Interval::instant(Time::MIN);
    }

    pub fn load(&self) -> &Load {
        &self.record.load
    }

    /// Adds a reading to the load, if its channel is billed. `on_alarm` gets the point's id and each level passed.
    #[inline]
    pub fn watch_load(&mut self, index: ChannelIndex, sample: &Sample, mut on_alarm: impl FnMut(&str, Alarm)) {
        let PointRecord { watch, load, .. } = &mut self.record;
        let channel = &mut self.channels[index.0];
        if channel.is(MAIN) || (watch.hot_water_adds && channel.is(HOT_WATER)) {
            let on_alarm = |alarm| on_alarm(&self.id, alarm);
            load.watch_in_steps(channel.trail_mut(), sample, &watch.capacity, watch.stated_step, on_alarm);
        }
    }

    #[inline]
    pub fn no_gap_before(&self) -> Time {
        self.no_gap_before
    }

    pub fn expect_no_gap_before(&mut self, time: Time) {
        self.no_gap_before = time;
    }

    pub fn open_gap(&mut self, index: ChannelIndex) {
        self.channels[index.0].open_gap();
    }

    pub fn close_gap(&mut self, index: ChannelIndex) {
        self.channels[index.0].close_gap();
    }

    // Its changes, and the visits that deal with them.

    #[inline]
    pub fn causes(&self) -> Causes {
        self.record.causes
    }

    #[inline]
    pub fn has_changes(&self) -> bool {
        !self.record.causes.is_empty()
    }

    /// For each channel that has any, the time of its changed readings.
    #[inline]
    pub fn changed_times(&self) -> impl Iterator<Item = Interval> {
        self.channels.iter().filter_map(Channel::changed)
    }

    #[inline]
    pub fn wait(&self) -> Wait {
        self.wait
    }

    #[inline]
    fn mark(&mut self, causes: Causes, now: Time) {
        if self.has_changes() {
            self.wait.note_change(now);
        } else {
            self.wait = Wait::after_change(now);
        }
        self.record.causes |= causes;
    }

    pub fn forget_changes(&mut self) {
        self.record.causes = Causes::NONE;
        for channel in &mut self.channels {
            channel.forget_changes();
        }
    }

    /// Takes over what a visit found. Returns whether the point must be saved for it.
    ///
    /// Most visits follow a new reading and find nothing else. A restart finds that reading in the journal and visits
    /// the point again, so those cost no write.
    #[must_use]
    pub fn finish_visit(&mut self, update: PointUpdate) -> bool {
        debug_assert_eq!(update.earlier_days_fingerprints.len(), self.channels.len(), "a visit measures every channel");
        let settled = update.settled.unwrap_or(self.record.settled);
        let loss = update.loss.unwrap_or(self.record.loss);
        let must_save = self.is_stored_with_causes
            || update.surveyed != self.record.surveyed
            || settled != self.record.settled
            || loss.is_tolerated() != self.record.loss.is_tolerated();

        self.record.surveyed = update.surveyed;
        self.record.settled = settled;
        self.record.loss = loss;
        for (channel, fingerprint) in self.channels.iter_mut().zip(update.earlier_days_fingerprints) {
            channel.set_earlier_days_fingerprint(fingerprint);
        }
        self.forget_changes();
        must_save
    }

    /// After a visit that failed, the point keeps its changes and counts as held.
    pub fn hold_until(&mut self, retry_at: Time) {
        self.record.causes |= Causes::ALL_READINGS;
        self.record.settled.held_lines = self.record.settled.held_lines.max(1);
        self.wait = Wait::ForRetry { retry_at, last_change: None };
        // Or else a silence would have it visited in every round.
        self.no_gap_before = retry_at;
    }

    #[inline]
    pub fn settled(&self) -> Settled {
        self.record.settled
    }

    pub fn surveyed(&self) -> Surveyed {
        self.record.surveyed
    }

    pub fn loss(&self) -> ExcessLoss {
        self.record.loss
    }

    // Its sealed months, whose readings are dropped.

    #[inline]
    pub fn sealed(&self) -> Sealed {
        self.record.sealed
    }

    pub fn has_sealed_months(&self) -> bool {
        self.record.sealed.until > Time::MIN
    }

    /// The time after the sealed months.
    pub fn unsealed_time(&self) -> Interval {
        Interval::new(self.record.sealed.until, Time::MAX)
    }

    pub fn seal(&mut self, sealed: Sealed) {
        debug_assert!(sealed.until > self.record.sealed.until, "a sealed month stays sealed");
        debug_assert!(sealed.frozen_until >= sealed.until, "no reading of a sealed month can change");
        self.record.sealed = sealed;
    }

    pub fn drop_readings_before(&self, state: &mut State, channel: &Channel, time: Time) -> Result<(), StoreError> {
        channel.blocks(&self.id).drop_before(state, time)
    }

    /// Whether a setup would meter the sealed months as their summaries have them.
    pub fn summaries_fit(&self, state: &State, setup: &Setup) -> Result<bool, StoreError> {
        if !self.has_sealed_months() {
            return Ok(true);
        }
        let Some(sealed_setup) = summaries::sealed_setup(state, &self.id)? else { return Ok(false) };
        let fits = |setup: &Setup| setup.before(self.record.sealed.frozen_until) == sealed_setup;
        // Format 1 stored a setup without the bounds that are derived from its contracts.
        Ok(fits(setup) || fits(&setup.without_derived_bounds()))
    }
}
