//! A register that falls behind and catches up by habit, so that no single shortfall stands out.
//!
//! One that is renewed every 20 minutes and read every 15 shows a steady 300 kW as 400, 400, 400, 0. One whose values
//! are of random age shows it as a zigzag that evens out within the hour.

use super::pieces::{Around, Piece, Pieces};
use super::trace::Window;
use crate::amounts::Pace;

/// A beat departs from two alike neighbours by this share of their pace.
const BEAT_PERCENT: i128 = 10;
/// So many beats, alike and evenly spaced, are a habit.
const FEWEST_BEATS: usize = 4;
const ALIKE_PERCENT: i128 = 25;
/// A load of its own can have a daily rhythm. The beats of two clocks come sooner.
const LONGEST_PERIOD: usize = 24;

/// A zigzag is sought in so many pieces on each side, and needs so many in all.
const ZIGZAG_REACH: usize = 48;
const FEWEST_FOR_ZIGZAG: usize = 24;
/// From one piece to the next, a zigzag moves by at least this share of the pace.
const ZIGZAG_PERCENT: i128 = 5;
/// Means over four pieces move a quarter as much as single pieces if errors cancel, and half as much or more if the
/// load itself is rough.
const GROUP: usize = 4;
const CANCELS_PERCENT: i128 = 36;

pub fn explains(window: &Window<'_>, pieces: &Pieces) -> bool {
    pieces.entering(window).any(|around| is_raised_by_zigzag(window, around) || is_raised_by_beats(window, around))
}

fn mean(pieces: &[Piece]) -> Pace {
    Pace::mean(pieces.iter().map(|piece| piece.pace))
}

fn nearby<'a>(around: Around<'a>, reach: usize) -> &'a [Piece] {
    &around.pieces[around.at.saturating_sub(reach)..around.pieces.len().min(around.at + reach + 1)]
}

fn is_raised_by_zigzag(window: &Window<'_>, around: Around<'_>) -> bool {
    let pieces = nearby(around, ZIGZAG_REACH);
    if pieces.len() < FEWEST_FOR_ZIGZAG || !window.is_raised_by(around.surplus_in(window, mean(nearby(around, 2)))) {
        return false;
    }
    let moving = pieces.windows(2).filter(|pair| pair[0].pace.max(pair[1].pace) > Pace::ZERO);
    let single_moves = median(moving.map(|pair| pair[0].pace.distance(pair[1].pace)));
    let is_flicker = single_moves.over(around.piece().interval.length()) <= window.step + window.step / 10;
    if is_flicker || !single_moves.is_above(ZIGZAG_PERCENT, mean(pieces)) {
        return false;
    }
    let pairs_of_groups = pieces.windows(2 * GROUP).filter(|groups| groups.iter().any(|piece| piece.pace > Pace::ZERO));
    let group_moves = median(pairs_of_groups.map(|groups| mean(&groups[..GROUP]).distance(mean(&groups[GROUP..]))));
    group_moves.is_below(CANCELS_PERCENT, single_moves)
}

fn median(paces: impl Iterator<Item = Pace>) -> Pace {
    let mut paces: Vec<Pace> = paces.collect();
    let middle = paces.len() / 2;
    if paces.is_empty() { Pace::ZERO } else { *paces.select_nth_unstable(middle).1 }
}

/// A piece that departs from two alike neighbours.
#[derive(Clone, Copy)]
struct Beat {
    at: usize,
    is_surplus: bool,
    /// How far it departs, in percent of the neighbours' pace.
    percent: i128,
}

impl Beat {
    #[inline]
    fn at(pieces: &[Piece], at: usize) -> Option<Self> {
        let (before, pace, after) = (pieces[at - 1].pace, pieces[at].pace, pieces[at + 1].pace);
        let departure = pace.distance(before).min(pace.distance(after));
        let is_beat = departure.is_above(BEAT_PERCENT, before)
            && before.distance(after).is_below(50, departure)
            && before > Pace::ZERO;
        is_beat.then(|| Self { at, is_surplus: pace > before, percent: departure.over(100) / before.over(1) })
    }

    fn is_like(&self, other: &Self) -> bool {
        (self.percent - other.percent).abs() * 100 <= ALIKE_PERCENT * self.percent.max(other.percent)
    }
}

fn is_raised_by_beats(window: &Window<'_>, around: Around<'_>) -> bool {
    let all = (1..around.pieces.len().saturating_sub(1)).filter_map(|at| Beat::at(around.pieces, at));
    let (surpluses, shortfalls): (Vec<Beat>, Vec<Beat>) = all.partition(|beat| beat.is_surplus);
    let mut chains = surpluses.windows(FEWEST_BEATS).chain(shortfalls.windows(FEWEST_BEATS));
    chains.any(|chain| {
        let Some(period) = period_of(chain) else { return false };
        let (first, last) = (chain[0], chain[FEWEST_BEATS - 1]);
        // Between shortfalls every piece is too high, and between surpluses none is.
        let is_affected = match first.is_surplus {
            true => chain.iter().any(|beat| beat.at == around.at),
            false => first.at <= around.at + period && around.at <= last.at + period,
        };
        let start = around.at.saturating_sub(period / 2).min(around.pieces.len() - period);
        is_affected && window.is_raised_by(around.surplus_in(window, mean(&around.pieces[start..start + period])))
    })
}

fn period_of(chain: &[Beat]) -> Option<usize> {
    let spacings = chain.windows(2).map(|pair| pair[1].at - pair[0].at);
    let (shortest, longest) = (spacings.clone().min()?, spacings.max()?);
    let is_habit =
        longest - shortest <= 1 && longest <= LONGEST_PERIOD && chain.iter().all(|beat| beat.is_like(&chain[0]));
    is_habit.then_some(longest)
}
