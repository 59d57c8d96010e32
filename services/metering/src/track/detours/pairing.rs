//! Pairs each jump away with its jump back, and removes the values between.
//!
//! Two jumps are a pair in one of two ways, and either way the register falls at one of them or between them:
//!
//! - **One undoes the other:** up by 600 GJ, and later down by 600.
//! - **The old track goes on after them,** and what lies between is no track at all: 101, 65,535, 65,535, 104.
//!
//! A reset and a later, unrelated leap are neither.

use super::jumps::{Jump, JumpKind, NEIGHBOURS, jumps_of};
use crate::math::{Millis, Pace, pairs, percent_of, widened};
use crate::register::{Plausibility, RegisterValue, Track};
use crate::track::leg::{closing_pace, opening_pace, remove_off_track};
use meterflow_model::time::DAY;
use std::collections::BTreeSet;

/// Jumps are near each other within this time,
const NEAR_TIME: Millis = 7 * DAY;
/// or within so many spans.
const NEAR_SPANS: usize = 40;
/// Those that are further apart match by chance, unless the draw blurs their sizes by no more than this share.
const FAR_UNCERTAINTY_PERCENT: i128 = 75;
/// A year and a month. No jumps are paired by their sizes over a longer time.
const FARTHEST: Millis = 400 * DAY;

/// The old track may go on if its pace across the run is at most this share of the pace beside it.
const ACROSS_PERCENT: i128 = 300;
/// It surely does if the two agree within this share.
const JUST_THERE_PERCENT: i128 = 33;
/// A run is far from the track if all that flowed meanwhile is at most this share of the jump away.
const FAR_AWAY_PERCENT: i128 = 20;
/// A run has another pace than the track if the two differ by more than this share.
const OTHER_PACE_PERCENT: i128 = 20;

// These keep the time of the search linear, whatever the readings.
/// A fall's partner is sought in so many classes of size above its own and below,
const SIZE_CLASSES_SEARCHED: u32 = 2;
/// among so many rises of each class on each side.
const MOST_OF_A_SIZE: usize = 16;
/// The end of a run of nonsense is sought among so many jumps of any size.
const MOST_IN_NONSENSE: usize = 3000;

/// A jump away and a jump back. Shorter pairs sort first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Pair {
    values_between: usize,
    /// Positions in the list of jumps.
    away: usize,
    back: usize,
}

/// A jump upwards. Those of one class sort together, in order of time.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct SizedRise {
    size_class: u32,
    /// Its position in the list of jumps.
    index: usize,
}

struct PairSearch<'a> {
    plausibility: &'a Plausibility,
    values: &'a [RegisterValue],
    jumps: Vec<Jump>,
}

pub fn remove(plausibility: &Plausibility, values: &mut Vec<RegisterValue>, track: &mut Track) {
    if !pairs(values).any(|(from, to)| plausibility.falls(from, to)) {
        return;
    }
    let search = PairSearch { plausibility, values, jumps: jumps_of(plausibility, values) };
    // Runs can overlap. This holds, for each value, how many start at it, less how many ended just before it.
    let mut runs_opened = vec![0i32; values.len()];
    // Of one value and its neighbour, either may be the wrong one. `strays` weighs that.
    for pair in search.chosen_pairs().into_iter().filter(|pair| pair.values_between > 1) {
        runs_opened[search.jumps[pair.away].at] += 1;
        runs_opened[search.jumps[pair.back].at] -= 1;
        track.add_closed_run(search.value_before(pair), search.value_after(pair));
    }
    let mut is_off_track = Vec::with_capacity(values.len());
    let mut open_runs = 0;
    for opened in runs_opened {
        open_runs += opened;
        is_off_track.push(open_runs > 0);
    }
    debug_assert_eq!(open_runs, 0, "each run ends");
    remove_off_track(values, &is_off_track, track);
}

impl PairSearch<'_> {
    /// Each jump has one partner, the nearest. Within nonsense, jumps undo each other by chance, so its ends come
    /// first.
    fn chosen_pairs(&self) -> Vec<Pair> {
        let mut around_nonsense = Vec::new();
        let mut others = self.undoing_pairs();
        for pair in self.pairs_on_the_old_track() {
            if self.has_fall_inside(pair) {
                around_nonsense.push(pair);
            } else {
                others.push(pair);
            }
        }
        around_nonsense.sort_unstable();
        others.sort_unstable();

        let mut is_paired = vec![false; self.jumps.len()];
        let mut chosen = Vec::new();
        for pair in around_nonsense.into_iter().chain(others) {
            if !is_paired[pair.away] && !is_paired[pair.back] {
                is_paired[pair.away] = true;
                is_paired[pair.back] = true;
                chosen.push(pair);
            }
        }
        chosen
    }

    fn pair(&self, one: usize, other: usize) -> Pair {
        let away = one.min(other);
        let back = one.max(other);
        Pair { values_between: self.jumps[back].at - self.jumps[away].at, away, back }
    }

    /// The last value before a pair's run.
    fn value_before(&self, pair: Pair) -> &RegisterValue {
        &self.values[self.jumps[pair.away].at - 1]
    }

    /// The first value after it.
    fn value_after(&self, pair: Pair) -> &RegisterValue {
        &self.values[self.jumps[pair.back].at]
    }

    fn pace_before(&self, pair: Pair) -> Pace {
        closing_pace(&self.values[..self.jumps[pair.away].at]).unwrap_or(Pace::ZERO)
    }

    fn pace_after(&self, pair: Pair) -> Pace {
        opening_pace(&self.values[self.jumps[pair.back].at..]).unwrap_or(Pace::ZERO)
    }

    fn has_fall_inside(&self, pair: Pair) -> bool {
        self.jumps[pair.away + 1..pair.back].iter().take(MOST_IN_NONSENSE).any(Jump::is_fall)
    }

    /// Each fall with each rise that undoes it.
    fn undoing_pairs(&self) -> Vec<Pair> {
        let rises = self.jumps.iter().enumerate().filter(|(_, jump)| !jump.is_fall());
        let rises: BTreeSet<SizedRise> =
            rises.map(|(index, jump)| SizedRise { size_class: jump.size_class(), index }).collect();
        let mut found = Vec::new();
        for (fall_index, fall) in self.jumps.iter().enumerate().filter(|(_, jump)| jump.is_fall()) {
            let smallest_class = fall.size_class().saturating_sub(SIZE_CLASSES_SEARCHED);
            for size_class in smallest_class..=fall.size_class() + SIZE_CLASSES_SEARCHED {
                let at = |index: usize| SizedRise { size_class, index };
                let earlier = rises.range(at(0)..at(fall_index)).rev().take(MOST_OF_A_SIZE);
                let later = rises.range(at(fall_index)..at(usize::MAX)).take(MOST_OF_A_SIZE);
                let candidates = earlier.chain(later).map(|rise| self.pair(fall_index, rise.index));
                found.extend(candidates.filter(|pair| self.undoes(*pair)));
            }
        }
        found
    }

    fn undoes(&self, pair: Pair) -> bool {
        let away = &self.jumps[pair.away];
        let back = &self.jumps[pair.back];
        let sizes_overlap = away.least <= back.most && back.least <= away.most;
        // Within the draw's own range, a rise is no jump, however well its size fits, unless the fall is close by.
        let stands_out = (away.least > 0 && back.least > 0) || pair.values_between <= NEIGHBOURS;
        sizes_overlap
            && stands_out
            && !self.is_backward_queue_and_far_peak(pair)
            && self.is_near_enough(pair)
            && self.plausibility.allows(self.value_before(pair), self.value_after(pair))
    }

    fn is_near_enough(&self, pair: Pair) -> bool {
        let time = self.value_before(pair).time_to(self.value_after(pair));
        if time <= NEAR_TIME || pair.values_between <= NEAR_SPANS {
            return true;
        }
        let is_well_known = |jump: &Jump| jump.most - jump.least <= percent_of(FAR_UNCERTAINTY_PERCENT, jump.least);
        time <= FARTHEST && is_well_known(&self.jumps[pair.away]) && is_well_known(&self.jumps[pair.back])
    }

    /// A queue that arrives backwards falls by one span's draw at each reading. Any of those falls would match a true
    /// peak that is days away.
    fn is_backward_queue_and_far_peak(&self, pair: Pair) -> bool {
        let falls_first = self.jumps[pair.away].is_fall();
        let fall = if falls_first { pair.away } else { pair.back };
        let rise = if falls_first { pair.back } else { pair.away };
        let beside = widened(&self.jumps, fall..fall + 1, 1);
        let is_one_of_a_row = beside.iter().any(|jump| jump.is_fall() && jump.at.abs_diff(self.jumps[fall].at) == 1);
        is_one_of_a_row && self.jumps[rise].kind == JumpKind::Surge && pair.values_between > NEAR_SPANS
    }

    /// Each jump that leaves a track, with the first later one that lands on that track again.
    fn pairs_on_the_old_track(&self) -> Vec<Pair> {
        let certain = || (0..self.jumps.len()).filter(|index| self.is_certain(&self.jumps[*index]));
        // Of jumps in a row, only the first can leave a track, and only the last can land on one.
        let departures = certain().filter(|index| !self.has_certain_jump_at(self.jumps[*index].at - 1));
        let landings = certain().filter(|index| !self.has_certain_jump_at(self.jumps[*index].at + 1));
        let landings: Vec<usize> = landings.collect();

        let mut found = Vec::new();
        for away in departures {
            let later = &landings[landings.partition_point(|landing| *landing <= away)..];
            let mut candidates = later.iter().take(MOST_IN_NONSENSE).map(|back| self.pair(away, *back));
            if let Some(pair) = candidates.find(|pair| self.old_track_goes_on(*pair))
                && !self.may_be_unrelated(pair)
            {
                found.push(pair);
            }
        }
        found
    }

    /// Whether a jump cannot be a true peak.
    fn is_certain(&self, jump: &Jump) -> bool {
        jump.kind != JumpKind::Surge || !self.plausibility.allows(&self.values[jump.at - 1], &self.values[jump.at])
    }

    /// Takes the position of a value.
    fn has_certain_jump_at(&self, at: usize) -> bool {
        self.jumps.binary_search_by_key(&at, |jump| jump.at).is_ok_and(|index| self.is_certain(&self.jumps[index]))
    }

    fn old_track_goes_on(&self, pair: Pair) -> bool {
        let before = self.value_before(pair);
        let after = self.value_after(pair);
        let across = before.change_to(after);
        let has_jumps_inside = pair.back > pair.away + 1;
        let may_have_fallen = self.jumps[pair.away].is_fall() || self.jumps[pair.back].is_fall() || has_jumps_inside;
        if across < 0 || !may_have_fallen || !self.plausibility.allows(before, after) {
            return false;
        }
        let usual = self.pace_before(pair).max(self.pace_after(pair));
        across <= usual.percent(ACROSS_PERCENT).over(before.time_to(after))
    }

    /// A register that counts soundly between two jumps may have been reset, and then have leapt. That is ruled out
    /// only if it comes back just where the old track would be: from much further away, or from a pace that is another
    /// building's.
    fn may_be_unrelated(&self, pair: Pair) -> bool {
        let away = &self.jumps[pair.away];
        let back = &self.jumps[pair.back];
        let pace_inside = self.values[away.at].pace_to(&self.values[back.at - 1]);
        let counts_soundly = pace_inside.is_moving() && !self.has_fall_inside(pair);
        if !counts_soundly {
            return false;
        }
        let before = self.value_before(pair);
        let after = self.value_after(pair);
        let pace_across = before.pace_to(after);
        let old_pace = self.pace_before(pair);
        let is_just_there = pace_across.agrees(JUST_THERE_PERCENT, old_pace);
        let was_far_away = before.change_to(after) <= percent_of(FAR_AWAY_PERCENT, away.least);
        let had_other_pace = !pace_inside.agrees(OTHER_PACE_PERCENT, pace_across)
            && pace_across.distance(old_pace) < pace_inside.distance(old_pace);
        let is_ruled_out = is_just_there && (was_far_away || had_other_pace);
        !is_ruled_out
    }
}
