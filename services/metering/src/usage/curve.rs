//! A quantity that is known exactly between any two edges of a month's days.

use crate::math::{Millis, RawAmount};
use meterflow_model::Exact;
use serde::{Deserialize, Serialize};

/// The running total of a quantity at each edge.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Curve {
    #[serde(rename = "levels")]
    totals: Vec<RunningTotal>,
    /// What the totals are divided by, to give GJ, m³ or whatever else the curve counts.
    #[serde(rename = "units_per_one")]
    raw_per_unit: RawAmount,
}

/// `whole` + `remainder` / `span_length`. An edge that cuts a span can leave such a fraction of a raw amount.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(from = "StoredTotal", into = "StoredTotal")]
pub struct RunningTotal {
    pub whole: RawAmount,
    pub remainder: i64,
    pub span_length: Millis,
}

impl Curve {
    pub(crate) fn new(totals: Vec<RunningTotal>, raw_per_unit: RawAmount) -> Self {
        debug_assert!(totals.is_sorted_by_key(|total| total.whole), "no day has a negative quantity");
        Self { totals, raw_per_unit }
    }

    /// The quantity between the edges at two positions. It is zero if the curve lacks either of them.
    pub fn between(&self, first: usize, last: usize) -> Exact {
        let (Some(from), Some(to)) = (self.totals.get(first), self.totals.get(last)) else { return Exact::ZERO };
        let whole = Exact::ratio(to.whole.saturating_sub(from.whole), self.raw_per_unit);
        if from.remainder == 0 && to.remainder == 0 {
            return whole;
        }
        whole + (to.fraction() - from.fraction()) * Exact::ratio(1, self.raw_per_unit)
    }
}

impl RunningTotal {
    pub fn without_fraction(whole: RawAmount) -> Self {
        Self { whole, remainder: 0, span_length: 1 }
    }

    fn fraction(self) -> Exact {
        Exact::ratio(self.remainder, self.span_length)
    }
}

/// A summary stores each total as a list of three numbers.
type StoredTotal = (RawAmount, i64, Millis);

impl From<StoredTotal> for RunningTotal {
    fn from((whole, remainder, span_length): StoredTotal) -> Self {
        Self { whole, remainder, span_length }
    }
}

impl From<RunningTotal> for StoredTotal {
    fn from(total: RunningTotal) -> Self {
        (total.whole, total.remainder, total.span_length)
    }
}
