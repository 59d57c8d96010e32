//! Adds up spans exactly, up to chosen instants.
//!
//! A span of 30 GJ runs from noon to the midnight after next. At the first midnight, the total has 10 GJ of it.

use crate::math::{RAW_PER_GIGAJOULE, RawAmount, share_of};
use crate::register::Span;
use crate::usage::{Curve, RunningTotal};
use meterflow_model::{Exact, Interval, Time};

/// The curve of what the spans hold.
pub fn curve_of(spans: &[Span], edges: &[Time], raw_per_unit: RawAmount) -> Curve {
    curve_by(spans, edges, raw_per_unit, |span| span.amount)
}

/// The curve of any quantity that spreads evenly over each span.
pub fn curve_by(
    spans: &[Span],
    edges: &[Time],
    raw_per_unit: RawAmount,
    quantity_of: impl Fn(&Span) -> RawAmount,
) -> Curve {
    let mut totals = Vec::with_capacity(edges.len());
    let mut of_ended_spans: RawAmount = 0;
    let mut spans = spans.iter().peekable();
    for &edge in edges {
        while let Some(ended) = spans.next_if(|span| span.interval.to <= edge) {
            of_ended_spans = of_ended_spans.saturating_add(quantity_of(ended));
        }
        totals.push(match spans.peek() {
            Some(cut) if cut.interval.from < edge => {
                let share = share_of(quantity_of(cut), edge - cut.interval.from, cut.length());
                let whole = of_ended_spans.saturating_add(share.rounded_down);
                RunningTotal { whole, remainder: share.remainder, span_length: cut.length() }
            }
            _ => RunningTotal::without_fraction(of_ended_spans),
        });
    }
    Curve::new(totals, raw_per_unit)
}

/// The energy that spans put into an interval.
pub fn gigajoules_in(spans: &[Span], interval: Interval) -> Exact {
    curve_of(spans, &[interval.from, interval.to], RAW_PER_GIGAJOULE).between(0, 1)
}
