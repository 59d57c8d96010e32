//! Applies one reading.

use crate::point::cause;
use crate::store::StoreError;
use crate::{Applied, Engine, Fault, Output, entry, series};
use meterflow_metering::live::{Alarm, Level};
use meterflow_model::events::{Signal, SignalKind};
use meterflow_model::limits::CHANNELS_PER_POINT;
use meterflow_model::reading::{HOT_WATER, MAIN};
use meterflow_model::time::{DAY, QUARTER_HOUR};
use meterflow_model::{Exact, Field, Fixed, Interval, Invalid, Reading, Sample, Time};

/// A longer tail is folded at once, which bounds the search for a repeated reading. Points fill their tails in step, so
/// each has a limit of its own, or all would be folded in one pause.
fn longest_tail(point: usize) -> usize {
    4096 + point % 64 * 64
}
/// Enough for a usual entry. A tail grows by half, where a `Vec` left to itself would double.
const ENTRY_ROOM: usize = 48;
/// A registered maximum that is reported later than this is not looked for.
const LONGEST_LOOKBACK: i64 = 400 * DAY;

impl Engine {
    #[inline]
    pub fn apply_reading(&mut self, reading: &Reading<'_>, now: Time) -> Result<Applied, Fault> {
        let sample = &reading.sample;
        if sample.time > now + DAY {
            let message = format!("{} is more than a day ahead of the clock, which says {now}", sample.time);
            self.signal(
                Signal::new(SignalKind::SuspectReading, &reading.point, sample.time, message.clone())
                    .on(&reading.channel)
                    .coded("future_time"),
                now,
            );
            return Err(Invalid::field("time", message).into());
        }
        let at = self.points.find_or_add(&reading.point, now);
        let point = &self.points[at];
        if sample.time < point.frozen_until {
            return Err(crate::retention::too_old("time", point).into());
        }
        match point.channels.iter().find(|channel| channel.is(&reading.channel)) {
            Some(channel) if channel.oldest <= sample.time && sample.time <= channel.newest => {
                let known = series::find(&self.state, &point.id, channel, sample.time, &reading.meter)?;
                match known {
                    Some(known)
                        if reading.partial && known.revision == sample.revision && !known.void && !sample.void =>
                    {
                        return self.apply_part(at, reading, &known, now);
                    }
                    Some(known) if !self.replaces(at, reading, &known, now) => return Ok(Applied::Duplicate),
                    Some(known) if contests(sample, &known) => {
                        let mut contested = reading.clone();
                        contested.sample.contested = true;
                        return self.keep(at, &contested, now);
                    }
                    _ => {}
                }
            }
            None if point.channels.len() >= CHANNELS_PER_POINT => {
                return Err(Invalid::field(
                    "channel",
                    format!("the point already has the limit of {CHANNELS_PER_POINT} channels"),
                )
                .into());
            }
            _ => {}
        }
        self.keep(at, reading, now)
    }

    /// Joins one part of a reading to the parts that came before it.
    fn apply_part(&mut self, at: usize, part: &Reading<'_>, known: &Sample, now: Time) -> Result<Applied, Fault> {
        let mut whole = Reading { sample: part.sample.filled_from(known), ..part.clone() };
        if is_same(&whole.sample, known) {
            return Ok(Applied::Duplicate);
        }
        if !is_same(&whole.sample, &known.filled_from(&part.sample)) {
            self.replaces(at, &whole, known, now);
            whole.sample.contested = contests(&whole.sample, known);
        }
        self.keep(at, &whole, now)
    }

    #[inline]
    fn keep(&mut self, at: usize, reading: &Reading<'_>, now: Time) -> Result<Applied, Fault> {
        if reading.sample.time < self.closed_by - DAY {
            self.note_late_input(now);
        }
        let (channel, start) = self.take_in(at, reading, now)?;
        let tail = &self.points[at].channels[channel].tail;
        let tail_bytes = tail.len();
        if self.journal.append(reading, &tail[start..], self.options.journal) {
            self.seal_journal();
        }
        // Whatever a replay of the journal could not tell again is stored at once.
        if tail_bytes > longest_tail(at)
            || self.points[at].causes & cause::CORRECTED_READING != 0 && !self.points[at].stored_with_causes
        {
            self.save_point(at)?;
        }
        Ok(Applied::Changed)
    }

    /// Whether a reading stands over the known one with its key.
    fn replaces(&mut self, at: usize, reading: &Reading<'_>, known: &Sample, now: Time) -> bool {
        let sample = &reading.sample;
        if sample.revision < known.revision || is_same(sample, known) {
            return false;
        }
        if sample.revision == known.revision && !sample.void {
            let message = format!(
                "two different readings have the time {} and revision {}; the later one stands",
                sample.time, sample.revision
            );
            self.signal(
                Signal::new(SignalKind::SuspectReading, &reading.point, sample.time, message)
                    .on(&reading.channel)
                    .coded("conflict"),
                now,
            );
        }
        let point = &mut self.points[at];
        point.mark(cause::CORRECTED_READING, now);
        if let Some(time) = known.quarter_max_time {
            let channel = point.channel_index(&reading.channel, now);
            point.channels[channel].mark_changed(Interval::instant(time - 1), true);
            point.stored_with_causes = false;
        }
        true
    }

    /// Adds a reading to its channel's tail. Returns the channel, and where the new entry starts.
    #[inline]
    pub(crate) fn take_in(
        &mut self,
        at: usize,
        reading: &Reading<'_>,
        now: Time,
    ) -> Result<(usize, usize), StoreError> {
        let (sample, time) = (&reading.sample, reading.sample.time);
        let index = self.points[at].channel_index(&reading.channel, now);
        let is_newest = time > self.points[at].channels[index].newest;
        // The energy may come in a later part of the newest reading.
        let channel = &self.points[at].channels[index];
        let is_news = is_newest || (time == channel.newest && time > channel.trail.time && channel.trail.strays == 0);
        if is_news && self.options.live && !sample.void {
            self.watch(at, index, sample, now)?;
        }
        let point = &mut self.points[at];
        let channel = &mut point.channels[index];
        let since = if is_newest { channel.newest.max(channel.oldest.min(time)) } else { time };
        channel.mark_changed(Interval::new(since, time + 1), !is_newest);
        (channel.oldest, channel.newest, channel.heard) = (channel.oldest.min(time), channel.newest.max(time), now);
        if let Some(peak_time) = sample.quarter_max_time.filter(|peak_time| time - *peak_time <= LONGEST_LOOKBACK) {
            let registered = peak_time.0 ^ sample.get(Field::QuarterMax).unwrap_or_default().0 as i64;
            if !is_newest || std::mem::replace(&mut channel.registered, registered) != registered {
                channel.mark_changed(Interval::instant(peak_time.min(time) - 1), false);
            }
            channel.lookback = channel.lookback.max(time - peak_time + QUARTER_HOUR);
        }
        let mut causes = cause::LATE_READING;
        if channel.registers.note(sample) {
            channel.mark_changed(Interval::new(channel.oldest, channel.newest + 1), true);
            causes |= cause::NEW_REGISTER;
        }
        let start = channel.tail.len();
        if channel.tail.capacity() - start < ENTRY_ROOM {
            channel.tail.reserve_exact(start / 2 + ENTRY_ROOM);
        }
        entry::put(&mut channel.tail, sample, &reading.meter);
        point.mark(causes, now);
        point.no_gap_before = now;
        Ok((index, start))
    }

    #[inline]
    fn watch(&mut self, at: usize, index: usize, sample: &Sample, now: Time) -> Result<(), StoreError> {
        // The reading ends a span, so it belongs to the contract of the instant before it.
        if !self.points[at].watch.holds.contains(sample.time - 1) {
            let facts = self.facts_of(at)?;
            self.aim_watch(at, &facts, sample.time - 1);
        }
        if self.points[at].channels[index].gap_open && sample.time > self.points[at].channels[index].newest {
            self.close_gap(at, index, sample.time, now);
        }
        let point = &mut self.points[at];
        let (channel, capacity) = (&mut point.channels[index], &point.watch.capacity);
        if channel.is(MAIN) || (point.watch.hot_water_adds && channel.is(HOT_WATER)) {
            point.load.watch_in_steps(&mut channel.trail, sample, capacity, point.watch.stated_step, |alarm| {
                self.outputs
                    .push(Output::Signal(Box::new(load_signal(&point.id, alarm, capacity.contracted_kw).raised(now))));
            });
        }
        Ok(())
    }
}

/// The same energy in another unit is the same reading.
fn is_same(sample: &Sample, known: &Sample) -> bool {
    sample == known || comparable(sample) == comparable(known)
}

/// Whether a time has now come twice with one revision and different registers, as when a clock is set back.
fn contests(sample: &Sample, known: &Sample) -> bool {
    let new = comparable(sample);
    let old = comparable(known);
    let differs = |field| new.get(field).zip(old.get(field)).is_some_and(|(new, old)| new != old);
    let is_rival = sample.revision == known.revision && !sample.void && !known.void;
    is_rival && (known.contested || Field::REGISTERS.into_iter().any(differs))
}

/// With its energy in one unit, and without the mark that only the engine sets.
fn comparable(sample: &Sample) -> Sample {
    let mut sample = *sample;
    sample.contested = false;
    if let (Some(energy), Some(unit)) = (sample.get(Field::Energy), sample.energy_unit.take()) {
        sample.set(Field::Energy, Fixed(energy.0 * unit.in_hundred_kilojoules()));
    }
    sample
}

fn load_signal(point: &str, alarm: Alarm, contracted: Fixed) -> Signal {
    let (kind, share) =
        if alarm.level == Level::Near { (SignalKind::CapacityNear, 90) } else { (SignalKind::CapacityExceeded, 100) };
    let kw = Exact::from(alarm.kw).round(3).shown();
    let message = format!(
        "the quarter-hour from {} has reached {kw} kW, at least {share} % of the contracted {contracted} kW",
        alarm.start
    );
    Signal {
        to: Some(alarm.start + QUARTER_HOUR),
        ..Signal::new(kind, point, alarm.start, message).measuring(kw, contracted, "kW")
    }
}
