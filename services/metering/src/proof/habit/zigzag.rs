//! A zigzag: values of random age make a load look rough, and the errors even out within the hour.
//!
//! A steady 300 kW shows as 240, 380, 270, 310, 350, 250 … all day. A window in that is sound only up to the mean
//! around it.

use super::noise::{is_busy, is_flicker};
use crate::math::{Pace, pairs};
use crate::proof::pieces::{Entry, mean_pace};

/// Errors even out within so many pieces on each side.
const EVENS_OUT_WITHIN: usize = 4;
/// A zigzag shows only in so many moves from one piece to the next, or more.
const FEWEST_MOVES: usize = 24;
/// Its usual move is more than this share of the load.
const ZIGZAG_PERCENT: i128 = 3;
/// Means over so many pieces move a quarter as much as single pieces if errors cancel, and half as much or more if the
/// load itself is rough.
const GROUP: usize = 4;
/// This share lies between the two.
const CANCELS_PERCENT: i128 = 36;

/// Whether the load zigzags, and the entering piece is one of its tips.
pub fn raises(entry: Entry<'_>) -> bool {
    if !entry.raises_window_above(mean_pace(entry.with_neighbours(EVENS_OUT_WITHIN))) {
        return false;
    }
    let busy_pairs = pairs(entry.pieces).filter(|(piece, next)| is_busy(entry, piece.pace.max(next.pace)));
    if busy_pairs.clone().count() < FEWEST_MOVES {
        return false;
    }
    let usual_move = Pace::median(busy_pairs.clone().map(|(piece, next)| piece.pace.distance(next.pace)));
    let load = Pace::median(busy_pairs.map(|(piece, _)| piece.pace));
    if is_flicker(entry, usual_move) || !usual_move.is_above(ZIGZAG_PERCENT, load) {
        return false;
    }
    usual_move_of_groups(entry).is_below(CANCELS_PERCENT, usual_move)
}

/// The median change from the mean of one group of pieces to that of the next.
fn usual_move_of_groups(entry: Entry<'_>) -> Pace {
    let moves = entry.pieces.windows(2 * GROUP).filter_map(|two_groups| {
        let first = mean_pace(&two_groups[..GROUP]);
        let second = mean_pace(&two_groups[GROUP..]);
        is_busy(entry, first.max(second)).then_some(first.distance(second))
    });
    Pace::median(moves)
}
