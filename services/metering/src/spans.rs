//! What tracking makes of a register: measured spans, and the cause of the time between them.

use crate::amounts::{Pace, share};
use crate::cause::{Cause, Suspect};
use meterflow_model::{Interval, Time};
use serde::{Deserialize, Serialize};

/// The time between two accepted values of a register. Its amount spreads evenly over it.
#[derive(Debug, Clone, Copy)]
pub struct Span {
    pub amount: i128,
    pub interval: Interval,
    pub opening_row: u32,
    pub closing_row: u32,
    /// Whether it may show a peak at all, however short it is.
    pub evidence: bool,
}

impl Span {
    #[inline]
    pub fn length(&self) -> i64 {
        self.interval.length()
    }

    #[inline]
    pub fn pace(&self) -> Pace {
        Pace::of(self.amount, self.length())
    }

    pub fn millis_within(&self, interval: Interval) -> i64 {
        self.interval.within(interval).map_or(0, Interval::length)
    }

    /// The part of its amount that lies in an interval, rounded down.
    #[inline]
    pub fn amount_within(&self, interval: Interval) -> i128 {
        let millis = self.millis_within(interval);
        if millis == self.length() { self.amount } else { share(self.amount, millis, self.length()).0 }
    }

    #[inline]
    pub fn is_followed_by(&self, next: &Self) -> bool {
        self.interval.to == next.interval.from
    }
}

/// The positions of those of `spans` that overlap an interval.
pub fn positions_in(spans: &[Span], interval: Interval) -> std::ops::Range<usize> {
    let first = spans.partition_point(|span| span.interval.to <= interval.from);
    first..first + spans[first..].partition_point(|span| span.interval.from < interval.to)
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Unmeasured {
    pub interval: Interval,
    pub cause: Cause,
}

/// Time whose quantity is decided by the readings at its ends, however far away those are.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Run {
    pub interval: Interval,
    /// Whether it is measured. If not, the register has not come back from another scale.
    pub is_closed: bool,
}

#[derive(Default)]
pub struct Spans {
    /// In order of time, and apart; so is `broken`.
    pub measured: Vec<Span>,
    pub broken: Vec<Unmeasured>,
    /// In order of rows.
    pub suspects: Vec<Suspect>,
    pub runs: Vec<Run>,
    /// See [`crate::context`].
    pub landmarks: Vec<Time>,
}

impl Spans {
    pub const NONE: Self = Self {
        measured: Vec::new(),
        broken: Vec::new(),
        suspects: Vec::new(),
        runs: Vec::new(),
        landmarks: Vec::new(),
    };

    pub fn suspect(&mut self, row: u32, cause: Cause) {
        self.suspects.push(Suspect { row: row as usize, cause });
    }

    /// It must come after all that is unmeasured so far.
    pub fn leave_unmeasured(&mut self, interval: Interval, cause: Cause) {
        match self.broken.last_mut() {
            _ if interval.length() <= 0 => {}
            Some(last) if last.interval.to == interval.from && last.cause == cause => last.interval.to = interval.to,
            _ => self.broken.push(Unmeasured { interval, cause }),
        }
    }

    /// All the unmeasured time within `month`, that outside the accepted readings included.
    pub fn unmeasured_within(&self, month: Interval) -> Vec<Unmeasured> {
        let measured_ends = [self.measured.first(), self.measured.last()].into_iter().flatten();
        let broken = self.broken.iter().map(|broken| broken.interval);
        let known = measured_ends.map(|span| span.interval).chain(broken).reduce(Interval::hull);
        let mut all = Vec::new();
        for interval in month.without(known.as_slice()) {
            all.push(Unmeasured { interval, cause: Cause::NoReading });
        }
        for broken in &self.broken {
            if let Some(interval) = broken.interval.within(month) {
                all.push(Unmeasured { interval, cause: broken.cause });
            }
        }
        all.sort_by_key(|unmeasured| unmeasured.interval);
        all
    }

    pub fn overlapping(&self, interval: Interval) -> &[Span] {
        &self.measured[positions_in(&self.measured, interval)]
    }

    /// The spans of an interval, if they cover all of it.
    pub fn covering(&self, interval: Interval) -> Option<&[Span]> {
        let spans = self.overlapping(interval);
        let covered: i64 = spans.iter().map(|span| span.millis_within(interval)).sum();
        (covered == interval.length()).then_some(spans)
    }
}
