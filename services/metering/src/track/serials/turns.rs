//! Finds where two meters are heard at once, and not one after the other.
//!
//! Serials that go A, B, A, B take turns, so both meters are sending. A, B, A is a meter that was lent, or one wrong
//! serial.

use crate::math::Millis;
use crate::register::RegisterValue;
use crate::usage::Cause;
use meterflow_model::time::DAY;
use std::ops::Range;

/// Meters are heard at once if one is heard again within so many turns of others,
const MOST_TURNS_BETWEEN: usize = 4;
/// and they take at least so many turns in all.
const FEWEST_TURNS: usize = 4;

/// A meter was really away if it is silent for longer than this,
const LONGEST_SILENCE: Millis = 2 * DAY;
/// while others send more than so many readings.
const FEW_READINGS: usize = 2;

/// A value, with the meter that it is taken to come from.
#[derive(Clone, Copy)]
pub struct HeardValue {
    pub value: RegisterValue,
    pub meter: u32,
    /// Why it does not count.
    pub set_aside: Option<Cause>,
}

/// Values in a row from one meter.
struct Turn {
    meter: u32,
    positions: Range<usize>,
}

/// The positions of the values of each time in which meters take turns.
pub fn heard_together(heard: &[HeardValue]) -> Vec<Range<usize>> {
    let turns = turns_of(heard);
    // Each is a range of turns.
    let mut groups: Vec<Range<usize>> = Vec::new();
    for (at, turn) in turns.iter().enumerate() {
        let mut recent = at.saturating_sub(MOST_TURNS_BETWEEN + 1)..at;
        let Some(previous) = recent.rfind(|earlier| turns[*earlier].meter == turn.meter) else { continue };
        if was_away(heard, &turns[previous], turn) {
            continue;
        }
        match groups.last_mut() {
            Some(open) if previous < open.end => open.end = at + 1,
            _ => groups.push(previous..at + 1),
        }
    }
    let long_enough = groups.into_iter().filter(|group| group.len() >= FEWEST_TURNS);
    long_enough.map(|group| turns[group.start].positions.start..turns[group.end - 1].positions.end).collect()
}

fn turns_of(heard: &[HeardValue]) -> Vec<Turn> {
    let mut turns = Vec::new();
    let mut first = 0;
    for alike in heard.chunk_by(|one, next| one.meter == next.meter) {
        turns.push(Turn { meter: alike[0].meter, positions: first..first + alike.len() });
        first += alike.len();
    }
    turns
}

/// Whether a meter was away between two of its turns.
fn was_away(heard: &[HeardValue], earlier: &Turn, later: &Turn) -> bool {
    let last_heard = &heard[earlier.positions.end - 1].value;
    let heard_again = &heard[later.positions.start].value;
    let readings_of_others = later.positions.start - earlier.positions.end;
    last_heard.time_to(heard_again) > LONGEST_SILENCE && readings_of_others > FEW_READINGS
}
