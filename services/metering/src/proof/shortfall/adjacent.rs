//! A shortfall right beside the piece that enters a window.
//!
//! In 300, 150, 450, 300 kW the value before the 450 was too old. In 300, 450, 150, 300 the one after it was too new.

use super::calm::Calm;
use super::tolerances::{LOOSE_PERCENT, MARKED_PERCENT, TIGHT_PERCENT};
use crate::math::{Pace, amounts_agree, percent_of};
use crate::proof::pieces::{Entry, Piece, extent_of};
use meterflow_model::Interval;

/// A surplus that is more than so many times a shortfall is mostly a true peak.
const MOST_SURPLUS_PER_SHORTFALL: i128 = 3;
/// A piece is a silence if it is so many times as long as the one after it.
const SILENCE_IN_PIECES: i64 = 2;
/// What a silence seems to lack may be up to so many times the surplus that makes up for it.
const MOST_SHORTFALL_PER_SURPLUS: i128 = 4;

/// The piece just before falls short, on a load of any roughness.
pub fn just_before(entry: Entry<'_>) -> Option<Interval> {
    let (dip, earlier) = entry.before().split_last()?;
    // The true load is not known, but the pieces on both sides of the two show what it may have been.
    let beside = [earlier.last(), entry.after().first()].into_iter().flatten().map(|piece| piece.pace);
    let pair = DipAndSurplus { entry, dip, lower_load: beside.clone().min()?, higher_load: beside.max()? };
    let is_made_up = pair.match_roughly()
        || pair.match_at_a_load_beside()
        || pair.match_at_the_calm_after()
        || pair.are_silence_and_catch_up();
    is_made_up.then_some(dip.interval)
}

/// The entering piece, and the one before it.
struct DipAndSurplus<'a> {
    entry: Entry<'a>,
    dip: &'a Piece,
    lower_load: Pace,
    higher_load: Pace,
}

impl DipAndSurplus<'_> {
    /// Whichever load is the true one, the surplus repays half of the shortfall, and a third of it is explained.
    fn match_roughly(&self) -> bool {
        let piece = self.entry.piece();
        let owed = self.dip.shortfall_from(self.lower_load);
        self.is_marked_at(self.lower_load)
            && piece.surplus_over(self.lower_load) >= percent_of(LOOSE_PERCENT, owed)
            && piece.surplus_over(self.higher_load) / MOST_SURPLUS_PER_SHORTFALL <= owed
    }

    fn match_at_a_load_beside(&self) -> bool {
        [self.lower_load, self.higher_load].into_iter().any(|load| self.is_marked_at(load) && self.match_at(load))
    }

    /// A long silence hides a shortfall in its mean, and so does a load that has just risen. So against a calm load
    /// that follows, the dip need not be marked.
    fn match_at_the_calm_after(&self) -> bool {
        let Some(calm) = Calm::at_start_of(self.entry.after()) else { return false };
        calm.is_over(self.entry.piece()) && self.matter_at(calm.load) && self.match_at(calm.load)
    }

    /// Nobody knows how the load went during a silence, so a far smaller surplus makes up for one.
    fn are_silence_and_catch_up(&self) -> bool {
        let piece = self.entry.piece();
        let owed = self.dip.shortfall_from(self.higher_load);
        self.dip.length() >= SILENCE_IN_PIECES * piece.length()
            && self.is_marked_at(self.higher_load)
            && piece.pace.is_above(100 + LOOSE_PERCENT, self.higher_load)
            && piece.surplus_over(self.lower_load) >= owed / MOST_SHORTFALL_PER_SURPLUS
    }

    /// Whether both are large enough to raise the window, if this is the true load.
    fn matter_at(&self, load: Pace) -> bool {
        self.entry.window.is_raised_by(self.dip.shortfall_from(load)) && self.entry.raises_window_above(load)
    }

    fn is_marked_at(&self, load: Pace) -> bool {
        self.dip.pace.is_below(MARKED_PERCENT, load) && self.matter_at(load)
    }

    fn match_at(&self, load: Pace) -> bool {
        amounts_agree(TIGHT_PERCENT, self.dip.shortfall_from(load), self.entry.piece().surplus_over(load))
    }
}

/// A value that is newer than its time says takes from the pieces after it. A true peak can be followed by a dip too,
/// but not by one of just its size on a calm load.
pub fn just_after(entry: Entry<'_>) -> Option<Interval> {
    let calm = Calm::at_end_of(entry.before())?;
    let piece = entry.piece();
    let dip_length = entry.after().iter().take_while(|later| calm.is_short(later)).count();
    let dip = &entry.after()[..dip_length];
    let shortfall = extent_of(dip)?;
    let reaches_beyond_window = shortfall.to > entry.window.interval.to;
    if !calm.is_over(piece) || !reaches_beyond_window || !entry.raises_window_above(calm.load) {
        return None;
    }
    let surplus = piece.surplus_over(calm.load);
    let owed = calm.shortfall_of(dip);
    // The load's own noise is in the two pieces as well, and a marked dip is far beyond that.
    let is_one_marked_piece = dip.len() == 1 && dip[0].pace.is_below(MARKED_PERCENT, calm.load);
    let noise = calm.noise.over(piece.length() + dip[0].length());
    let is_repaid =
        amounts_agree(TIGHT_PERCENT, surplus, owed) || (is_one_marked_piece && (surplus - owed).abs() <= noise);
    is_repaid.then_some(shortfall)
}
