//! A sag: pieces in a row that fall short of a calm load, with the recovery that follows them.
//!
//! In 300, 300, 300, 0, 0, 450, 450, 450, 450, 300 kW, two pieces owe 600, and the next four repay 600. That is a
//! gateway that stalled and replayed its queue. In 300, 300, 300, two hours of 230, then 620, 460, 380, 300, a building
//! was set back and heats up again. That peak is true.

use super::calm::{CALM_PERCENT, Calm};
use super::tolerances::{LOOSE_PERCENT, MARKED_PERCENT, TIGHT_PERCENT};
use crate::math::{Millis, Pace, RawAmount, amounts_agree};
use crate::proof::pieces::{PIECES_IN_A_DAY, Piece, extent_of, mean_pace};
use meterflow_model::Interval;
use meterflow_model::time::{DAY, HOUR};

/// A longer sag may be a night's setback. It must match tightly, be stalled, and be repaid as a gateway would: evenly.
const LONGEST_BRIEF_SAG: Millis = HOUR;
/// No setback takes a load below this share of what it was.
const STALLED_PERCENT: i128 = 25;
/// A load that stays low for a day has changed, and owes nothing. Where pieces are long, it takes so many of them.
const LONG_PIECES_OF_A_CHANGE: i64 = 8;

pub struct Sag {
    pub interval: Interval,
    /// The calm load that it falls short of, and by how much in all.
    pub load: Pace,
    pub owed: RawAmount,
    pub is_one_piece: bool,
    /// Whether its first piece is far below the load.
    pub is_marked: bool,
    /// Whether it is nearly a standstill.
    pub is_stalled: bool,
    pub recovery: Recovery,
}

/// The pieces above the load that follow a sag at once. There may be none.
pub struct Recovery {
    pub interval: Interval,
    /// What they hold beyond the load.
    pub repaid: RawAmount,
    is_even: bool,
    /// If the load is not what it was after them, it has changed, and owes nothing.
    load_returns: bool,
}

impl Sag {
    /// The sag that starts with the first of the pieces `ahead`, if one does, and ends soon enough.
    pub fn between(before: &[Piece], ahead: &[Piece]) -> Option<Self> {
        let calm = Calm::at_end_of(before).or_else(|| calm_that_resumes(before, ahead))?;
        let first = ahead.first()?;
        let horizon = first.interval.from + DAY.max(LONG_PIECES_OF_A_CHANGE * first.length());
        let ahead = &ahead[..ahead.partition_point(|piece| piece.interval.from < horizon)];
        let count = ahead.iter().take(PIECES_IN_A_DAY).position(|piece| !calm.is_short(piece))?;
        let (short, following) = ahead.split_at(count);
        let interval = extent_of(short)?;
        Some(Self {
            interval,
            load: calm.load,
            owed: calm.shortfall_of(short),
            is_one_piece: count == 1,
            is_marked: first.pace.is_below(MARKED_PERCENT, calm.load),
            is_stalled: mean_pace(short).is_below(STALLED_PERCENT, calm.load),
            recovery: Recovery::new(calm, interval, following),
        })
    }

    pub fn is_brief(&self) -> bool {
        self.interval.length() <= LONGEST_BRIEF_SAG
    }

    /// Whether its recovery, of which `piece` is a part, makes up for it.
    pub fn is_repaid_with(&self, piece: &Piece) -> bool {
        let follows_at_once = piece.interval.from == self.interval.to;
        if follows_at_once && self.is_marked {
            // A true peak may begin just then, and nobody can say how much of its first piece is its own.
            let is_within_a_peak = self.is_one_piece && self.recovery.repaid > self.owed;
            if is_within_a_peak || amounts_agree(TIGHT_PERCENT, piece.surplus_over(self.load), self.owed) {
                return true;
            }
        }
        let is_like_a_fault = self.is_brief() || (self.is_stalled && self.recovery.is_even);
        let tolerance = if self.is_brief() { LOOSE_PERCENT } else { TIGHT_PERCENT };
        is_like_a_fault && self.recovery.load_returns && amounts_agree(tolerance, self.recovery.repaid, self.owed)
    }
}

/// The surplus that goes with a sag may lie shortly before it. Then only what follows its first piece is calm, at the
/// load of the piece before it.
fn calm_that_resumes(before: &[Piece], ahead: &[Piece]) -> Option<Calm> {
    let calm = Calm::at_start_of(ahead.get(1..)?)?;
    if calm.departs(before.last()?) { None } else { Some(calm) }
}

impl Recovery {
    fn new(calm: Calm, sag: Interval, following: &[Piece]) -> Self {
        let count = following.iter().take(PIECES_IN_A_DAY).take_while(|piece| calm.is_over(piece)).count();
        let (over, later) = following.split_at(count);
        // The last piece of a replay holds only what is left.
        let all_but_last = &over[..count.saturating_sub(1)];
        Self {
            interval: Interval::new(sag.to, over.last().map_or(sag.to, |last| last.interval.to)),
            repaid: calm.surplus_of(over),
            is_even: all_but_last.iter().all(|piece| piece.pace.agrees(CALM_PERCENT, over[0].pace)),
            load_returns: later.first().is_some_and(|next| !calm.is_short(next)),
        }
    }
}
