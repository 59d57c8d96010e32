//! Short runs off the track, whatever their values.
//!
//! In 100, 101, 950, 103, either 950 or 103 is wrong. Without 950 the track is whole, so that one is removed.
//!
//! Each choice of values to keep is a *path*, and the cheapest path wins. On a tie, the one with the lower peak does.

use super::leg::{closing_pace, opening_pace, remove_off_track};
use crate::math::{Pace, RawAmount, pairs};
use crate::register::{Plausibility, RegisterValue, Track};
use std::cmp::Ordering;
use std::ops::Range;

/// So many values in a row can be strays. A longer run is ignored only if `detours` or `scale` can explain it.
pub const MOST_STRAYS: usize = 12;
/// Two paths of one cost are compared over so many spans at most, so that nonsense takes linear time.
const MOST_SPANS_COMPARED: usize = 4 * MOST_STRAYS;

/// What a path costs. Paths are compared by these fields, in this order.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Cost {
    breaks: u32,
    wraps: u32,
    removed_values: u32,
}

/// The cheapest path up to one value.
#[derive(Clone, Copy, Default)]
struct Path {
    cost: Cost,
    /// The position of the value that it keeps before that one.
    previous: usize,
}

pub fn remove(plausibility: &Plausibility, values: &mut Vec<RegisterValue>, track: &mut Track) {
    let searched = around_falls(values);
    if searched.is_empty() {
        return;
    }
    let mut is_stray = vec![false; values.len()];
    for positions in searched {
        let mut search = PathSearch { plausibility, values: &values[positions.clone()], paths: Vec::new() };
        search.find_paths();
        search.mark_strays(&mut is_stray[positions]);
    }
    remove_off_track(values, &is_stray, track);
}

/// A stray has a fall before it or after it, so only the surroundings of falls are searched.
fn around_falls(values: &[RegisterValue]) -> Vec<Range<usize>> {
    let mut searched: Vec<Range<usize>> = Vec::new();
    for fall in (1..values.len()).filter(|at| values[*at].level < values[at - 1].level) {
        let start = fall.saturating_sub(MOST_STRAYS + 1);
        let end = values.len().min(fall + MOST_STRAYS + 1);
        if is_reset(&values[start..fall], &values[fall..end]) {
            continue;
        }
        match searched.last_mut() {
            Some(open) if start < open.end => open.end = end,
            _ => searched.push(start..end),
        }
    }
    searched
}

/// Whether the fall between the `old` values and the `new` ones is a reset.
///
/// A young register that is reset soon passes its old value again: 1, 2, 3, then 1, 2, 3, 4. A path around the fall
/// would lose all that it had counted. It is a reset if the register lost half of its value or more, and no rise on
/// either side is a jump by half of that.
fn is_reset(old: &[RegisterValue], new: &[RegisterValue]) -> bool {
    let last_old = &old[old.len() - 1];
    let first_new = &new[0];
    let old_pace = closing_pace(old).unwrap_or(Pace::ZERO);
    let new_pace = opening_pace(new).unwrap_or(old_pace);
    let drawn_meanwhile = old_pace.min(new_pace).over(last_old.time_to(first_new));
    let lost = last_old.level - first_new.level + drawn_meanwhile;
    if lost < last_old.level / 2 {
        return false;
    }
    let has_jump = |values: &[RegisterValue], usual: Pace| {
        let mut from_below = pairs(values).filter(|(from, _)| from.level < last_old.level);
        from_below.any(|(from, to)| rise_beyond(usual, from, to) >= lost / 2)
    };
    // A jump would raise the pace of its own side, so each side is held against the other. But the load may have
    // dropped at the reset, so the old side may also keep to its own slowest span.
    !has_jump(old, new_pace.max(slowest_of_several(old))) && !has_jump(new, old_pace)
}

fn rise_beyond(usual: Pace, from: &RegisterValue, to: &RegisterValue) -> RawAmount {
    from.change_to(to) - usual.over(from.time_to(to))
}

/// Of two spans or more, the slowest is no jump. A single one may be, and gives zero.
fn slowest_of_several(values: &[RegisterValue]) -> Pace {
    let paces = pairs(values).map(|(from, to)| from.pace_to(to));
    if paces.len() < 2 {
        return Pace::ZERO;
    }
    paces.min().unwrap_or(Pace::ZERO)
}

/// Finds the cheapest path from the first of some values to the last.
struct PathSearch<'a> {
    plausibility: &'a Plausibility,
    values: &'a [RegisterValue],
    /// To each value so far.
    paths: Vec<Path>,
}

/// Goes backwards along one path, and notes its highest pace.
struct Walk {
    at: usize,
    peak: Pace,
}

impl PathSearch<'_> {
    fn find_paths(&mut self) {
        self.paths.push(Path::default());
        for to in 1..self.values.len() {
            let cheapest = self.cheapest_path_to(to);
            self.paths.push(cheapest);
        }
    }

    /// Marks the values that the path to the last one passes over.
    fn mark_strays(&self, is_stray: &mut [bool]) {
        let mut at = self.values.len() - 1;
        while at > 0 {
            let previous = self.paths[at].previous;
            is_stray[previous + 1..at].fill(true);
            at = previous;
        }
    }

    fn cheapest_path_to(&self, to: usize) -> Path {
        let values = self.values;
        let mut best = self.path_that_keeps_the_value_before(to);
        let mut has_fallen = values[to].level < values[to - 1].level;
        for from in (to.saturating_sub(MOST_STRAYS + 1)..to - 1).rev() {
            has_fallen |= values[from + 1].level < values[from].level;
            // Without a fall nothing came back: skipping would only spread a lasting leap until it looks plausible.
            if !has_fallen {
                continue;
            }
            let Some(rise) = self.plausibility.rise(&values[from], &values[to]) else { continue };
            let mut cost = self.paths[from].cost;
            cost.wraps += u32::from(rise.wrapped);
            cost.removed_values += (to - from - 1) as u32;
            if cost < best.cost || (cost == best.cost && self.peaks_lower(from, best.previous, to)) {
                best = Path { cost, previous: from };
            }
        }
        best
    }

    fn path_that_keeps_the_value_before(&self, to: usize) -> Path {
        let previous = to - 1;
        let mut cost = self.paths[previous].cost;
        match self.plausibility.rise(&self.values[previous], &self.values[to]) {
            Some(rise) => cost.wraps += u32::from(rise.wrapped),
            None => cost.breaks += 1,
        }
        Path { cost, previous }
    }

    /// Whether the path to `to` through `rival` peaks lower than that through `known`, where they differ.
    fn peaks_lower(&self, rival: usize, known: usize, to: usize) -> bool {
        let pace = |from: usize, to: usize| self.plausibility.pace(&self.values[from], &self.values[to]);
        let mut rival = Walk { at: rival, peak: pace(rival, to) };
        let mut known = Walk { at: known, peak: pace(known, to) };
        for _ in 0..MOST_SPANS_COMPARED {
            let later = match rival.at.cmp(&known.at) {
                Ordering::Equal => break,
                Ordering::Greater => &mut rival,
                Ordering::Less => &mut known,
            };
            let previous = self.paths[later.at].previous;
            later.peak = later.peak.max(pace(previous, later.at));
            later.at = previous;
        }
        rival.peak < known.peak
    }
}
