//! The windows on the clock that short measured spans cover wholly, and those that the meter itself registered.

use super::tracked::Tracked;
use crate::amounts::QUARTER_UNITS_PER_KW;
use crate::proof::longest_evidence;
use crate::screen::sensor;
use crate::spans::Spans;
use crate::{Cause, Row};
use meterflow_model::time::QUARTER_HOUR;
use meterflow_model::{Field, Interval, Time};
use std::collections::BTreeMap;

#[derive(Debug, Clone, Copy)]
pub struct ClockWindow {
    /// Rounded down, which is good enough to rank by. A peak is worked out again exactly.
    pub units: i128,
    pub start: Time,
    /// The row in which the meter itself registered it.
    pub registered_in: Option<u32>,
}

/// In order of time.
pub fn covered(energy: &Spans, month: Interval, length: i64) -> Vec<ClockWindow> {
    let spans = energy.overlapping(month);
    let mut windows = Vec::with_capacity(spans.len());
    let mut open = ClockWindow { units: 0, start: month.from, registered_in: None };
    let mut covered_to = month.from;
    for span in spans.iter().filter(|span| span.evidence && span.length() <= longest_evidence(length)) {
        if span.interval.from > covered_to {
            // A hole: begin again with the next window that starts in or after this span.
            let start = month.from + Time(span.interval.from - month.from + length - 1).floor(length).0;
            open = ClockWindow { units: 0, start, registered_in: None };
            covered_to = start;
        }
        while covered_to < span.interval.to && open.start < month.to {
            let end = open.start + length;
            open.units = open.units.saturating_add(span.amount_within(Interval::new(open.start, end)));
            covered_to = span.interval.to.min(end);
            if covered_to == end {
                windows.push(open);
                open = ClockWindow { units: 0, start: end, registered_in: None };
            }
        }
    }
    windows
}

/// The quarter-hours, with the meter's own maxima standing over computed ones.
pub fn quarters(tracked: &Tracked<'_>, energy: &Spans, month: Interval) -> Vec<ClockWindow> {
    let registered = registered(tracked, energy, month);
    let mut windows = covered(energy, month, QUARTER_HOUR);
    if !registered.is_empty() {
        windows.retain(|window| !registered.contains_key(&window.start));
        windows.extend(registered.into_values());
        windows.sort_by_key(|window| window.start);
    }
    windows
}

/// The rows that have a field and are not distrusted, with their positions.
pub fn trusted_rows<'a>(tracked: &'a Tracked<'_>, field: Field) -> impl Iterator<Item = (usize, &'a Row)> {
    let rows = if tracked.screened.has(field) { &tracked.screened.series.rows[..] } else { &[] };
    rows.iter().enumerate().filter(move |(index, row)| row.get(field).is_some() && !tracked.distrusted[*index])
}

fn registered(tracked: &Tracked<'_>, energy: &Spans, month: Interval) -> BTreeMap<Time, ClockWindow> {
    let faults = tracked.setup.faults_of(tracked.screened.channel);
    let errors = energy.broken.iter().filter(|broken| broken.cause == Cause::ErrorStatus);
    let errors: Vec<Interval> = errors.map(|broken| broken.interval).collect();
    // The errors are in order, so only the first that ends after a time can touch what begins then.
    let error_from = |time: Time| errors.get(errors.partition_point(|error| error.to <= time));
    let mut maxima = BTreeMap::new();
    for (index, row) in trusted_rows(tracked, Field::QuarterMax) {
        let Some(time) = row.quarter_max_time.filter(|time| *time < row.time + QUARTER_HOUR) else { continue };
        let start = (time - 1).floor(QUARTER_HOUR);
        let Some(kw) = sensor(row, Field::QuarterMax, tracked.setup.limits_at(start)) else { continue };
        let quarter = Interval::new(start, start + QUARTER_HOUR);
        let spoils = |fault: &Interval| fault.overlaps(quarter) || (fault.from < row.time && fault.contains(row.time));
        let mut faults_and_errors = faults.iter().chain(error_from(start)).chain(error_from(row.time - 1));
        if month.contains(start) && !faults_and_errors.any(spoils) {
            let window = ClockWindow { units: kw.0 * QUARTER_UNITS_PER_KW, start, registered_in: Some(index as u32) };
            maxima.insert(start, window);
        }
    }
    maxima
}
