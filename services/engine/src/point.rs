//! What is held in memory for each point, and its stored form.

use crate::bytes::{Cursor, put_signed, put_text};
use compact_str::CompactString;
use meterflow_metering::context::Registers;
use meterflow_metering::live::{Capacity, Level, Load, Past, Trail};
use meterflow_model::reading::MAIN;
use meterflow_model::time::QUARTER_HOUR;
use meterflow_model::{Fixed, Interval, Time};
use smallvec::SmallVec;

/// Why a point's closed periods may have changed. The low bits are positions in `fact::TYPES`.
pub mod cause {
    pub const FACTS: u64 = (1 << 48) - 1;
    pub const LATE_READING: u64 = 1 << 48;
    pub const CORRECTED_READING: u64 = 1 << 49;
    /// A channel or register that was never seen before changes what every month lacks.
    pub const NEW_REGISTER: u64 = 1 << 50;
}

#[derive(Debug, Clone, PartialEq)]
pub struct Point {
    pub id: CompactString,
    pub channels: SmallVec<[Channel; 1]>,
    pub watch: Watch,
    pub load: Load,
    /// The journal before this record holds nothing of the point that is not in its blocks.
    pub journal_from: u64,
    /// Zero when nothing has changed since the point was last looked at.
    pub causes: u64,
    /// No settled period depends on a reading after this.
    pub depends_until: Time,
    /// The months before this are kept as summaries, and no reading before `frozen_until` can change.
    pub sealed_until: Time,
    pub frozen_until: Time,
    pub has_facts: bool,
    pub held_lines: u32,
    /// This month's loss in hundredths of a percent, if it is above the tolerance.
    pub loss: u16,
    /// The fingerprint of the setup under which its landmarks were found. Zero before the first survey.
    pub surveyed_under: u32,
    /// Whether it has any, so that a visit need not look for their record.
    pub has_survey: bool,

    // The rest is about this process, and is not stored.
    /// Whether the stored form still says that there is something to look at.
    pub stored_with_causes: bool,
    pub first_change: Time,
    pub last_change: Time,
    pub no_gap_before: Time,
}

/// The contract's figures for the live watch, and the time for which they hold.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Watch {
    pub capacity: Capacity,
    pub holds: Interval,
    pub gap_after: i64,
    pub hot_water_adds: bool,
    /// The energy's step in ten-thousandths of the readings' unit. Zero unless the contract states it.
    pub stated_step: u32,
}

impl Default for Watch {
    fn default() -> Self {
        Self {
            capacity: Capacity::default(),
            holds: Interval::ALWAYS,
            gap_after: 3 * QUARTER_HOUR,
            hot_water_adds: false,
            stated_step: 0,
        }
    }
}

#[derive(Debug, Clone, PartialEq)]
pub struct Channel {
    /// Empty for `main`, which saves most points an allocation.
    name: Box<str>,
    /// Readings that are in the journal and in no block yet, as entries, in order of arrival.
    pub tail: Vec<u8>,
    /// The first and last times of all readings. `oldest` is above `newest` while there are none.
    pub oldest: Time,
    pub newest: Time,
    /// The start of the last block, the time of its last row, and its number of rows. No rows, no blocks.
    pub last_block: (Time, Time, u32),
    pub trail: Trail,
    pub registers: Registers,
    /// The furthest that a reading's `quarter_max_time` has lain behind it.
    pub lookback: i64,
    /// The newest reading's registered maximum, mixed with its time.
    pub registered: i64,
    /// The time of the readings that changed since the channel was last measured.
    pub changed: Option<Interval>,
    /// Whether any of those came out of order.
    pub changed_late: bool,
    pub gap_open: bool,
    /// When its last reading arrived. Not stored.
    pub heard: Time,
    /// A fingerprint of what was last published for the days just before the newest. Not stored.
    pub earlier_days: u32,
}

impl Channel {
    pub fn new(name: &str, now: Time) -> Self {
        Self {
            name: if name == MAIN { "" } else { name }.into(),
            tail: Vec::new(),
            oldest: Time::MAX,
            newest: Time::MIN - 1,
            last_block: Default::default(),
            trail: Trail::default(),
            registers: Registers::default(),
            lookback: 0,
            registered: 0,
            changed: None,
            changed_late: false,
            gap_open: false,
            heard: now,
            earlier_days: 0,
        }
    }

    #[inline]
    pub fn name(&self) -> &str {
        if self.name.is_empty() { MAIN } else { &self.name }
    }

    #[inline]
    pub fn is(&self, name: &str) -> bool {
        if self.name.is_empty() { name == MAIN } else { *self.name == *name }
    }

    /// From the first reading to just past the last.
    pub fn read(&self) -> Option<Interval> {
        (self.oldest <= self.newest).then(|| Interval::new(self.oldest, self.newest + 1))
    }

    #[inline]
    pub fn mark_changed(&mut self, interval: Interval, late: bool) {
        self.changed = Some(self.changed.map_or(interval, |known| known.hull(interval)));
        self.changed_late |= late;
    }
}

impl Point {
    pub fn new(id: CompactString, now: Time) -> Self {
        Self {
            id,
            channels: SmallVec::new(),
            watch: Watch::default(),
            load: Load::default(),
            journal_from: 0,
            causes: 0,
            depends_until: Time::MIN,
            sealed_until: Time::MIN,
            frozen_until: Time::MIN,
            has_facts: false,
            held_lines: 0,
            loss: 0,
            surveyed_under: 0,
            has_survey: false,
            stored_with_causes: false,
            first_change: now,
            last_change: now,
            no_gap_before: now,
        }
    }

    #[inline]
    pub fn mark(&mut self, causes: u64, now: Time) {
        if self.causes == 0 {
            self.first_change = now;
        }
        self.causes |= causes;
        self.last_change = now;
    }

    pub fn forget_changes(&mut self) {
        self.causes = 0;
        for channel in &mut self.channels {
            channel.changed = None;
            channel.changed_late = false;
        }
    }

    #[inline]
    pub fn channel_index(&mut self, name: &str, now: Time) -> usize {
        self.channels.iter().position(|channel| channel.is(name)).unwrap_or_else(|| {
            self.channels.reserve_exact(1);
            self.channels.push(Channel::new(name, now));
            self.channels.len() - 1
        })
    }

    pub fn read(&self) -> Option<Interval> {
        self.channels.iter().filter_map(Channel::read).reduce(Interval::hull)
    }

    pub fn has_tail(&self) -> bool {
        self.channels.iter().any(|channel| !channel.tail.is_empty())
    }

    /// Tails must be folded first.
    pub fn encode(&self) -> Vec<u8> {
        let mut out = Vec::with_capacity(160);
        let Self { watch, load, .. } = self;
        let times = [self.depends_until, self.sealed_until, self.frozen_until, watch.holds.from, watch.holds.to];
        let numbers =
            [self.journal_from as i64, self.causes as i64, self.held_lines.into(), self.loss.into(), watch.gap_after];
        put_all(
            &mut out,
            times
                .map(|time| time.0)
                .into_iter()
                .chain(numbers)
                .chain([self.has_facts, watch.hot_water_adds].map(i64::from)),
        );
        put_all(
            &mut out,
            load.quarters.into_iter().chain(load.levels.map(|level| level as i32)).chain([self.channels.len() as i32]),
        );
        [watch.capacity.contracted_kw.0, watch.capacity.max_kw.0, load.units[0], load.units[1]]
            .into_iter()
            .for_each(|wide| put_wide(&mut out, wide));
        for channel in &self.channels {
            let Channel { trail, registers, last_block, .. } = channel;
            let changed = channel.changed.unwrap_or(Interval::new(Time(0), Time(0)));
            let times = [
                channel.oldest,
                channel.newest,
                last_block.0,
                last_block.1,
                trail.time,
                trail.registered,
                changed.from,
                changed.to,
            ];
            put_text(&mut out, &channel.name);
            put_all(
                &mut out,
                times.map(|time| time.0).into_iter().chain([
                    last_block.2.into(),
                    trail.power,
                    channel.lookback,
                    channel.registered,
                ]),
            );
            put_all(
                &mut out,
                [
                    trail.strays,
                    registers.read,
                    registers.counting,
                    channel.changed_late.into(),
                    channel.gap_open.into(),
                ],
            );
            put_wide(&mut out, trail.energy);
        }
        // Format 1 ends here.
        put_all(&mut out, [self.surveyed_under, self.has_survey.into(), watch.stated_step]);
        for Past { rises, seconds, step, flickers, is_crowded } in
            self.channels.iter().map(|channel| channel.trail.past)
        {
            put_all(
                &mut out,
                [rises[0], rises[1], seconds[0].into(), seconds[1].into(), step, flickers.into(), is_crowded.into()],
            );
        }
        out
    }

    pub fn decode(id: CompactString, bytes: &[u8], now: Time) -> Option<Self> {
        let cursor = &mut Cursor(bytes);
        let [depends_until, sealed_until, frozen_until, from, to] = all(cursor)?.map(Time);
        let [journal_from, causes, held_lines, loss, gap_after, has_facts, hot_water_adds] = all(cursor)?;
        let (quarters, levels, [channels]) = (all(cursor)?.map(|quarter| quarter as i32), all(cursor)?, all(cursor)?);
        let level =
            |level| [Level::Near, Level::Reached].into_iter().find(|known| *known as i64 == level).unwrap_or_default();
        let capacity = Capacity { contracted_kw: Fixed(wide(cursor)?), max_kw: Fixed(wide(cursor)?) };
        let load = Load { units: [wide(cursor)?, wide(cursor)?], quarters, levels: levels.map(level) };
        let channels = (0..channels).map(|_| {
            let name = cursor.text()?;
            let [oldest, newest, block_start, block_end, time, registered, changed_from, changed_to] =
                all(cursor)?.map(Time);
            let [rows, power, lookback, registered_mix] = all(cursor)?;
            let [strays, read, counting, changed_late, gap_open] = all(cursor)?.map(|small| small as u8);
            Some(Channel {
                oldest,
                newest,
                last_block: (block_start, block_end, rows as u32),
                trail: Trail { energy: wide(cursor)?, time, power, registered, strays, past: Past::default() },
                registers: Registers { read, counting },
                lookback,
                registered: registered_mix,
                changed: (changed_from < changed_to).then_some(Interval::new(changed_from, changed_to)),
                changed_late: changed_late != 0,
                gap_open: gap_open != 0,
                ..Channel::new(name, now)
            })
        });
        let mut channels: SmallVec<[Channel; 1]> = channels.collect::<Option<_>>()?;
        channels.shrink_to_fit();
        let mut surveyed_under = 0;
        let mut has_survey = false;
        let mut stated_step = 0;
        if !cursor.0.is_empty() {
            surveyed_under = cursor.signed()?;
            has_survey = cursor.signed::<u8>()? != 0;
            stated_step = cursor.signed()?;
            for channel in &mut channels {
                channel.trail.past = past(cursor)?;
            }
        }
        Some(Self {
            channels,
            watch: Watch {
                capacity,
                holds: Interval::new(from, to),
                gap_after,
                hot_water_adds: hot_water_adds != 0,
                stated_step,
            },
            load,
            journal_from: journal_from as u64,
            causes: causes as u64,
            depends_until,
            sealed_until,
            frozen_until,
            has_facts: has_facts != 0,
            held_lines: held_lines as u32,
            loss: loss as u16,
            surveyed_under,
            has_survey,
            stored_with_causes: causes != 0,
            ..Self::new(id, now)
        })
    }
}

fn past(cursor: &mut Cursor<'_>) -> Option<Past> {
    Some(Past {
        rises: [cursor.signed()?, cursor.signed()?],
        seconds: [cursor.signed()?, cursor.signed()?],
        step: cursor.signed()?,
        flickers: cursor.signed()?,
        is_crowded: cursor.signed::<u8>()? != 0,
    })
}

fn put_all(out: &mut Vec<u8>, numbers: impl IntoIterator<Item = impl Into<i128>>) {
    numbers.into_iter().for_each(|number| put_signed(out, number));
}

fn all<const N: usize>(cursor: &mut Cursor<'_>) -> Option<[i64; N]> {
    let mut numbers = [0; N];
    for number in &mut numbers {
        *number = cursor.signed()?;
    }
    Some(numbers)
}

fn put_wide(out: &mut Vec<u8>, number: i128) {
    let (digits, zeros) = Fixed(number).significant();
    put_all(out, [digits, zeros.into()]);
}

fn wide(cursor: &mut Cursor<'_>) -> Option<i128> {
    cursor.signed::<i128>()?.checked_mul(10i128.checked_pow(cursor.signed()?)?)
}
