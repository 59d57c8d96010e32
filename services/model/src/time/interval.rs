//! The time between two instants.

use super::instant::Time;
use serde::{Deserialize, Serialize};

/// `from` is included and `to` is not. It is stored as a pair of milliseconds.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(from = "(i64, i64)", into = "(i64, i64)")]
pub struct Interval {
    pub from: Time,
    pub to: Time,
}

impl Interval {
    pub const ALWAYS: Self = Self { from: Time::MIN, to: Time::MAX };

    pub fn new(from: Time, to: Time) -> Self {
        Self { from, to }
    }

    /// The one millisecond at `time`.
    pub fn instant(time: Time) -> Self {
        Self::new(time, time + 1)
    }

    /// In milliseconds. It is 0 unless `to` is after `from`.
    pub fn length(self) -> i64 {
        (self.to - self.from).max(0)
    }

    pub fn contains(self, time: Time) -> bool {
        self.from <= time && time < self.to
    }

    pub fn overlaps(self, other: Self) -> bool {
        self.from < other.to && other.from < self.to
    }

    /// The part that lies within `other`, if there is one.
    pub fn within(self, other: Self) -> Option<Self> {
        let from = self.from.max(other.from);
        let to = self.to.min(other.to);
        if from < to { Some(Self { from, to }) } else { None }
    }

    /// The shortest interval that holds both.
    pub fn hull(self, other: Self) -> Self {
        Self::new(self.from.min(other.from), self.to.max(other.to))
    }

    /// What is left when `others` are cut out.
    pub fn without(self, others: &[Self]) -> Vec<Self> {
        let mut parts = vec![self];
        for cut in others {
            let before = Self::new(Time::MIN, cut.from);
            let after = Self::new(cut.to, Time::MAX);
            parts = parts.iter().flat_map(|part| [part.within(before), part.within(after)]).flatten().collect();
        }
        parts
    }
}

impl From<(i64, i64)> for Interval {
    fn from((from, to): (i64, i64)) -> Self {
        Self::new(Time(from), Time(to))
    }
}

impl From<Interval> for (i64, i64) {
    fn from(interval: Interval) -> Self {
        (interval.from.0, interval.to.0)
    }
}
