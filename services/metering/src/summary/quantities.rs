//! Summarises one register: how much it measured on each day, what it left unmeasured, and the values that show it.

use super::curves::curve_of;
use super::days::MonthDays;
use crate::math::{pairs, raw_per_unit, unit_factor};
use crate::register::{Span, Track, longest_evidence};
use crate::screen::ScreenedChannel;
use crate::usage::{CitedValue, RegisterUsage};
use meterflow_model::time::DAY;
use meterflow_model::{Exact, Field, Fixed, Interval, Time};

/// All but its mass, and the verdicts on its days.
pub fn summarise_register(
    channel: &ScreenedChannel<'_>,
    field: Field,
    track: &Track,
    days: &MonthDays<'_>,
) -> RegisterUsage {
    let spans = track.overlapping(days.whole);
    let unmeasured = track.unmeasured_within(days.whole);
    debug_assert!(pairs(&unmeasured).all(|(one, next)| one.interval.to <= next.interval.from), "substitutes overlap");

    let mut interpolated = Vec::new();
    let mut coarse = Vec::new();
    for span in spans {
        if span.length() > days.setup.limits_at(span.interval.from).gap_after() {
            interpolated.push(span.interval);
        }
        if span.length() > longest_evidence(DAY) {
            coarse.push(span.interval);
        }
    }
    let ends_of_unmeasured = unmeasured.iter().flat_map(|time| [time.interval.from, time.interval.to]);
    let cited_times = days.edges.iter().copied().chain(ends_of_unmeasured);
    RegisterUsage {
        curve: curve_of(spans, &days.edges, raw_per_unit(field)),
        marks: values_around(cited_times, channel, field, track),
        step: last_digit(spans, channel, field),
        interpolated,
        coarse,
        unmeasured,
        days: Vec::new(),
        mass: None,
    }
}

/// The values at the ends of the spans that touch these times.
fn values_around(
    times: impl Iterator<Item = Time>,
    channel: &ScreenedChannel<'_>,
    field: Field,
    track: &Track,
) -> Vec<CitedValue> {
    let touching = times.flat_map(|time| track.overlapping(Interval::new(time - 1, time + 1)));
    let mut rows: Vec<u32> = touching.flat_map(|span| [span.opening_row, span.closing_row]).collect();
    rows.sort_unstable();
    rows.dedup();
    rows.into_iter().map(|row| CitedValue::of(channel.row(row), field)).collect()
}

/// The finest digit that any of the spans' values uses, in GJ or m³. 52.4 and 52.43 MWh give 0.036 GJ.
fn last_digit(spans: &[Span], channel: &ScreenedChannel<'_>, field: Field) -> Exact {
    let mut unused_decimals = Fixed::DECIMALS;
    for value in spans.iter().filter_map(|span| channel.row(span.closing_row).get(field)) {
        // For speed: most values use no more decimals than those before, which one multiplication shows.
        if value.short_digits(unused_decimals).is_none() {
            let (_, zero_decimals) = value.significant();
            unused_decimals = unused_decimals.min(zero_decimals);
        }
    }
    let factor = spans.last().map_or(1, |span| unit_factor(channel.row(span.closing_row), field));
    Exact::ratio(10i128.pow(unused_decimals) * i128::from(factor), raw_per_unit(field))
}
