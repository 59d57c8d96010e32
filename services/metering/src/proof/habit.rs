//! A register that falls behind and catches up by habit, so that no single shortfall stands out.
//!
//! One that is renewed every 20 minutes and read every 15 shows a steady 300 kW as 400, 400, 400, 0. One whose values
//! are of random age shows it as a zigzag that evens out within the hour.

use super::pieces::{Around, Piece, Pieces};
use super::trace::Window;
use crate::amounts::Pace;

/// What a register does below this share of the window's pace, such as ticking over at night, shows no habit.
const BUSY_PERCENT: i128 = 10;

/// A beat departs from two alike neighbours by this share of their pace.
const BEAT_PERCENT: i128 = 10;
/// So many beats, alike and evenly spaced, are a habit.
const FEWEST_BEATS: usize = 4;
const ALIKE_PERCENT: i128 = 25;
/// A load of its own can have a daily rhythm. The beats of two clocks come sooner.
const LONGEST_PERIOD: usize = 24;

/// A zigzag shows only in so many pieces or more. A window in one is sound up to the mean of so many on each side.
const FEWEST_FOR_ZIGZAG: usize = 24;
const EVENS_OUT_WITHIN: usize = 4;
/// From one piece to the next, a zigzag moves by at least this share of the pace.
const ZIGZAG_PERCENT: i128 = 3;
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
    if !window.is_raised_by(around.surplus_in(window, mean(nearby(around, EVENS_OUT_WITHIN)))) {
        return false;
    }
    let busy_pairs = around.pieces.windows(2).filter(|pair| is_busy(around, pair[0].pace.max(pair[1].pace)));
    if busy_pairs.clone().count() < FEWEST_FOR_ZIGZAG {
        return false;
    }
    let single_moves = Pace::median(busy_pairs.clone().map(|pair| pair[0].pace.distance(pair[1].pace)));
    let level = Pace::median(busy_pairs.map(|pair| pair[0].pace));
    if is_flicker(window, around, single_moves) || !single_moves.is_above(ZIGZAG_PERCENT, level) {
        return false;
    }
    let groups = around.pieces.windows(2 * GROUP).map(|both| (mean(&both[..GROUP]), mean(&both[GROUP..])));
    let busy_groups = groups.filter(|(first, second)| is_busy(around, *first.max(second)));
    Pace::median(busy_groups.map(|(first, second)| first.distance(second))).is_below(CANCELS_PERCENT, single_moves)
}

fn is_busy(around: Around<'_>, pace: Pace) -> bool {
    pace.is_above(BUSY_PERCENT, around.piece().pace)
}

/// The step that is taken off the window answers for a register's flicker.
fn is_flicker(window: &Window<'_>, around: Around<'_>, change: Pace) -> bool {
    change.over(around.piece().interval.length()) <= window.step + window.step / 10
}

/// A piece that departs from two alike neighbours.
#[derive(Clone, Copy)]
struct Beat {
    at: usize,
    is_surplus: bool,
    departure: Pace,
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
        is_beat.then(|| Self {
            at,
            is_surplus: pace > before,
            departure,
            percent: departure.over(100) / before.over(1),
        })
    }

    fn is_like(&self, other: &Self) -> bool {
        (self.percent - other.percent).abs() * 100 <= ALIKE_PERCENT * self.percent.max(other.percent)
    }
}

fn is_raised_by_beats(window: &Window<'_>, around: Around<'_>) -> bool {
    let all = (1..around.pieces.len().saturating_sub(1)).filter_map(|at| Beat::at(around.pieces, at));
    let all = all
        .filter(|beat| is_busy(around, around.pieces[beat.at - 1].pace) && !is_flicker(window, around, beat.departure));
    let (surpluses, shortfalls): (Vec<Beat>, Vec<Beat>) = all.partition(|beat| beat.is_surplus);
    let mut chains = surpluses.windows(FEWEST_BEATS).chain(shortfalls.windows(FEWEST_BEATS));
    chains.any(|chain| {
        let Some(period) = period_of(chain) else { return false };
        let (first, last) = (chain[0], chain[FEWEST_BEATS - 1]);
        let beyond = first.at.saturating_sub(around.at).max(around.at.saturating_sub(last.at));
        let is_affected = match first.is_surplus {
            // A night, or a restart, puts the beats out of step, so any piece that looks like one may be one.
            true => chain.iter().any(|beat| beat.at == around.at) || stands_out(around, first),
            // Between shortfalls every piece is too high. One that falls on a change of the load does not stand out,
            // so a chain speaks for two more at each end.
            false => beyond <= 2 * period + 2,
        };
        let start = around.at.saturating_sub(period / 2).min(around.pieces.len() - period);
        is_affected && window.is_raised_by(around.surplus_in(window, mean(&around.pieces[start..start + period])))
    })
}

/// Whether a piece is above both its neighbours, and by no more than a beat would put it above the higher.
fn stands_out(around: Around<'_>, beat: Beat) -> bool {
    let higher = around.before().last().into_iter().chain(around.after().first()).map(|piece| piece.pace).max();
    let (pace, higher) = (around.piece().pace, higher.unwrap_or_default());
    pace.is_above(100 + BEAT_PERCENT, higher) && !pace.is_above(100 + beat.percent.min(1000) + ALIKE_PERCENT, higher)
}

fn period_of(chain: &[Beat]) -> Option<usize> {
    let spacings = chain.windows(2).map(|pair| pair[1].at - pair[0].at);
    let (shortest, longest) = (spacings.clone().min()?, spacings.max()?);
    let is_habit =
        longest - shortest <= 1 && longest <= LONGEST_PERIOD && chain.iter().all(|beat| beat.is_like(&chain[0]));
    is_habit.then_some(longest)
}
