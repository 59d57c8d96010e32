//! A leg: the values in a row that come from one meter, on one scale.

use crate::math::{Pace, pairs};
use crate::register::{RegisterValue, Track};
use crate::usage::Cause;
use meterflow_model::time::DAY;

/// A pace is taken over a day, since loads have a daily rhythm. It takes at least so many spans if those are long,
const FEWEST_SPANS_OF_A_PACE: usize = 3;
/// and at most so many if they are short.
const MOST_SPANS_OF_A_PACE: usize = 100;

pub struct Leg {
    /// In order of time.
    pub values: Vec<RegisterValue>,
    /// Why the time since the leg before it is not measured. The first leg has none.
    pub break_before: Option<Cause>,
}

/// Removes the values at the positions that are marked, and flags their rows.
pub fn remove_off_track(values: &mut Vec<RegisterValue>, is_off_track: &[bool], track: &mut Track) {
    debug_assert_eq!(values.len(), is_off_track.len());
    let mut marks = is_off_track.iter();
    values.retain(|value| {
        let is_marked = marks.next() == Some(&true);
        if is_marked {
            track.flag(value.row, Cause::OffTrack);
        }
        !is_marked
    });
}

/// The mean pace at the start of some values, up to their first fall. It is `None` if they have no span.
pub fn opening_pace(values: &[RegisterValue]) -> Option<Pace> {
    let first = values.first()?;
    let mut end = None;
    for (count, (from, to)) in pairs(values).take(MOST_SPANS_OF_A_PACE).enumerate() {
        let has_enough = count >= FEWEST_SPANS_OF_A_PACE && first.time_to(from) >= DAY;
        if has_enough || to.level < from.level {
            break;
        }
        end = Some(to);
    }
    Some(first.pace_to(end?))
}

/// The mean pace at the end of some values, since their last fall. It is `None` if they have no span.
pub fn closing_pace(values: &[RegisterValue]) -> Option<Pace> {
    let last = values.last()?;
    let mut start = None;
    for (count, (from, to)) in pairs(values).rev().take(MOST_SPANS_OF_A_PACE).enumerate() {
        let has_enough = count >= FEWEST_SPANS_OF_A_PACE && to.time_to(last) >= DAY;
        if has_enough || to.level < from.level {
            break;
        }
        start = Some(from);
    }
    Some(start?.pace_to(last))
}
