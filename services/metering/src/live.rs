//! Watches the newest readings for a quarter-hour that nears the contracted capacity.
//!
//! It passes over a rise that the readings before it put in doubt, as `proof` would. It cannot see what comes next,
//! so it may still take a spike for load. That costs a signal, never money.

use crate::Limits;
use crate::amounts::{Pace, QUARTER_UNITS_PER_KW, percent, share, unit_factor, units};
use crate::gauge::Range;
use crate::proof::longest_evidence;
use crate::screen::sensor;
use crate::steps::{COARSE_PERCENT, flicker};
use crate::track::LONGEST_RUN;
use meterflow_model::time::{QUARTER_HOUR, SECOND};
use meterflow_model::{Field, Fixed, Sample, Time};

/// The contract's figures that the watch needs.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Capacity {
    /// Zero when there is none to watch.
    pub contracted_kw: Fixed,
    /// Zero for no limit.
    pub max_kw: Fixed,
}

/// The last reading of a channel that looked sound.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Trail {
    /// Zero before the first.
    pub energy: i128,
    pub time: Time,
    /// The low bits of its power: enough to tell a repeat.
    pub power: i64,
    /// The newest maximum that the meter itself registered.
    pub registered: Time,
    /// How many readings since have been off the track.
    pub strays: u8,
    pub past: Past,
}

/// What the spans up to the trail's reading showed. It is small, as every channel has one in memory.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Past {
    /// Of the last span and the one before it, in 2^52 units, which is 450 J.
    pub rises: [u32; 2],
    /// Zero if there was no such span.
    pub seconds: [u16; 2],
    /// The step of the last flickers, in the unit of `rises`, and how many have shown it.
    pub step: u32,
    pub flickers: u8,
    /// Whether the last span crowded in after a silence.
    pub is_crowded: bool,
}

#[derive(Clone, Copy)]
struct PastSpan {
    rise: u32,
    seconds: u16,
}

const RISE_SHIFT: u32 = 52;

impl PastSpan {
    #[inline]
    fn new(amount: i128, millis: i64) -> Self {
        const LONGEST: i64 = u16::MAX as i64 * SECOND;
        // A longer span is shortened at its own pace.
        let amount = if millis > LONGEST { Pace::of(amount, millis).over(LONGEST) } else { amount };
        let rise = u32::try_from(amount >> RISE_SHIFT).unwrap_or(u32::MAX);
        Self { rise, seconds: (millis.clamp(SECOND, LONGEST) / SECOND) as u16 }
    }

    /// Whether its pace is below so many percent of another's.
    #[inline]
    fn is_below(self, percent: u64, other: Self) -> bool {
        let own = u64::from(self.rise) * u64::from(other.seconds);
        own * 100 < u64::from(other.rise) * u64::from(self.seconds) * percent
    }
}

impl Past {
    #[inline]
    fn last(&self) -> PastSpan {
        PastSpan { rise: self.rises[0], seconds: self.seconds[0] }
    }

    #[inline]
    fn earlier(&self) -> PastSpan {
        PastSpan { rise: self.rises[1], seconds: self.seconds[1] }
    }

    /// Whether a span crowds in after a silence, with about as much in it as the whole silence had.
    #[inline]
    fn crowds(&self, span: PastSpan) -> bool {
        let is_squeezed = span.seconds <= self.last().seconds / 2 && self.last().is_below(50, span);
        let goes_on =
            self.is_crowded && span.seconds < (QUARTER_HOUR / SECOND) as u16 && !span.is_below(50, self.last());
        is_squeezed || goes_on
    }

    /// Whether a span is the first rise after a standstill, or makes up for a marked shortfall.
    #[inline]
    fn is_owed(&self, span: PastSpan) -> bool {
        let stood_still = self.last().seconds > 0 && self.last().rise == 0;
        let fell_short = self.last().is_below(80, self.earlier()) && self.earlier().is_below(90, span);
        stood_still || fell_short
    }

    #[inline]
    fn note(&mut self, span: PastSpan) {
        let [earlier, last, newest] = [self.earlier(), self.last(), span].map(|span| i128::from(span.rise));
        let has_three_spans = self.earlier().seconds > 0;
        if has_three_spans && let Some(step) = flicker(earlier, last, newest) {
            let step = step as u32;
            let is_same = step.abs_diff(self.step) <= step / 25;
            self.flickers = if is_same { self.flickers.saturating_add(1) } else { 1 };
            self.step = step;
        }
        self.is_crowded = self.crowds(span);
        self.rises = [span.rise, self.rises[0]];
        self.seconds = [span.seconds, self.seconds[0]];
    }

    #[inline]
    fn step_in_units(&self) -> i128 {
        if self.flickers >= 3 { i128::from(self.step) << RISE_SHIFT } else { 0 }
    }
}

/// The two newest quarter-hours of a point, to which its billing channels add.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Load {
    pub units: [i128; 2],
    /// Quarter-hours since 1970.
    pub quarters: [i32; 2],
    pub levels: [Level; 2],
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    #[default]
    Normal,
    /// 90 % of the contracted capacity.
    Near,
    /// 100 %.
    Reached,
}

/// A quarter-hour has reached a level. Its mean can only rise further.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Alarm {
    pub level: Level,
    pub start: Time,
    pub kw: Fixed,
}

impl Capacity {
    #[inline]
    fn allows(&self, amount: i128, millis: i64) -> bool {
        // Most rises are within what the limit gives in a quarter-hour, and that takes no division.
        let is_usual = millis >= QUARTER_HOUR && amount <= self.max_kw.0 * QUARTER_UNITS_PER_KW;
        let range = || Range { highest: Some(Pace::of_kilowatts(self.max_kw)), ..Range::default() };
        self.max_kw == Fixed::ZERO || is_usual || range().allows(amount, millis)
    }

    #[inline]
    fn sensor(&self, sample: &Sample, field: Field) -> Option<Fixed> {
        sensor(sample, field, &Limits::default()).filter(|kw| self.max_kw == Fixed::ZERO || *kw <= self.max_kw)
    }

    #[inline]
    fn quarter_units(&self) -> i128 {
        self.contracted_kw.0 * QUARTER_UNITS_PER_KW
    }
}

impl Load {
    /// Takes a reading that is newer than all before it on its channel.
    #[inline]
    pub fn watch(&mut self, trail: &mut Trail, sample: &Sample, capacity: &Capacity, alarm: impl FnMut(Alarm)) {
        self.watch_in_steps(trail, sample, capacity, 0, alarm);
    }

    /// The same where the contract may state the register's step, in ten-thousandths of the readings' unit.
    #[inline]
    pub fn watch_in_steps(
        &mut self,
        trail: &mut Trail,
        sample: &Sample,
        capacity: &Capacity,
        stated_step: u32,
        mut alarm: impl FnMut(Alarm),
    ) {
        let Some(energy) = units(sample, Field::Energy).filter(|energy| *energy > 0 && !sample.error) else { return };
        let power = sample.get(Field::Power).unwrap_or_default();
        if energy == trail.energy && power > Fixed::ZERO && power.0 as i64 == trail.power {
            return;
        }
        let amount = energy - trail.energy;
        let millis = sample.time - trail.time;
        let span = PastSpan::new(amount, millis);
        let catches_up = amount > 0 && trail.past.last().seconds > 0 && trail.past.last().rise == 0;
        let follows = trail.energy > 0 && amount >= 0 && (capacity.allows(amount, millis) || catches_up);
        if trail.energy > 0 && !follows && usize::from(trail.strays) < LONGEST_RUN {
            trail.strays += 1;
            return;
        }
        if follows {
            if millis <= longest_evidence(QUARTER_HOUR) && is_credible(trail, span, amount, sample, capacity) {
                let step = step_to_take_off(&trail.past, stated_step, sample, capacity);
                self.spread(amount, trail.time, sample.time, step, capacity, &mut alarm);
            }
            trail.past.note(span);
        } else {
            trail.past = Past::default();
        }
        let is_new_maximum = |time: &Time| trail.registered < *time && *time < sample.time + QUARTER_HOUR;
        if let Some(time) = sample.quarter_max_time.filter(is_new_maximum) {
            let registered = capacity.sensor(sample, Field::QuarterMax).unwrap_or_default().0 * QUARTER_UNITS_PER_KW;
            self.raise((time - 1).floor(QUARTER_HOUR), |units| units.max(registered), capacity, &mut alarm);
            trail.registered = time;
        }
        *trail = Trail { energy, time: sample.time, power: power.0 as i64, strays: 0, ..*trail };
    }

    /// Adds a span to its quarter-hours. Each of those loses `step` where the span opens it.
    #[inline]
    fn spread(
        &mut self,
        amount: i128,
        from: Time,
        to: Time,
        step: i128,
        capacity: &Capacity,
        alarm: &mut impl FnMut(Alarm),
    ) {
        let mut covered_to = from;
        while covered_to < to {
            let start = covered_to.floor(QUARTER_HOUR);
            let reach = to.min(start + QUARTER_HOUR);
            let is_whole = reach - covered_to == to - from;
            let part = if is_whole { amount } else { share(amount, reach - covered_to, to - from).0 };
            let taken_off = if covered_to == start { step } else { 0 };
            self.raise(start, |units| units.saturating_add(part - taken_off), capacity, alarm);
            covered_to = reach;
        }
    }

    #[inline]
    fn raise(&mut self, start: Time, grow: impl Fn(i128) -> i128, capacity: &Capacity, alarm: &mut impl FnMut(Alarm)) {
        let quarter = start.0.div_euclid(QUARTER_HOUR) as i32;
        let slot = (quarter & 1) as usize;
        let is_known = self.quarters[slot] == quarter;
        let known_level = if is_known { self.levels[slot] } else { Level::Normal };
        let units = grow(if is_known { self.units[slot] } else { 0 });
        let level = match capacity.quarter_units() {
            0 => Level::Normal,
            full if units >= full => Level::Reached,
            full if units * 10 >= full * 9 => Level::Near,
            _ => Level::Normal,
        };
        for passed in [Level::Near, Level::Reached] {
            if known_level < passed && passed <= level {
                alarm(Alarm { level: passed, start, kw: Fixed(units / QUARTER_UNITS_PER_KW) });
            }
        }
        if quarter >= self.quarters[slot] {
            self.quarters[slot] = quarter;
            self.units[slot] = units;
            self.levels[slot] = level.max(known_level);
        }
    }

    /// The higher mean power of the last quarter-hour and of this one so far, if they began after a time.
    pub fn recent(&self, since: Time) -> Option<(Fixed, Level)> {
        let slots = (0..2).filter(|slot| Time(i64::from(self.quarters[*slot]) * QUARTER_HOUR) >= since);
        slots.map(|slot| (Fixed(self.units[slot].max(0) / QUARTER_UNITS_PER_KW), self.levels[slot])).max()
    }
}

/// A rise that would not near the capacity is taken as it is, so that the load shown is the one that was read.
#[inline]
fn is_credible(trail: &Trail, span: PastSpan, amount: i128, sample: &Sample, capacity: &Capacity) -> bool {
    let millis = sample.time - trail.time;
    let in_a_quarter = amount.saturating_mul(QUARTER_HOUR.into());
    let is_high = in_a_quarter.saturating_mul(10) >= capacity.quarter_units().saturating_mul(9 * i128::from(millis));
    if !is_high {
        return true;
    }
    let witnessed = capacity.sensor(sample, Field::Power).filter(|kw| *kw > Fixed::ZERO);
    let witnessed = witnessed.map(|kw| Pace::of_kilowatts(kw).over(millis));
    let is_confirmed = witnessed.is_some_and(|witnessed| witnessed >= percent(95, amount));
    // The power is that of one instant, so only a rise at twice it is too much.
    let is_refuted = witnessed.is_some_and(|witnessed| witnessed < amount / 2);
    let is_in_doubt = trail.strays > 0 || trail.past.crowds(span) || trail.past.is_owed(span);
    capacity.allows(amount, millis) && !is_refuted && (is_confirmed || !is_in_doubt)
}

#[inline]
fn step_to_take_off(past: &Past, stated_step: u32, sample: &Sample, capacity: &Capacity) -> i128 {
    const UNITS_PER_TEN_THOUSANDTH: i128 = Fixed::ONE.0 / 10_000;
    let step = match stated_step {
        0 => past.step_in_units(),
        stated => i128::from(stated) * UNITS_PER_TEN_THOUSANDTH * i128::from(unit_factor(sample, Field::Energy)),
    };
    if step > 0 && step > percent(COARSE_PERCENT, capacity.quarter_units()) { step } else { 0 }
}
