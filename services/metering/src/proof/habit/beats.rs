//! Beats: a register that is renewed by one clock and read by another gains or misses a renewal at even intervals.
//!
//! One that is renewed every 20 minutes and read every 15 shows a steady 300 kW as 400, 400, 400, 0, again and again.
//! A window in that is sound only up to the mean of one period.

use super::noise::{is_busy, is_flicker};
use crate::math::{Pace, pairs};
use crate::proof::pieces::{Entry, Piece, mean_pace};

/// A beat departs from both its neighbours by over this share of their pace,
const BEAT_PERCENT: i128 = 10;
/// and they differ from each other by under this share of that departure.
const NEIGHBOURS_DIFFER_PERCENT: i128 = 50;

/// So many beats, alike and evenly spaced, are a *chain*, which shows a habit.
const BEATS_IN_A_CHAIN: usize = 4;
/// Beats are alike if their sizes are within this share of each other.
const ALIKE_PERCENT: i128 = 25;
/// In pieces. A load of its own can have a daily rhythm, and the beats of two clocks come sooner.
const LONGEST_PERIOD: usize = 24;
/// In pieces. The two clocks need not be multiples of each other, so spacings may differ by this.
const SPACING_TOLERANCE: usize = 1;

/// A shortfall that falls on a change of the load does not stand out, so a chain speaks for so many more at each end.
const HIDDEN_BEATS: usize = 2;
/// A beat that is larger than this explains no more than one of this size.
const LARGEST_BEAT_PERCENT: i128 = 1000;

/// A piece that departs from two alike neighbours.
#[derive(Clone, Copy)]
struct Beat {
    at: usize,
    kind: BeatKind,
    /// From the nearer neighbour.
    departure: Pace,
    /// The same as a share of the pace before it.
    departure_percent: i128,
}

#[derive(Clone, Copy, PartialEq)]
enum BeatKind {
    Surplus,
    Shortfall,
}

impl Beat {
    #[inline]
    fn at(pieces: &[Piece], at: usize) -> Option<Self> {
        let before = pieces[at - 1].pace;
        let pace = pieces[at].pace;
        let after = pieces[at + 1].pace;
        let departure = pace.distance(before).min(pace.distance(after));
        let is_beat = departure.is_above(BEAT_PERCENT, before)
            && before.distance(after).is_below(NEIGHBOURS_DIFFER_PERCENT, departure)
            && before.is_moving();
        if !is_beat {
            return None;
        }
        let kind = if pace > before { BeatKind::Surplus } else { BeatKind::Shortfall };
        let departure_percent = departure.per_millisecond() * 100 / before.per_millisecond();
        Some(Self { at, kind, departure, departure_percent })
    }

    fn is_like(&self, other: &Self) -> bool {
        let larger = self.departure_percent.max(other.departure_percent);
        (self.departure_percent - other.departure_percent).abs() * 100 <= ALIKE_PERCENT * larger
    }
}

/// Whether the load beats, and that has raised the entering piece.
pub fn raise(entry: Entry<'_>) -> bool {
    let inner_positions = 1..entry.pieces.len() - 1;
    let beats = inner_positions.filter_map(|at| Beat::at(entry.pieces, at));
    let telling =
        beats.filter(|beat| is_busy(entry, entry.pieces[beat.at - 1].pace) && !is_flicker(entry, beat.departure));
    let (surpluses, shortfalls): (Vec<Beat>, Vec<Beat>) = telling.partition(|beat| beat.kind == BeatKind::Surplus);
    let mut candidates = surpluses.windows(BEATS_IN_A_CHAIN).chain(shortfalls.windows(BEATS_IN_A_CHAIN));
    candidates.any(|chain| {
        let Some(period) = period_of(chain) else { return false };
        affects(entry, chain, period) && entry.raises_window_above(mean_of_one_period(entry, period))
    })
}

/// In pieces, if the beats are alike and evenly spaced.
fn period_of(chain: &[Beat]) -> Option<usize> {
    let spacings = pairs(chain).map(|(beat, next)| next.at - beat.at);
    let shortest = spacings.clone().min()?;
    let longest = spacings.max()?;
    let is_even = longest - shortest <= SPACING_TOLERANCE && longest <= LONGEST_PERIOD;
    let are_alike = chain.iter().all(|beat| beat.is_like(&chain[0]));
    (is_even && are_alike).then_some(longest)
}

/// Whether the habit that a chain shows bears on the entering piece.
fn affects(entry: Entry<'_>, chain: &[Beat], period: usize) -> bool {
    let first = chain[0];
    let last = chain[chain.len() - 1];
    match first.kind {
        // A night, or a restart, puts the beats out of step, so any piece that looks like one may be one.
        BeatKind::Surplus => chain.iter().any(|beat| beat.at == entry.at) || looks_like(entry, first),
        // Between shortfalls every piece is too high.
        BeatKind::Shortfall => {
            let reach = HIDDEN_BEATS * (period + SPACING_TOLERANCE);
            first.at <= entry.at + reach && entry.at <= last.at + reach
        }
    }
}

/// Whether the entering piece is above both its neighbours, and by no more than a beat would put it above the higher.
fn looks_like(entry: Entry<'_>, beat: Beat) -> bool {
    let neighbours = [entry.before().last(), entry.after().first()].into_iter().flatten();
    let higher = neighbours.map(|piece| piece.pace).max().unwrap_or(Pace::ZERO);
    let most_percent = beat.departure_percent.min(LARGEST_BEAT_PERCENT) + ALIKE_PERCENT;
    let pace = entry.piece().pace;
    pace.is_above(100 + BEAT_PERCENT, higher) && !pace.is_above(100 + most_percent, higher)
}

/// The true load, since errors cancel over a period. The entering piece is as near its middle as can be.
fn mean_of_one_period(entry: Entry<'_>, period: usize) -> Pace {
    let start = entry.at.saturating_sub(period / 2).min(entry.pieces.len() - period);
    mean_pace(&entry.pieces[start..start + period])
}
