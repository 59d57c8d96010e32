//! A window that may hold a part of a jump, because the register was off its track in it or near it.
//!
//! A misread digit adds 5 GJ, and tracking removes the values that have it. But the first of them had only a part of
//! that error, and stayed. The span into it shows 450 kW amid a steady 300, and is in doubt.

use super::window::Window;
use crate::math::{Millis, Pace};
use crate::register::{Span, Suspect, Track};
use crate::screen::ScreenedChannel;
use crate::usage::Cause;
use meterflow_model::time::DAY;
use meterflow_model::{Interval, Time};

/// A window is off the track if this share of its time is. A day is not spoilt by one stray quarter-hour, since the
/// readings on both sides of that lie within it.
const OFF_TRACK_PERCENT: i64 = 10;
/// Beside a jump, a span at this share of its neighbours' pace may hold a part of it.
const BESIDE_JUMP_PERCENT: i128 = 110;

/// Further from a jump, but within this time of it,
const REACH: Millis = DAY;
/// a window is suspect at this share of the capacity.
const FAR_ABOVE_CAPACITY_PERCENT: i128 = 200;
/// It is a remnant of that jump at this share of the median pace
const REMNANT_PERCENT: i128 = 250;
/// of its own spans and so many on each side.
const SPANS_AROUND: usize = 4;

/// `capacity` is zero where none is contracted.
pub fn explains(window: &Window<'_>, channel: &ScreenedChannel<'_>, capacity: Pace) -> bool {
    bridges_removed_values(window)
        || window.positions().any(|at| holds_part_of_a_jump(window, at))
        || is_remnant(window, channel, capacity)
        || races_since_a_break(window, capacity)
}

fn bridges_removed_values(window: &Window<'_>) -> bool {
    let is_bridge = |span: &&Span| passes_over(window.track, span, &[Cause::OffTrack, Cause::Zero]);
    let bridged: Millis = window.spans().iter().filter(is_bridge).map(|span| span.time_within(window.interval)).sum();
    bridged * 100 >= window.interval.length() * OFF_TRACK_PERCENT
}

/// The value at the edge of a run may be off the track too, by too little to fall or to leap.
fn holds_part_of_a_jump(window: &Window<'_>, at: usize) -> bool {
    let track = window.track;
    if track.suspects.is_empty() {
        return false;
    }
    let span = &track.spans[at];
    let before = track.span_before(at);
    let after = track.span_after(at);
    let is_jump = |neighbour: Option<&Span>, just_outside: Time| match neighbour {
        Some(neighbour) => passes_over(track, neighbour, &[Cause::OffTrack]),
        None => has_jumped_for_good_at(track, just_outside),
    };
    if !is_jump(before, span.interval.from - 1) && !is_jump(after, span.interval.to) {
        return false;
    }
    let usual = [before, after].into_iter().flatten().map(Span::pace).max().unwrap_or(Pace::ZERO);
    let surplus = span.amount_within(window.interval) - usual.over(span.time_within(window.interval));
    span.pace().is_above(BESIDE_JUMP_PERCENT, usual) && window.is_raised_by(surplus)
}

/// Two faults can overlap, so that no jump undoes another. What remains is a window at several times the load around
/// it, near a place where the register was off its track or the clock was set back.
fn is_remnant(window: &Window<'_>, channel: &ScreenedChannel<'_>, capacity: Pace) -> bool {
    if !window.pace().is_above(FAR_ABOVE_CAPACITY_PERCENT, capacity) {
        return false;
    }
    let nearby = channel.positions_in(Interval::new(window.interval.from - REACH, window.interval.to + REACH));
    let left_its_track = window.track.suspects_in(nearby.clone()).iter().any(has_left_the_track);
    if !left_its_track && !channel.rows()[nearby].iter().any(|row| row.contested) {
        return false;
    }
    let usual = Pace::median(window.spans_with_neighbours(SPANS_AROUND).iter().map(Span::pace));
    window.pace().is_above(REMNANT_PERCENT, usual)
}

fn has_left_the_track(suspect: &Suspect) -> bool {
    matches!(suspect.cause, Cause::OffTrack | Cause::Fell | Cause::Leapt | Cause::OtherScale | Cause::SecondMeter)
}

/// Nonsense can hide a change of scale. What is left is a register that has run far above the capacity ever since its
/// track broke, within the last day.
fn races_since_a_break(window: &Window<'_>, capacity: Pace) -> bool {
    let races = |pace: Pace| pace.is_above(FAR_ABOVE_CAPACITY_PERCENT, capacity);
    if capacity == Pace::ZERO || !races(window.pace()) {
        return false;
    }
    let backwards = window.track.spans[..=window.positions().start].iter().rev();
    let recent = backwards.take_while(|span| span.interval.from >= window.interval.from - REACH);
    let mut racing = recent.take_while(|span| races(span.pace()));
    racing.any(|span| has_jumped_for_good_at(window.track, span.interval.from - 1))
}

fn has_jumped_for_good_at(track: &Track, time: Time) -> bool {
    matches!(track.break_at(time), Some(Cause::Fell | Cause::Leapt | Cause::OtherScale))
}

/// Whether a span passes over readings that were set aside for one of these causes.
fn passes_over(track: &Track, span: &Span, causes: &[Cause]) -> bool {
    let rows_between = span.opening_row as usize + 1..span.closing_row as usize;
    track.suspects_in(rows_between).iter().any(|suspect| causes.contains(&suspect.cause))
}
