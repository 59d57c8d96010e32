//! The time between two accepted values of a register.
//!
//! Its amount is taken to have flowed evenly: of 30 GJ in 36 hours, the first 12 hours get 10.

use crate::math::{Millis, Pace, RawAmount, share_of, total};
use meterflow_model::Interval;
use std::ops::Range;

#[derive(Debug, Clone, Copy)]
pub struct Span {
    /// Never negative.
    pub amount: RawAmount,
    /// Never empty.
    pub interval: Interval,
    /// The positions in the series of the readings at its ends.
    pub opening_row: u32,
    pub closing_row: u32,
    /// The first span after a reset cannot, however short it is.
    pub can_prove_peak: bool,
}

impl Span {
    #[inline]
    pub fn length(&self) -> Millis {
        self.interval.length()
    }

    #[inline]
    pub fn pace(&self) -> Pace {
        Pace::of(self.amount, self.length())
    }

    pub fn time_within(&self, interval: Interval) -> Millis {
        self.interval.within(interval).map_or(0, Interval::length)
    }

    /// The part of its amount that lies in an interval, rounded down.
    #[inline]
    pub fn amount_within(&self, interval: Interval) -> RawAmount {
        let time = self.time_within(interval);
        // For speed: most spans lie wholly inside, and need no division.
        if time == self.length() {
            return self.amount;
        }
        share_of(self.amount, time, self.length()).rounded_down
    }

    /// Whether no unmeasured time lies between the two.
    #[inline]
    pub fn is_followed_by(&self, next: &Self) -> bool {
        self.interval.to == next.interval.from
    }
}

/// A long span does not show when its amount flowed. So a window is evidence only if none of its spans is longer than
/// 4/3 of it: 20 minutes for a quarter-hour.
pub const fn longest_evidence(window: Millis) -> Millis {
    window / 3 * 4
}

/// The positions of those of `spans` that overlap an interval.
pub fn positions_in(spans: &[Span], interval: Interval) -> Range<usize> {
    let first = spans.partition_point(|span| span.interval.to <= interval.from);
    let count = spans[first..].partition_point(|span| span.interval.from < interval.to);
    first..first + count
}

/// From the start of the first span to the end of the last. There must be one.
#[inline]
pub fn interval_of(spans: &[Span]) -> Interval {
    Interval::new(spans[0].interval.from, spans[spans.len() - 1].interval.to)
}

#[inline]
pub fn amount_of(spans: &[Span]) -> RawAmount {
    total(spans.iter().map(|span| span.amount))
}

/// The part of their amounts that lies in an interval.
pub fn amount_within(spans: &[Span], interval: Interval) -> RawAmount {
    total(spans.iter().map(|span| span.amount_within(interval)))
}
