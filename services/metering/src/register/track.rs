//! What tracking makes of a register: measured spans, and the cause of the time between them.

use super::span::{Span, positions_in};
use super::value::RegisterValue;
use crate::math::{Millis, pairs};
use crate::usage::{Cause, Unmeasured};
use meterflow_model::{Interval, Time};
use serde::{Deserialize, Serialize};
use std::ops::Range;

/// From its first accepted value to its last, each instant lies either in one measured span or in one break.
#[derive(Default)]
pub struct Track {
    /// In order of time.
    pub spans: Vec<Span>,
    /// The unmeasured time between accepted values, in order of time.
    pub breaks: Vec<Unmeasured>,
    /// In order of rows.
    pub suspects: Vec<Suspect>,
    pub runs: Vec<FaultRun>,
    /// See [`crate::neighbourhood`].
    pub landmarks: Vec<Time>,
}

/// A row whose value is not accepted, at which the track breaks, or that is worth a look.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Suspect {
    pub row: usize,
    pub cause: Cause,
}

/// Time in which a register was stalled, misread or on another scale. The readings at its ends decide its quantity,
/// however far away those are.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct FaultRun {
    pub interval: Interval,
    /// Whether it is measured. If not, the register has not come back from another scale.
    pub is_closed: bool,
}

impl Track {
    pub const EMPTY: Self =
        Self { spans: Vec::new(), breaks: Vec::new(), suspects: Vec::new(), runs: Vec::new(), landmarks: Vec::new() };

    pub fn flag(&mut self, row: u32, cause: Cause) {
        self.suspects.push(Suspect { row: row as usize, cause });
    }

    pub fn flag_values(&mut self, values: &[RegisterValue], cause: Cause) {
        for value in values {
            self.flag(value.row, cause);
        }
    }

    /// Flags the reading that ends each span.
    pub fn flag_spans(&mut self, spans: &[Span], cause: Cause) {
        for span in spans {
            self.flag(span.closing_row, cause);
        }
    }

    /// The suspects among the rows at some positions.
    pub fn suspects_in(&self, rows: Range<usize>) -> &[Suspect] {
        let later = &self.suspects[self.suspects.partition_point(|suspect| suspect.row < rows.start)..];
        &later[..later.partition_point(|suspect| suspect.row < rows.end)]
    }

    /// Notes a run that is measured from the values at its two ends.
    pub fn add_closed_run(&mut self, before: &RegisterValue, after: &RegisterValue) {
        self.runs.push(FaultRun { interval: Interval::new(before.time, after.time), is_closed: true });
    }

    /// It must come after all breaks so far.
    pub fn add_break(&mut self, interval: Interval, cause: Cause) {
        if interval.length() == 0 {
            return;
        }
        match self.breaks.last_mut() {
            Some(last) if last.interval.to == interval.from && last.cause == cause => last.interval.to = interval.to,
            _ => self.breaks.push(Unmeasured { interval, cause }),
        }
    }

    /// The cause of the break that holds an instant.
    pub fn break_at(&self, time: Time) -> Option<Cause> {
        let ended = self.breaks.partition_point(|unmeasured| unmeasured.interval.to <= time);
        let next = self.breaks.get(ended)?;
        next.interval.contains(time).then_some(next.cause)
    }

    /// From the first accepted value to the last.
    fn extent(&self) -> Option<Interval> {
        let outer_spans = [self.spans.first(), self.spans.last()].into_iter().flatten().map(|span| span.interval);
        let breaks = self.breaks.iter().map(|unmeasured| unmeasured.interval);
        outer_spans.chain(breaks).reduce(Interval::hull)
    }

    /// All the unmeasured time within `month`, that outside the accepted readings included. In order of time.
    pub fn unmeasured_within(&self, month: Interval) -> Vec<Unmeasured> {
        let mut all = Vec::new();
        for interval in month.without(self.extent().as_slice()) {
            all.push(Unmeasured { interval, cause: Cause::NoReading });
        }
        for unmeasured in &self.breaks {
            if let Some(interval) = unmeasured.interval.within(month) {
                all.push(Unmeasured { interval, cause: unmeasured.cause });
            }
        }
        all.sort_by_key(|unmeasured| unmeasured.interval);
        all
    }

    /// The span that ends where the one at a position starts.
    pub fn span_before(&self, at: usize) -> Option<&Span> {
        self.spans[..at].last().filter(|before| before.is_followed_by(&self.spans[at]))
    }

    /// The span that starts where the one at a position ends.
    pub fn span_after(&self, at: usize) -> Option<&Span> {
        self.spans.get(at + 1).filter(|after| self.spans[at].is_followed_by(after))
    }

    /// The spans before the one at a position, nearest first, up to a break.
    pub fn spans_before(&self, at: usize) -> impl Iterator<Item = &Span> {
        (0..=at).rev().map_while(|later| self.span_before(later))
    }

    /// The spans after the one at a position, up to a break.
    pub fn spans_after(&self, at: usize) -> impl Iterator<Item = &Span> {
        (at..self.spans.len()).map_while(|earlier| self.span_after(earlier))
    }

    pub fn overlapping(&self, interval: Interval) -> &[Span] {
        &self.spans[positions_in(&self.spans, interval)]
    }

    /// The spans of an interval, if they cover all of it.
    pub fn covering(&self, interval: Interval) -> Option<&[Span]> {
        let spans = self.overlapping(interval);
        let covered: Millis = spans.iter().map(|span| span.time_within(interval)).sum();
        (covered == interval.length()).then_some(spans)
    }

    /// What the later stages rely on, whatever the readings were.
    pub fn debug_assert_invariants(&self) {
        debug_assert!(self.spans.iter().all(|span| span.amount >= 0), "a span's amount is negative");
        debug_assert!(self.spans.iter().all(|span| span.length() > 0), "a span has no time");
        debug_assert!(self.spans.is_sorted_by_key(|span| span.interval), "spans are out of order");
        debug_assert!(self.breaks.is_sorted_by_key(|unmeasured| unmeasured.interval), "breaks are out of order");
        debug_assert!(self.suspects.is_sorted(), "suspects are out of order");
        debug_assert!(self.is_seamless(), "some time is counted twice, or is neither measured nor unmeasured");
    }

    fn is_seamless(&self) -> bool {
        let spans = self.spans.iter().map(|span| span.interval);
        let breaks = self.breaks.iter().map(|unmeasured| unmeasured.interval);
        let mut all: Vec<Interval> = spans.chain(breaks).collect();
        all.sort();
        pairs(&all).all(|(earlier, later)| earlier.to == later.from)
    }
}
