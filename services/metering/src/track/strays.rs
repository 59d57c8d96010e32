//! Short runs off the track, whatever their values: of two explanations, the one that rejects fewer readings.

use super::leg::{closing_pace, opening_pace, remove_marked};
use crate::Cause;
use crate::amounts::Pace;
use crate::gauge::{Gauge, RegisterValue};
use crate::spans::Spans;
use std::cmp::Ordering;
use std::ops::RangeInclusive;

/// A longer run is ignored only if `detours` or `scale` can explain it.
pub const LONGEST_RUN: usize = 12;

/// What an explanation costs, most telling first.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Cost {
    breaks: u32,
    wraps: u32,
    rejected: u32,
}

/// The cheapest way to a value: its cost, and the value before it.
#[derive(Clone, Copy, Default)]
struct Way {
    cost: Cost,
    from: usize,
}

pub fn remove(gauge: &Gauge, values: &mut Vec<RegisterValue>, spans: &mut Spans) {
    let troubled = around_falls(values);
    if troubled.is_empty() {
        return;
    }
    let mut is_stray = vec![false; values.len()];
    for range in troubled {
        let ways = cheapest_ways(gauge, &values[range.clone()]);
        let mut at = ways.len() - 1;
        while at > 0 {
            is_stray[range.clone()][ways[at].from + 1..at].fill(true);
            at = ways[at].from;
        }
    }
    remove_marked(values, &is_stray, Cause::OffTrack, spans);
}

/// Only the surroundings of falls are searched.
fn around_falls(values: &[RegisterValue]) -> Vec<RangeInclusive<usize>> {
    let mut troubled: Vec<RangeInclusive<usize>> = Vec::new();
    for fall in (1..values.len()).filter(|at| values[*at].units < values[at - 1].units) {
        let first = fall.saturating_sub(LONGEST_RUN + 1);
        let last = (fall + LONGEST_RUN).min(values.len() - 1);
        if is_reset(&values[first..=last], fall - first) {
            continue;
        }
        match troubled.last_mut() {
            Some(open) if first <= *open.end() => *open = *open.start()..=last,
            _ => troubled.push(first..=last),
        }
    }
    troubled
}

/// A young register that is reset soon passes its old value again, and a way around the fall would lose all that it had
/// counted. But it lost half of its value or more, and no rise is a jump away or back by half of that.
fn is_reset(around: &[RegisterValue], fall: usize) -> bool {
    let (old, new) = around.split_at(fall);
    let last_old = &old[fall - 1];
    let first_new = &new[0];
    let old_pace = closing_pace(old).unwrap_or_default();
    let new_pace = opening_pace(new).unwrap_or(old_pace);
    let lost = last_old.units - first_new.units + old_pace.min(new_pace).over(first_new.time - last_old.time);
    // A jump would raise the pace of its own side, so each side is held against the other.
    let jumps = |values: &[RegisterValue], usual: Pace| {
        let mut rises = values.windows(2).filter(|pair| pair[0].units < last_old.units);
        rises.any(|pair| pair[1].units - pair[0].units - usual.over(pair[1].time - pair[0].time) >= lost / 2)
    };
    // The load may have dropped since. Of two old spans or more, the slowest is no jump.
    let old_paces = old.windows(2).map(|pair| pair[0].pace_to(&pair[1]));
    let slowest_old = if old.len() > 2 { old_paces.min().unwrap_or_default() } else { Pace::ZERO };
    lost >= last_old.units / 2 && !jumps(old, new_pace.max(slowest_old)) && !jumps(new, old_pace)
}

/// Each value looks back 13 at most, so nonsense takes linear time.
fn cheapest_ways(gauge: &Gauge, values: &[RegisterValue]) -> Vec<Way> {
    let mut ways = vec![Way::default()];
    for to in 1..values.len() {
        let mut best = Way { cost: ways[to - 1].cost, from: to - 1 };
        match gauge.rise(&values[to - 1], &values[to]) {
            Some(rise) => best.cost.wraps += u32::from(rise.wrapped),
            None => best.cost.breaks += 1,
        }
        let mut has_fallen = values[to].units < values[to - 1].units;
        for from in (to.saturating_sub(LONGEST_RUN + 1)..to - 1).rev() {
            has_fallen |= values[from + 1].units < values[from].units;
            // Without a fall nothing came back: skipping would only spread a lasting leap until it looks plausible.
            let Some(rise) = gauge.rise(&values[from], &values[to]).filter(|_| has_fallen) else { continue };
            let mut cost = ways[from].cost;
            cost.wraps += u32::from(rise.wrapped);
            cost.rejected += (to - from - 1) as u32;
            let is_better = match cost.cmp(&best.cost) {
                Ordering::Equal => has_lower_peak(gauge, values, &ways, from, best.from),
                order => order.is_lt(),
            };
            if is_better {
                best = Way { cost, from };
            }
        }
        ways.push(best);
    }
    ways
}

/// A walk back along one way.
struct Walk {
    at: usize,
    peak: Pace,
}

/// Whether the way to the next value through `rival` peaks lower than that through `known`, where they differ.
fn has_lower_peak(gauge: &Gauge, values: &[RegisterValue], ways: &[Way], rival: usize, known: usize) -> bool {
    let start = |at: usize| Walk { at, peak: gauge.pace(&values[at], &values[ways.len()]) };
    let (mut rival, mut known) = (start(rival), start(known));
    for _ in 0..4 * LONGEST_RUN {
        let later = match rival.at.cmp(&known.at) {
            Ordering::Equal => break,
            Ordering::Greater => &mut rival,
            Ordering::Less => &mut known,
        };
        let from = ways[later.at].from;
        later.peak = later.peak.max(gauge.pace(&values[from], &values[later.at]));
        later.at = from;
    }
    rival.peak < known.peak
}
