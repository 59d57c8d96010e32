//! The part of a point and of its channels that is stored, and its bytes.
//!
//! The record is a row of variable-length integers with no names, so their order is the format: the point, each
//! channel, and then what format 2 added to the point and to each channel. Each `put_` function names every field of
//! its type, so that a new field does not compile until it is given a place. That place is at the end, in a new format.

use super::causes::Causes;
use super::watch::Watch;
use crate::storage::LastBlock;
use crate::storage::bytes::{Cursor, put_flag, put_signed, put_text};
use meterflow_metering::live::{Capacity, Level, Load, Past, Trail};
use meterflow_metering::neighbourhood::SeenRegisters;
use meterflow_model::{Exact, Field, Fixed, Interval, Time};
use smallvec::SmallVec;
use std::num::NonZeroU32;

const USUAL_RECORD_BYTES: usize = 160;

const _: () = assert!(Level::Normal as u8 == 0 && Level::Near as u8 == 1 && Level::Reached as u8 == 2);
const _: () = assert!(
    matches!(Field::REGISTERS, [Field::Energy, Field::Volume, Field::ReturnVolume, Field::MakeupVolume]),
    "`Registers` are stored as the bits of these fields"
);

#[derive(Debug, Clone, PartialEq)]
pub(super) struct PointRecord {
    /// The journal before this record holds no reading of the point that is not in its blocks.
    pub journal_from: u64,
    pub causes: Causes,
    pub has_facts: bool,
    pub watch: Watch,
    pub load: Load,
    pub loss: ExcessLoss,
    pub settled: Settled,
    pub surveyed: Surveyed,
    pub sealed: Sealed,
}

impl Default for PointRecord {
    fn default() -> Self {
        Self {
            journal_from: 0,
            causes: Causes::NONE,
            has_facts: false,
            watch: Watch::default(),
            load: Load::default(),
            loss: ExcessLoss::TOLERATED,
            settled: Settled { depends_until: Time::MIN, held_lines: 0 },
            surveyed: Surveyed::default(),
            sealed: Sealed { until: Time::MIN, frozen_until: Time::MIN },
        }
    }
}

/// What a point remembers of its settled periods, so that most visits need not read them.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Settled {
    /// No settled period depends on a reading after this.
    pub depends_until: Time,
    pub held_lines: u32,
}

/// What a point remembers of its landmarks and runs.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct Surveyed {
    /// Of the setup under which they were found. `None` before the first survey.
    pub setup_fingerprint: Option<NonZeroU32>,
    /// Most points have none, and their visits need not ask the store.
    pub has_record: bool,
}

/// How far a point's readings are dropped. Both times are `Time::MIN` while none are.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Sealed {
    /// The months before this are kept as summaries.
    pub until: Time,
    /// The readings before this decided those summaries, and can no longer change.
    pub frozen_until: Time,
}

/// This month's loss of water, in hundredths of a percent, if it is above the tolerance.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct ExcessLoss(u16);

impl ExcessLoss {
    pub const TOLERATED: Self = Self(0);
    const DECIMALS: u32 = 2;
    const ALL_LOST: i128 = 10_000;

    pub fn above_tolerance(percent: Fixed) -> Self {
        let hundredths = Exact::from(percent).scaled(Self::DECIMALS);
        hundredths.map_or(Self::TOLERATED, |hundredths| Self(hundredths.clamp(1, Self::ALL_LOST) as u16))
    }

    pub fn is_tolerated(self) -> bool {
        self == Self::TOLERATED
    }

    pub fn percent(self) -> Fixed {
        Fixed::new(self.0.into(), Self::DECIMALS as i32)
    }
}

#[derive(Debug, Clone, PartialEq)]
pub(super) struct ChannelRecord {
    /// Empty for `main`, which saves most points an allocation.
    pub name: Box<str>,
    /// The times of the first and the last reading. While there is none, `oldest` is after `newest`.
    pub oldest: Time,
    pub newest: Time,
    pub last_block: Option<LastBlock>,
    pub registers: SeenRegisters,
    pub trail: Trail,
    /// The furthest that a reading's `quarter_max_time` has lain behind it.
    pub lookback_ms: i64,
    /// Of the maximum that the newest reading registered, and its time. Meters repeat both in every reading.
    pub maximum_fingerprint: i64,
    /// The time of the readings that changed since the last visit.
    pub changed: Option<Interval>,
    /// Whether that was more than new readings in order of time.
    pub changed_late: bool,
    pub gap_open: bool,
}

impl ChannelRecord {
    pub fn new(name: &str) -> Self {
        Self {
            name: name.into(),
            oldest: Time::MAX,
            newest: Time::MIN - 1,
            last_block: None,
            registers: SeenRegisters::default(),
            trail: Trail::default(),
            lookback_ms: 0,
            maximum_fingerprint: 0,
            changed: None,
            changed_late: false,
            gap_open: false,
        }
    }
}

/// Most points have one channel.
type ChannelRecords = SmallVec<[ChannelRecord; 1]>;

pub(super) fn encode<'a>(
    point: &PointRecord,
    channels: impl ExactSizeIterator<Item = &'a ChannelRecord> + Clone,
) -> Vec<u8> {
    let mut out = Vec::with_capacity(USUAL_RECORD_BYTES);
    put_point(&mut out, point, channels.len());
    for channel in channels.clone() {
        put_channel(&mut out, channel);
    }
    // Format 1 ends here.
    put_point_additions(&mut out, point);
    for channel in channels {
        put_past(&mut out, channel.trail.past);
    }
    out
}

/// `None` if the bytes are damaged.
pub(super) fn decode(bytes: &[u8]) -> Option<(PointRecord, ChannelRecords)> {
    let cursor = &mut Cursor::new(bytes);
    let (mut point, channel_count) = read_point(cursor)?;
    let mut channels = ChannelRecords::new();
    for _ in 0..channel_count {
        channels.push(read_channel(cursor)?);
    }
    let is_format_1 = cursor.is_at_end();
    if !is_format_1 {
        read_point_additions(cursor, &mut point)?;
        for channel in &mut channels {
            channel.trail.past = read_past(cursor)?;
        }
    }
    Some((point, channels))
}

fn put_point(out: &mut Vec<u8>, point: &PointRecord, channel_count: usize) {
    let PointRecord { journal_from, causes, has_facts, watch, load, loss, settled, surveyed: _, sealed } = *point;
    let Watch { valid, capacity, gap_after_ms, hot_water_adds, stated_step: _ } = watch;
    let Capacity { contracted_kw, max_kw } = capacity;
    let Load { units, quarters, levels } = load;
    let Settled { depends_until, held_lines } = settled;
    let Sealed { until: sealed_until, frozen_until } = sealed;

    put_time(out, depends_until);
    put_time(out, sealed_until);
    put_time(out, frozen_until);
    put_interval(out, valid);
    put_signed(out, journal_from);
    put_signed(out, causes.bits());
    put_signed(out, held_lines);
    put_signed(out, loss.0);
    put_signed(out, gap_after_ms);
    put_flag(out, has_facts);
    put_flag(out, hot_water_adds);
    put_pair(out, quarters);
    put_pair(out, levels.map(|level| level as u8));
    put_signed(out, channel_count as u64);
    for number in [contracted_kw.0, max_kw.0, units[0], units[1]] {
        put_round_number(out, number);
    }
}

/// Also returns the count of its channels.
fn read_point(cursor: &mut Cursor<'_>) -> Option<(PointRecord, usize)> {
    let mut point = PointRecord::default();
    point.settled.depends_until = read_time(cursor)?;
    point.sealed.until = read_time(cursor)?;
    point.sealed.frozen_until = read_time(cursor)?;
    point.watch.valid = read_interval(cursor)?;
    point.journal_from = cursor.signed()?;
    point.causes = Causes::from_bits(cursor.signed()?);
    point.settled.held_lines = cursor.signed()?;
    point.loss = ExcessLoss(cursor.signed()?);
    point.watch.gap_after_ms = cursor.signed()?;
    point.has_facts = cursor.flag()?;
    point.watch.hot_water_adds = cursor.flag()?;
    point.load.quarters = read_pair(cursor)?;
    point.load.levels = [read_level(cursor)?, read_level(cursor)?];
    let channel_count = cursor.signed()?;
    point.watch.capacity.contracted_kw = Fixed(read_round_number(cursor)?);
    point.watch.capacity.max_kw = Fixed(read_round_number(cursor)?);
    point.load.units = [read_round_number(cursor)?, read_round_number(cursor)?];
    Some((point, channel_count))
}

fn put_point_additions(out: &mut Vec<u8>, point: &PointRecord) {
    let Surveyed { setup_fingerprint, has_record } = point.surveyed;
    put_signed(out, setup_fingerprint.map_or(0, NonZeroU32::get));
    put_flag(out, has_record);
    put_signed(out, point.watch.stated_step);
}

fn read_point_additions(cursor: &mut Cursor<'_>, point: &mut PointRecord) -> Option<()> {
    point.surveyed.setup_fingerprint = NonZeroU32::new(cursor.signed()?);
    point.surveyed.has_record = cursor.flag()?;
    point.watch.stated_step = cursor.signed()?;
    Some(())
}

/// An absent block or interval is stored as zeros.
fn put_channel(out: &mut Vec<u8>, channel: &ChannelRecord) {
    let ChannelRecord {
        ref name,
        oldest,
        newest,
        last_block,
        registers,
        trail,
        lookback_ms,
        maximum_fingerprint,
        changed,
        changed_late,
        gap_open,
    } = *channel;
    let Trail { energy, time: trail_time, power, registered, strays, past: _ } = trail;
    let SeenRegisters { read, counting } = registers;

    put_text(out, name);
    put_time(out, oldest);
    put_time(out, newest);
    put_time(out, last_block.map_or(Time(0), |block| block.start));
    put_time(out, last_block.map_or(Time(0), |block| block.last_row_time));
    put_time(out, trail_time);
    put_time(out, registered);
    put_interval(out, changed.unwrap_or(Interval::new(Time(0), Time(0))));
    put_signed(out, last_block.map_or(0, |block| block.row_count.get()));
    put_signed(out, power);
    put_signed(out, lookback_ms);
    put_signed(out, maximum_fingerprint);
    put_signed(out, strays);
    put_signed(out, read);
    put_signed(out, counting);
    put_flag(out, changed_late);
    put_flag(out, gap_open);
    put_round_number(out, energy);
}

fn read_channel(cursor: &mut Cursor<'_>) -> Option<ChannelRecord> {
    let mut channel = ChannelRecord::new(cursor.text()?);
    channel.oldest = read_time(cursor)?;
    channel.newest = read_time(cursor)?;
    let start = read_time(cursor)?;
    let last_row_time = read_time(cursor)?;
    channel.trail.time = read_time(cursor)?;
    channel.trail.registered = read_time(cursor)?;
    channel.changed = Some(read_interval(cursor)?).filter(|changed| changed.from < changed.to);
    let row_count = NonZeroU32::new(cursor.signed()?);
    channel.last_block = row_count.map(|row_count| LastBlock { start, last_row_time, row_count });
    channel.trail.power = cursor.signed()?;
    channel.lookback_ms = cursor.signed()?;
    channel.maximum_fingerprint = cursor.signed()?;
    channel.trail.strays = cursor.signed()?;
    channel.registers.read = cursor.signed()?;
    channel.registers.counting = cursor.signed()?;
    channel.changed_late = cursor.flag()?;
    channel.gap_open = cursor.flag()?;
    channel.trail.energy = read_round_number(cursor)?;
    Some(channel)
}

fn put_past(out: &mut Vec<u8>, past: Past) {
    let Past { rises, seconds, step, flickers, is_crowded } = past;
    put_pair(out, rises);
    put_pair(out, seconds);
    put_signed(out, step);
    put_signed(out, flickers);
    put_flag(out, is_crowded);
}

fn read_past(cursor: &mut Cursor<'_>) -> Option<Past> {
    Some(Past {
        rises: read_pair(cursor)?,
        seconds: read_pair(cursor)?,
        step: cursor.signed()?,
        flickers: cursor.signed()?,
        is_crowded: cursor.flag()?,
    })
}

fn put_time(out: &mut Vec<u8>, time: Time) {
    put_signed(out, time.0);
}

fn read_time(cursor: &mut Cursor<'_>) -> Option<Time> {
    cursor.signed().map(Time)
}

fn put_interval(out: &mut Vec<u8>, interval: Interval) {
    put_time(out, interval.from);
    put_time(out, interval.to);
}

fn read_interval(cursor: &mut Cursor<'_>) -> Option<Interval> {
    Some(Interval::new(read_time(cursor)?, read_time(cursor)?))
}

fn put_pair(out: &mut Vec<u8>, pair: [impl Into<i128>; 2]) {
    for number in pair {
        put_signed(out, number);
    }
}

fn read_pair<T: TryFrom<i128>>(cursor: &mut Cursor<'_>) -> Option<[T; 2]> {
    Some([cursor.signed()?, cursor.signed()?])
}

fn read_level(cursor: &mut Cursor<'_>) -> Option<Level> {
    [Level::Normal, Level::Near, Level::Reached].get(cursor.signed::<usize>()?).copied()
}

/// A large number that usually ends in many zeros: its digits, and then the count of those zeros.
fn put_round_number(out: &mut Vec<u8>, number: i128) {
    let (digits, zeros) = Fixed(number).significant();
    put_signed(out, digits);
    put_signed(out, zeros);
}

fn read_round_number(cursor: &mut Cursor<'_>) -> Option<i128> {
    let digits: i128 = cursor.signed()?;
    let zeros: u32 = cursor.signed()?;
    digits.checked_mul(10i128.checked_pow(zeros)?)
}

#[cfg(test)]
mod tests {
    use super::*;

    // Each byte is twice its number, as the lowest bit is the sign.
    const POINT: [u8; 25] = [2, 4, 6, 8, 10, 12, 14, 16, 18, 20, 2, 0, 22, 24, 2, 4, 2, 26, 36, 28, 36, 30, 0, 32, 0];
    const CHANNEL: [u8; 21] = [1, b'x', 34, 36, 38, 40, 42, 44, 46, 48, 50, 52, 54, 56, 58, 6, 2, 0, 2, 62, 2];
    const ADDITIONS: [u8; 10] = [64, 2, 66, 68, 70, 72, 74, 76, 78, 2];

    fn stored_point() -> PointRecord {
        PointRecord {
            journal_from: 6,
            causes: Causes::from_bits(7),
            has_facts: true,
            watch: Watch {
                valid: Interval::new(Time(4), Time(5)),
                capacity: Capacity { contracted_kw: Fixed::whole(13), max_kw: Fixed::whole(14) },
                gap_after_ms: 10,
                hot_water_adds: false,
                stated_step: 33,
            },
            load: Load { units: [15, 16], quarters: [11, 12], levels: [Level::Near, Level::Reached] },
            loss: ExcessLoss(9),
            settled: Settled { depends_until: Time(1), held_lines: 8 },
            surveyed: Surveyed { setup_fingerprint: NonZeroU32::new(32), has_record: true },
            sealed: Sealed { until: Time(2), frozen_until: Time(3) },
        }
    }

    fn stored_channel() -> ChannelRecord {
        let past = Past { rises: [34, 35], seconds: [36, 37], step: 38, flickers: 39, is_crowded: true };
        let row_count = NonZeroU32::new(25).unwrap();
        ChannelRecord {
            name: "x".into(),
            oldest: Time(17),
            newest: Time(18),
            last_block: Some(LastBlock { start: Time(19), last_row_time: Time(20), row_count }),
            registers: SeenRegisters { read: 3, counting: 1 },
            trail: Trail { energy: 310, time: Time(21), power: 26, registered: Time(22), strays: 29, past },
            lookback_ms: 27,
            maximum_fingerprint: 28,
            changed: Some(Interval::new(Time(23), Time(24))),
            changed_late: false,
            gap_open: true,
        }
    }

    #[test]
    fn every_field_keeps_its_place() {
        let bytes = [&POINT[..], &CHANNEL, &ADDITIONS].concat();
        assert_eq!(encode(&stored_point(), [stored_channel()].iter()), bytes);
        assert_eq!(decode(&bytes), Some((stored_point(), [stored_channel()].into())));
    }

    #[test]
    fn a_record_of_format_1_reads_as_not_surveyed() {
        let (point, channels) = decode(&[&POINT[..], &CHANNEL].concat()).unwrap();
        assert_eq!(point.surveyed, Surveyed::default());
        assert_eq!(channels[0].trail.past, Past::default());
    }

    #[test]
    fn a_record_that_is_cut_short_is_refused() {
        let bytes = [&POINT[..], &CHANNEL, &ADDITIONS].concat();
        let end_of_format_1 = POINT.len() + CHANNEL.len();
        for length in (0..bytes.len()).filter(|length| *length != end_of_format_1) {
            assert_eq!(decode(&bytes[..length]), None, "{length} bytes");
        }
    }
}
