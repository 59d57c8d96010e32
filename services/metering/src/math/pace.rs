//! How fast a register rises: a power or a flow.

use super::amount::{Millis, RawAmount};
use meterflow_model::Fixed;
use meterflow_model::time::{DAY, HOUR, SECOND};

/// A kilowatt gives 100 kJ, which energy is counted in, in 100 seconds.
const HUNDRED_KJ_AT_ONE_KW: Millis = 100 * SECOND;

/// A raw amount for each millisecond, never negative. It is rounded, so it decides verdicts and is never billed.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Pace(RawAmount);

impl Pace {
    pub const ZERO: Self = Self(0);
    /// Over 400 GW. Up to here, a pace can be multiplied by any time and percentage with no check for overflow.
    const HIGHEST: RawAmount = 1 << 72;

    /// A negative amount has the pace zero, and no time at all counts as a millisecond.
    #[inline]
    pub fn of(amount: RawAmount, time: Millis) -> Self {
        Self((amount / i128::from(time.max(1))).clamp(0, Self::HIGHEST))
    }

    pub fn of_kilowatts(power: Fixed) -> Self {
        Self::rounded_up(power.0, HUNDRED_KJ_AT_ONE_KW)
    }

    pub fn of_cubic_metres_a_day(flow: Fixed) -> Self {
        Self::rounded_up(flow.0, DAY)
    }

    pub fn of_cubic_metres_an_hour(flow: Fixed) -> Self {
        Self::rounded_up(flow.0, HOUR)
    }

    /// A limit is rounded up, so that a rise at exactly the limit is within it.
    fn rounded_up(amount: RawAmount, time: Millis) -> Self {
        Self::of(amount.saturating_add(i128::from(time - 1)), time)
    }

    /// It is zero if there are none.
    pub fn mean(paces: impl ExactSizeIterator<Item = Self>) -> Self {
        let count = paces.len().max(1) as i128;
        let sum: RawAmount = paces.map(|pace| pace.0).sum();
        Self(sum / count)
    }

    /// It is zero if there are none.
    pub fn median(paces: impl Iterator<Item = Self>) -> Self {
        let mut paces: Vec<Self> = paces.collect();
        if paces.is_empty() {
            return Self::ZERO;
        }
        let middle = paces.len() / 2;
        let (_, median, _) = paces.select_nth_unstable(middle);
        *median
    }

    /// What flows at this pace in so long.
    #[inline]
    pub fn over(self, time: Millis) -> RawAmount {
        self.0 * i128::from(time)
    }

    #[inline]
    pub fn per_millisecond(self) -> RawAmount {
        self.0
    }

    #[inline]
    pub fn is_moving(self) -> bool {
        self.0 > 0
    }

    /// So many percent of this pace.
    pub fn percent(self, percent: i128) -> Self {
        Self((self.0 * percent / 100).min(Self::HIGHEST))
    }

    /// Whether it is below so many percent of another.
    #[inline]
    pub fn is_below(self, percent: i128, other: Self) -> bool {
        self.0 * 100 < other.0 * percent
    }

    /// Whether it is above so many percent of another.
    #[inline]
    pub fn is_above(self, percent: i128, other: Self) -> bool {
        self.0 * 100 > other.0 * percent
    }

    /// Whether they differ by at most so many percent of the larger.
    #[inline]
    pub fn agrees(self, tolerance_percent: i128, other: Self) -> bool {
        !self.distance(other).is_above(tolerance_percent, self.max(other))
    }

    #[inline]
    pub fn distance(self, other: Self) -> Self {
        Self((self.0 - other.0).abs())
    }
}
