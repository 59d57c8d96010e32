//! The little that the watch remembers of a channel's last spans, and the doubts that it can raise from that.
//!
//! After 300, 0 kW or after 300, 150 kW, a span of 450 kW is a catch-up, and raises no alarm.

use crate::math::{Millis, Pace, RawAmount};
use crate::register::flicker_step;
use meterflow_model::time::{QUARTER_HOUR, SECOND};

/// A rise is remembered without so many of its lowest bits. That leaves units of 450 J, of which a `u32` holds 1,900
/// GJ.
const DROPPED_BITS: u32 = 52;
/// The most seconds that a `u16` holds: about 18 hours.
const LONGEST_SPAN: Millis = u16::MAX as i64 * SECOND;

/// A span crowds in after a silence whose pace is below this share of its own. The crowd goes on while each span has
/// at least this share of the last one's pace.
const CROWD_PERCENT: u64 = 50;
/// A span falls short below this share of the one before it.
const SHORTFALL_PERCENT: u64 = 80;
/// The next makes up for that if the load before was below this share of it.
const MAKES_UP_PERCENT: u64 = 90;

/// So many flickers of one size in a row show a step.
const FEWEST_FLICKERS: u8 = 3;
/// Two flickers are of one size within this fraction of it, which is 4 %.
const SAME_STEP_WITHIN_ONE_IN: u32 = 25;

/// What the spans up to the trail's reading showed. It is small, as every channel has one in memory.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Past {
    /// Of the last span and the one before it, in units of 450 J.
    pub rises: [u32; 2],
    /// The lengths of the same two. Zero if there was no such span.
    pub seconds: [u16; 2],
    /// The step of the last flickers, in the unit of `rises`.
    pub step: u32,
    /// How many have shown it.
    pub flickers: u8,
    /// Whether the last span crowded in after a silence.
    pub is_crowded: bool,
}

/// A span, as coarsely as it is remembered.
#[derive(Clone, Copy)]
pub struct PackedSpan {
    rise: u32,
    seconds: u16,
}

impl PackedSpan {
    #[inline]
    pub fn new(amount: RawAmount, time: Millis) -> Self {
        debug_assert!(amount >= 0, "a fall is no span");
        // A longer span is shortened at its own pace.
        let amount = if time > LONGEST_SPAN { Pace::of(amount, time).over(LONGEST_SPAN) } else { amount };
        let rise = u32::try_from(amount >> DROPPED_BITS).unwrap_or(u32::MAX);
        Self { rise, seconds: (time.clamp(SECOND, LONGEST_SPAN) / SECOND) as u16 }
    }

    #[inline]
    fn exists(self) -> bool {
        self.seconds > 0
    }

    /// Whether its pace is below so many percent of another's.
    #[inline]
    fn is_below(self, percent: u64, other: Self) -> bool {
        let own = u64::from(self.rise) * u64::from(other.seconds);
        let others = u64::from(other.rise) * u64::from(self.seconds);
        own * 100 < others * percent
    }
}

impl Past {
    #[inline]
    fn last(&self) -> PackedSpan {
        PackedSpan { rise: self.rises[0], seconds: self.seconds[0] }
    }

    #[inline]
    fn before_last(&self) -> PackedSpan {
        PackedSpan { rise: self.rises[1], seconds: self.seconds[1] }
    }

    #[inline]
    pub(super) fn ends_in_standstill(&self) -> bool {
        self.last().exists() && self.last().rise == 0
    }

    /// Whether the next span may hold heat of an earlier time.
    #[inline]
    pub(super) fn casts_doubt_on(&self, span: PackedSpan) -> bool {
        self.is_crowded_by(span) || self.ends_in_standstill() || self.is_made_up_by(span)
    }

    /// Whether a span crowds in after a silence, with about as much in it as the whole silence had.
    #[inline]
    fn is_crowded_by(&self, span: PackedSpan) -> bool {
        let last = self.last();
        let starts_a_crowd = span.seconds <= last.seconds / 2 && last.is_below(CROWD_PERCENT, span);
        let is_short = i64::from(span.seconds) < QUARTER_HOUR / SECOND;
        let goes_on = self.is_crowded && is_short && !span.is_below(CROWD_PERCENT, last);
        starts_a_crowd || goes_on
    }

    /// Whether the last span fell markedly short, and the next is above the load before that.
    #[inline]
    fn is_made_up_by(&self, span: PackedSpan) -> bool {
        let load = self.before_last();
        self.last().is_below(SHORTFALL_PERCENT, load) && load.is_below(MAKES_UP_PERCENT, span)
    }

    #[inline]
    pub(super) fn remember(&mut self, span: PackedSpan) {
        self.note_any_flicker(span);
        self.is_crowded = self.is_crowded_by(span);
        self.rises = [span.rise, self.rises[0]];
        self.seconds = [span.seconds, self.seconds[0]];
    }

    #[inline]
    fn note_any_flicker(&mut self, span: PackedSpan) {
        if self.before_last().exists()
            && let Some(step) = flicker_step(self.before_last().rise.into(), self.last().rise.into(), span.rise.into())
        {
            // It is the difference of two rises, so it fits.
            let step = step as u32;
            let is_same = step.abs_diff(self.step) <= step / SAME_STEP_WITHIN_ONE_IN;
            self.flickers = if is_same { self.flickers.saturating_add(1) } else { 1 };
            self.step = step;
        }
    }

    /// The register's step. It is zero until one has shown.
    #[inline]
    pub(super) fn step_shown(&self) -> RawAmount {
        if self.flickers >= FEWEST_FLICKERS { i128::from(self.step) << DROPPED_BITS } else { 0 }
    }
}
