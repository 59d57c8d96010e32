//! The windows on the clock that short measured spans cover wholly, and those that the meter itself registered.
//!
//! Readings at 8:05, 8:20 and 8:35 cover one quarter-hour. That from 8:15 gets a third of the first span, and two
//! thirds of the second.

use super::tracked::TrackedChannel;
use crate::input::Row;
use crate::math::{Millis, RawAmount, quarter_hour_at};
use crate::register::{Track, longest_evidence};
use crate::screen::sensor_value;
use crate::usage::Cause;
use meterflow_model::time::QUARTER_HOUR;
use meterflow_model::{Field, Interval, Time};
use std::collections::BTreeMap;

#[derive(Debug, Clone, Copy)]
pub struct ClockWindow {
    pub start: Time,
    /// Rounded down, which is good enough to rank by. A peak is worked out again exactly.
    pub amount: RawAmount,
    pub source: Source,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Source {
    /// It is worked out from the energy register.
    Register,
    /// It is the `quarter_max_kw` of a reading.
    OwnMaximum { row: u32 },
}

impl ClockWindow {
    fn empty(start: Time) -> Self {
        Self { start, amount: 0, source: Source::Register }
    }
}

/// The month's windows of a length, in order of time. The meter's own maxima override computed quarter-hours.
pub fn clock_windows(tracked: &TrackedChannel<'_>, month: Interval, length: Millis) -> Vec<ClockWindow> {
    let mut windows = covered_windows(tracked.energy(), month, length);
    if length != QUARTER_HOUR {
        return windows;
    }
    let maxima = own_maxima(tracked, month);
    if !maxima.is_empty() {
        windows.retain(|window| !maxima.contains_key(&window.start));
        windows.extend(maxima.into_values());
        windows.sort_by_key(|window| window.start);
    }
    windows
}

fn covered_windows(energy: &Track, month: Interval, length: Millis) -> Vec<ClockWindow> {
    let spans = energy.overlapping(month);
    let mut windows = Vec::with_capacity(spans.len());
    let mut open = ClockWindow::empty(month.from);
    let mut covered_to = month.from;
    for span in spans.iter().filter(|span| span.can_prove_peak && span.length() <= longest_evidence(length)) {
        if span.interval.from > covered_to {
            // The open window has a hole. The next that can be covered starts in this span or after it.
            let windows_passed = (span.interval.from - month.from + length - 1) / length;
            open = ClockWindow::empty(month.from + windows_passed * length);
            covered_to = open.start;
        }
        while covered_to < span.interval.to && open.start < month.to {
            let end = open.start + length;
            open.amount = open.amount.saturating_add(span.amount_within(Interval::new(open.start, end)));
            covered_to = span.interval.to.min(end);
            if covered_to == end {
                windows.push(open);
                open = ClockWindow::empty(end);
            }
        }
    }
    windows
}

/// By their starts. Of two readings that give the same quarter-hour, the later holds.
fn own_maxima(tracked: &TrackedChannel<'_>, month: Interval) -> BTreeMap<Time, ClockWindow> {
    let outages = Outages::of(tracked);
    let mut maxima = BTreeMap::new();
    for (index, row) in tracked.trusted_rows(Field::QuarterMax) {
        if let Some(quarter) = quarter_of_maximum(row)
            && let Some(kw) = sensor_value(row, Field::QuarterMax, tracked.setup.limits_at(quarter.from))
            && month.contains(quarter.from)
            && !outages.spoil(quarter, row.time)
        {
            let source = Source::OwnMaximum { row: index as u32 };
            maxima.insert(quarter.from, ClockWindow { start: quarter.from, amount: quarter_hour_at(kw), source });
        }
    }
    maxima
}

/// The quarter-hour that `quarter_max_time` ends or falls in. A reading cannot know of one that is yet to begin.
fn quarter_of_maximum(row: &Row) -> Option<Interval> {
    let time = row.quarter_max_time.filter(|time| *time < row.time + QUARTER_HOUR)?;
    let start = (time - 1).floor(QUARTER_HOUR);
    Some(Interval::new(start, start + QUARTER_HOUR))
}

/// The times in which a meter's own maxima cannot be trusted.
struct Outages {
    faults: Vec<Interval>,
    /// In order of time, and apart.
    errors: Vec<Interval>,
}

impl Outages {
    fn of(tracked: &TrackedChannel<'_>) -> Self {
        let errors = tracked.energy().breaks.iter().filter(|unmeasured| unmeasured.cause == Cause::ErrorStatus);
        Self { faults: tracked.setup.faults_of(tracked.name()), errors: errors.map(|error| error.interval).collect() }
    }

    /// Whether one touches a quarter-hour, or holds the reading that reported it.
    fn spoil(&self, quarter: Interval, read_at: Time) -> bool {
        // Only the first error that ends after a time can touch what begins then.
        let error_from = |time: Time| self.errors.get(self.errors.partition_point(|error| error.to <= time));
        let mut candidates = self.faults.iter().chain(error_from(quarter.from)).chain(error_from(read_at - 1));
        candidates.any(|outage| outage.overlaps(quarter) || (outage.from < read_at && read_at < outage.to))
    }
}
