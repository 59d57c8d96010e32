//! A quantity summed over spans, known exactly at chosen instants.

use crate::amounts::share;
use crate::spans::Span;
use meterflow_model::{Exact, Time};
use serde::{Deserialize, Serialize};

/// The running total at each day's edge. A span's quantity spreads evenly over its time.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Curve {
    levels: Vec<Level>,
    units_per_one: i128,
}

/// Whole units, and a remainder over a span's length. Summaries store it as a list of three.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
struct Level(i128, i64, i64);

impl Curve {
    pub(crate) fn new(spans: &[Span], edges: &[Time], units_per_one: i128, amount: impl Fn(&Span) -> i128) -> Self {
        let mut levels = Vec::with_capacity(edges.len());
        let mut total = 0i128;
        let mut spans = spans.iter().peekable();
        for &edge in edges {
            while let Some(over) = spans.next_if(|span| span.interval.to <= edge) {
                total = total.saturating_add(amount(over));
            }
            levels.push(match spans.peek().filter(|span| span.interval.from < edge) {
                Some(cut) => {
                    let (part, remainder) = share(amount(cut), edge - cut.interval.from, cut.length());
                    Level(total.saturating_add(part), remainder, cut.length())
                }
                None => Level(total, 0, 1),
            });
        }
        Self { levels, units_per_one }
    }

    /// The quantity between two edges.
    pub fn between(&self, first: usize, last: usize) -> Exact {
        let (Some(from), Some(to)) = (self.levels.get(first), self.levels.get(last)) else { return Exact::ZERO };
        let whole = Exact::ratio(to.whole_units().saturating_sub(from.whole_units()), self.units_per_one);
        if from.is_whole() && to.is_whole() {
            return whole;
        }
        whole + (to.fraction() - from.fraction()) * Exact::ratio(1, self.units_per_one)
    }
}

impl Level {
    fn whole_units(self) -> i128 {
        self.0
    }

    fn is_whole(self) -> bool {
        self.1 == 0
    }

    fn fraction(self) -> Exact {
        Exact::ratio(self.1, self.2)
    }
}
