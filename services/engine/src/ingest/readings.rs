//! Applies one reading. This is the engine's hot path: a reading that comes in order does not read the store.

use super::live::LiveWatch;
use super::outcome::{Applied, ApplyError, too_old};
use super::repeats::Repeat;
use crate::fleet::{ChannelIndex, Fleet, Point, PointIndex};
use crate::options::Options;
use crate::output::Outbox;
use crate::storage::{Journal, State, StoreError};
use meterflow_model::events::{Signal, SignalKind};
use meterflow_model::limits::CHANNELS_PER_POINT;
use meterflow_model::time::DAY;
use meterflow_model::{Invalid, Reading, Sample, Time};
use meterflow_settlement::Reference;

pub(crate) struct ReadingIngest<'a> {
    state: &'a mut State,
    journal: &'a mut Journal,
    reference: &'a Reference,
    outbox: &'a mut Outbox,
    is_live: bool,
    now: Time,
}

impl<'a> ReadingIngest<'a> {
    #[inline]
    pub fn new(
        state: &'a mut State,
        journal: &'a mut Journal,
        reference: &'a Reference,
        outbox: &'a mut Outbox,
        options: &Options,
        now: Time,
    ) -> Self {
        Self { state, journal, reference, outbox, is_live: options.live, now }
    }

    #[inline]
    pub fn apply(&mut self, fleet: &mut Fleet, reading: &Reading<'_>) -> Result<Applied, ApplyError> {
        let time = reading.sample.time;
        if time > self.now + DAY {
            return Err(self.refuse_future_time(reading));
        }
        let index = fleet.find_or_add(&reading.point, self.now);
        let point = &mut fleet[index];
        if time < point.sealed().frozen_until {
            return Err(too_old("time", point));
        }
        let channel = self.channel_of(point, reading)?;

        let resolved;
        let mut reading = reading;
        if let Some(known) = self.known_sample(point, channel, reading)? {
            let Some(sample) = self.resolve_repeat(point, channel, reading, &known) else {
                return Ok(Applied::Duplicate);
            };
            resolved = Reading { sample, ..reading.clone() };
            reading = &resolved;
        }
        self.store_reading(point, channel, reading)?;

        let tail_bytes = point.channel(channel).tail().as_bytes().len();
        if tail_bytes > longest_tail_bytes(index) || point.has_unsaved_correction() {
            point.save(self.state, self.journal)?;
        }
        Ok(Applied::Changed)
    }

    #[inline]
    fn channel_of(&self, point: &mut Point, reading: &Reading<'_>) -> Result<ChannelIndex, Invalid> {
        if let Some(channel) = point.find_channel(&reading.channel) {
            return Ok(channel);
        }
        if point.channels().len() >= CHANNELS_PER_POINT {
            let cause = format!("the point already has the limit of {CHANNELS_PER_POINT} channels");
            return Err(Invalid::field("channel", cause));
        }
        Ok(point.find_or_add_channel(&reading.channel, self.now))
    }

    /// The stored sample of the same time and meter, if any.
    #[inline]
    fn known_sample(
        &self,
        point: &Point,
        channel: ChannelIndex,
        reading: &Reading<'_>,
    ) -> Result<Option<Sample>, StoreError> {
        let channel = point.channel(channel);
        let time = reading.sample.time;
        if time > channel.newest() || time < channel.oldest() {
            return Ok(None);
        }
        point.readings(self.state, channel).find(time, &reading.meter)
    }

    /// Returns the sample to store in the place of the known one, if any.
    fn resolve_repeat(
        &mut self,
        point: &mut Point,
        channel: ChannelIndex,
        reading: &Reading<'_>,
        known: &Sample,
    ) -> Option<Sample> {
        match Repeat::of(reading, known) {
            Repeat::Duplicate => None,
            Repeat::Addition(sample) => Some(sample),
            Repeat::Correction(sample) => {
                point.note_correction(channel, known, self.now);
                Some(sample)
            }
            Repeat::Conflict(sample) => {
                let Sample { time, revision, .. } = sample;
                let message = format!(
                    "two different readings have the time {time} and revision {revision}; the later one stands"
                );
                self.signal_suspect(reading, "conflict", message);
                point.note_correction(channel, known, self.now);
                Some(sample)
            }
        }
    }

    #[inline]
    fn store_reading(
        &mut self,
        point: &mut Point,
        channel: ChannelIndex,
        reading: &Reading<'_>,
    ) -> Result<(), StoreError> {
        if self.is_live {
            LiveWatch::new(self.state, self.reference, self.outbox, self.now).check(point, channel, &reading.sample)?;
        }
        let entry = point.add_reading(channel, reading, self.now);
        self.journal.append(self.state, reading, entry);
        Ok(())
    }

    #[cold]
    fn refuse_future_time(&mut self, reading: &Reading<'_>) -> ApplyError {
        let message = format!("{} is more than a day ahead of the clock, which says {}", reading.sample.time, self.now);
        self.signal_suspect(reading, "future_time", message.clone());
        Invalid::field("time", message).into()
    }

    fn signal_suspect(&mut self, reading: &Reading<'_>, code: &str, message: String) {
        let signal = Signal::new(SignalKind::SuspectReading, &reading.point, reading.sample.time, message);
        self.outbox.raise(signal.with_channel(&reading.channel).with_code(code), self.now);
    }
}

/// A longer tail is folded at once, which bounds the search for a repeated reading.
///
/// Points fill their tails in step, and with one limit all would be folded in one long pause. So the limits are spread
/// from 4 to 8 KiB.
#[inline]
fn longest_tail_bytes(point: PointIndex) -> usize {
    const LEAST_BYTES: usize = 4096;
    const STEPS: usize = 64;
    const STEP_BYTES: usize = 64;
    LEAST_BYTES + point.position() % STEPS * STEP_BYTES
}
