//! Runs off the track, of any length: the register jumps away, and later jumps back.
//!
//! One of the two jumps is a fall. They are a pair if one undoes the other, or if the old track goes on after them
//! and what lies between is no track at all. A reset and a later, unrelated jump are neither.

use super::leg::{closing_pace, opening_pace, remove_marked};
use crate::Cause;
use crate::amounts::{Pace, percent};
use crate::gauge::{Gauge, RegisterValue};
use crate::spans::{Run, Spans};
use meterflow_model::Interval;
use meterflow_model::time::DAY;
use std::collections::BTreeSet;

/// The spans on each side of a jump that show what truly flowed during it.
const NEIGHBOURS: usize = 12;
/// What truly flowed may lie this far outside what the neighbours show, as a share of their highest pace.
const MARGIN_PERCENT: i128 = 25;
/// A rise is a jump at this share of the pace on both sides.
const SURGE_PERCENT: i128 = 125;
/// A rise is a jump beyond doubt at this share of the highest pace nearby.
const LEAP_PERCENT: i128 = 1000;
/// Jumps that are further apart than both of these match by chance, unless the draw could blur their size
/// by no more than this share. None are further apart than a year and a month.
const NEAR_TIME: i64 = 7 * DAY;
const NEAR_SPANS: usize = 40;
const FAR_UNCERTAINTY_PERCENT: i128 = 75;
const FARTHEST: i64 = 400 * DAY;
/// The old track may go on if its pace across the run is at most this share of the pace beside it, and surely does
/// if the two agree within the second.
const ACROSS_PERCENT: i128 = 300;
const JUST_THERE_PERCENT: i128 = 33;
/// A run is far from the track if all that flowed meanwhile is at most this share of the jump away.
const FAR_AWAY_PERCENT: i128 = 20;
/// A run has another pace than the track if the two differ by more than this share.
const OTHER_PACE_PERCENT: i128 = 20;
/// A fall's partner is sought among so many jumps of about its size on each side, and the end of a run of nonsense
/// among so many of any size. So any readings take linear time.
const MOST_OF_A_SIZE: usize = 16;
const MOST_IN_NONSENSE: usize = 3000;

/// Something other than the draw moved the register between the value before `at` and the value at it.
struct Jump {
    at: usize,
    is_fall: bool,
    /// Whether it is a fall, or far beyond any draw nearby.
    is_certain: bool,
    /// The least and the most that it moved the register by.
    least: i128,
    most: i128,
}

impl Jump {
    fn size_class(&self) -> u32 {
        self.most.max(1).ilog2()
    }
}

/// Positions in the list of jumps. Shorter pairs come first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Pair {
    values_between: usize,
    away: usize,
    back: usize,
}

struct Search<'a> {
    gauge: &'a Gauge,
    values: &'a [RegisterValue],
    jumps: Vec<Jump>,
}

pub fn remove(gauge: &Gauge, values: &mut Vec<RegisterValue>, spans: &mut Spans) {
    if !values.windows(2).any(|pair| gauge.falls(&pair[0], &pair[1])) {
        return;
    }
    let search = Search { gauge, values, jumps: jumps(gauge, values) };
    let mut depth_changes = vec![0i32; values.len()];
    // Of one value and its neighbour, either may be the wrong one. `strays` weighs that.
    for pair in search.pairs().into_iter().filter(|pair| pair.values_between > 1) {
        depth_changes[search.jumps[pair.away].at] += 1;
        depth_changes[search.jumps[pair.back].at] -= 1;
        let (before, after) = search.ends(pair);
        spans.runs.push(Run { interval: Interval::new(before.time, after.time), is_closed: true });
    }
    let mut depth = 0;
    let off_track = depth_changes.iter().map(|change| {
        depth += change;
        depth > 0
    });
    remove_marked(values, &off_track.collect::<Vec<_>>(), Cause::OffTrack, spans);
}

fn jumps(gauge: &Gauge, values: &[RegisterValue]) -> Vec<Jump> {
    // The pace of the span that ends at each value. A fall has none.
    let pace = |at: usize| {
        let from = &values[at.checked_sub(1)?];
        (values[at].units >= from.units).then(|| from.pace_to(&values[at]))
    };
    let paces: Vec<Option<Pace>> = (0..values.len()).map(pace).collect();
    let mut jumps = Vec::new();
    for at in 1..values.len() {
        let (from, to) = (&values[at - 1], &values[at]);
        let is_fall = gauge.falls(from, to);
        let beside = paces[at - 1].max(paces.get(at + 1).copied().flatten()).unwrap_or_default();
        let is_surge = paces[at].is_some_and(|pace| pace.is_above(SURGE_PERCENT, beside));
        if !is_fall && !is_surge && gauge.rise(from, to).is_some() {
            continue;
        }
        let (lowest, highest) = usual_paces(&paces, at);
        let millis = to.time - from.time;
        let margin = highest.percent(MARGIN_PERCENT).over(millis);
        let least_draw = (lowest.over(millis) - margin).max(0);
        let most_draw = highest.over(millis) + margin;
        let change = (to.units - from.units).abs();
        let (least, most) = match is_fall {
            true => (change + least_draw, change + most_draw),
            false => (change - most_draw, change - least_draw),
        };
        let is_certain = is_fall || paces[at].is_some_and(|pace| pace.is_above(LEAP_PERCENT, highest));
        jumps.push(Jump { at, is_fall, is_certain, least, most });
    }
    jumps
}

/// The lowest and the highest pace around a span. The very highest is left out, as it may be the other jump.
fn usual_paces(paces: &[Option<Pace>], at: usize) -> (Pace, Pace) {
    let before = paces[..at].iter().rev().take(NEIGHBOURS);
    let after = paces[at + 1..].iter().take(NEIGHBOURS);
    let mut nearby: Vec<Pace> = before.chain(after).flatten().copied().collect();
    nearby.sort_unstable();
    if nearby.len() > 1 {
        nearby.pop();
    }
    (nearby.first().copied().unwrap_or_default(), nearby.last().copied().unwrap_or_default())
}

impl Search<'_> {
    /// Each jump has one partner, the nearest. Within nonsense, jumps undo each other by chance, so its ends come first.
    fn pairs(&self) -> Vec<Pair> {
        let (mut candidates, mut around_nonsense) = (self.undoing_pairs(), Vec::new());
        for pair in self.pairs_on_the_old_track() {
            if self.falls_within(pair) { &mut around_nonsense } else { &mut candidates }.push(pair);
        }
        around_nonsense.sort_unstable();
        candidates.sort_unstable();
        let mut is_paired = vec![false; self.jumps.len()];
        let mut pairs = Vec::new();
        for pair in around_nonsense.into_iter().chain(candidates) {
            if !is_paired[pair.away] && !is_paired[pair.back] {
                is_paired[pair.away] = true;
                is_paired[pair.back] = true;
                pairs.push(pair);
            }
        }
        pairs
    }

    fn falls_within(&self, pair: Pair) -> bool {
        self.jumps[pair.away + 1..pair.back].iter().take(MOST_IN_NONSENSE).any(|jump| jump.is_fall)
    }

    fn pair(&self, one: usize, other: usize) -> Pair {
        let (away, back) = (one.min(other), one.max(other));
        Pair { values_between: self.jumps[back].at - self.jumps[away].at, away, back }
    }

    /// The last value before a pair's run, and the first after it.
    fn ends(&self, pair: Pair) -> (&RegisterValue, &RegisterValue) {
        (&self.values[self.jumps[pair.away].at - 1], &self.values[self.jumps[pair.back].at])
    }

    fn undoing_pairs(&self) -> Vec<Pair> {
        let indexed = || self.jumps.iter().enumerate();
        let rises: BTreeSet<(u32, usize)> =
            indexed().filter(|(_, jump)| !jump.is_fall).map(|(index, jump)| (jump.size_class(), index)).collect();
        let mut pairs = Vec::new();
        for (index, fall) in indexed().filter(|(_, jump)| jump.is_fall) {
            for class in fall.size_class().saturating_sub(2)..=fall.size_class() + 2 {
                let earlier = rises.range((class, 0)..(class, index)).rev().take(MOST_OF_A_SIZE);
                let later = rises.range((class, index)..(class + 1, 0)).take(MOST_OF_A_SIZE);
                let candidates = earlier.chain(later).map(|(_, rise)| self.pair(index, *rise));
                pairs.extend(candidates.filter(|pair| self.undoes(*pair)));
            }
        }
        pairs
    }

    fn undoes(&self, pair: Pair) -> bool {
        let (away, back) = (&self.jumps[pair.away], &self.jumps[pair.back]);
        let (before, after) = self.ends(pair);
        let sizes_overlap = away.least <= back.most && back.least <= away.most;
        let is_near = after.time - before.time <= NEAR_TIME || pair.values_between <= NEAR_SPANS;
        let is_well_known = |jump: &Jump| jump.most - jump.least <= percent(FAR_UNCERTAINTY_PERCENT, jump.least);
        // Within the draw's own range, a rise is no jump, however well its size fits.
        let stands_out = away.least > 0 && back.least > 0 || pair.values_between <= NEIGHBOURS;
        sizes_overlap
            && stands_out
            && !self.matches_by_chance(pair)
            && (is_near || (is_well_known(away) && is_well_known(back) && after.time - before.time <= FARTHEST))
            && self.gauge.rise(before, after).is_some()
    }

    /// A queue that arrives backwards falls by one span's draw at each reading. Any of those falls would match a true
    /// peak that is days away.
    fn matches_by_chance(&self, pair: Pair) -> bool {
        let (fall, rise) = if self.jumps[pair.away].is_fall { (pair.away, pair.back) } else { (pair.back, pair.away) };
        let beside = &self.jumps[fall.saturating_sub(1)..self.jumps.len().min(fall + 2)];
        let is_one_of_a_row = beside.iter().any(|jump| jump.is_fall && jump.at.abs_diff(self.jumps[fall].at) == 1);
        is_one_of_a_row && !self.jumps[rise].is_certain && pair.values_between > NEAR_SPANS
    }

    fn pairs_on_the_old_track(&self) -> Vec<Pair> {
        let is_certain = |jump: &Jump| {
            jump.is_certain || self.gauge.rise(&self.values[jump.at - 1], &self.values[jump.at]).is_none()
        };
        let is_jump = |at: usize| {
            self.jumps.binary_search_by_key(&at, |jump| jump.at).is_ok_and(|index| is_certain(&self.jumps[index]))
        };
        let certain = || self.jumps.iter().enumerate().filter(|(_, jump)| is_certain(jump));
        let landings: Vec<usize> =
            certain().filter(|(_, jump)| !is_jump(jump.at + 1)).map(|(index, _)| index).collect();
        let mut pairs = Vec::new();
        for (away, _) in certain().filter(|(_, jump)| !is_jump(jump.at - 1)) {
            let later = &landings[landings.partition_point(|landing| *landing <= away)..];
            let mut candidates = later.iter().take(MOST_IN_NONSENSE).map(|back| self.pair(away, *back));
            pairs.extend(
                candidates.find(|pair| self.old_track_goes_on(*pair)).filter(|pair| !self.may_be_unrelated(*pair)),
            );
        }
        pairs
    }

    fn old_track_goes_on(&self, pair: Pair) -> bool {
        let (before, after) = self.ends(pair);
        let (away, back) = (&self.jumps[pair.away], &self.jumps[pair.back]);
        let across = after.units - before.units;
        let usual = self.pace_before(pair).max(opening_pace(&self.values[back.at..]).unwrap_or_default());
        let is_usual = across <= usual.percent(ACROSS_PERCENT).over(after.time - before.time);
        let has_fall = away.is_fall || back.is_fall || pair.back > pair.away + 1;
        across >= 0 && is_usual && has_fall && self.gauge.rise(before, after).is_some()
    }

    fn pace_before(&self, pair: Pair) -> Pace {
        closing_pace(&self.values[..self.jumps[pair.away].at]).unwrap_or_default()
    }

    /// A register that counts soundly between two jumps may have been reset, and then have leapt. That is ruled out
    /// only if it comes back just where the old track would be: from much further away, or from a pace that is another
    /// building's.
    fn may_be_unrelated(&self, pair: Pair) -> bool {
        let (away, back) = (&self.jumps[pair.away], &self.jumps[pair.back]);
        let (before, after) = self.ends(pair);
        let inside = self.values[away.at].pace_to(&self.values[back.at - 1]);
        let across = before.pace_to(after);
        let counts_soundly = inside > Pace::ZERO && !self.falls_within(pair);
        let old_pace = self.pace_before(pair);
        let was_far_away = after.units - before.units <= percent(FAR_AWAY_PERCENT, away.least);
        let had_other_pace =
            !inside.agrees(OTHER_PACE_PERCENT, across) && across.distance(old_pace) < inside.distance(old_pace);
        let is_just_there = across.agrees(JUST_THERE_PERCENT, old_pace) && (was_far_away || had_other_pace);
        counts_soundly && !is_just_there
    }
}
