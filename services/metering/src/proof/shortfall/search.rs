//! Looks for the shortfall that a window's surplus makes up for, from the nearest place to the furthest.
//!
//! In 300, 100, 300, 300, 300, 300, 500, 300 kW, the values were ten minutes old for over an hour. The 500 is in doubt,
//! as it has just the 200 too much that the 100 lacks.

use super::adjacent;
use super::calm::{CALM_PERCENT, CALM_PIECES, Calm, LEAST_NOISE_PERCENT};
use super::sag::Sag;
use super::tolerances::TIGHT_PERCENT;
use crate::math::{Millis, Pace, RawAmount, amounts_agree, percent_of};
use crate::proof::pieces::{Entry, Piece, Pieces};
use crate::proof::window::Window;
use meterflow_model::Interval;
use meterflow_model::time::{DAY, HOUR};

/// A sag is sought so far from any window,
const REACH: Millis = DAY;
/// and so far from a day, if the register is read only daily.
const REACH_OF_A_DAY: Millis = 14 * DAY;
/// A sag that is longer is taken for a whole day.
const HALF_A_DAY: Millis = DAY / 2;

/// The sags of a register, in order of time.
pub struct Shortfalls(Vec<Sag>);

impl Shortfalls {
    pub fn new(pieces: &Pieces) -> Self {
        let mut sags = Vec::new();
        for unbroken in pieces.between_breaks() {
            for at in CALM_PIECES..unbroken.len() {
                let drops = unbroken[at].pace.is_below(100 - LEAST_NOISE_PERCENT, unbroken[at - 1].pace);
                if drops && let Some(sag) = Sag::between(&unbroken[..at], &unbroken[at..]) {
                    sags.push(sag);
                }
            }
        }
        debug_assert!(sags.is_sorted_by_key(|sag| sag.interval.from));
        Self(sags)
    }

    /// The time of a shortfall outside a window, which a surplus within it makes up for.
    pub fn made_up_in(&self, window: &Window<'_>, pieces: &Pieces) -> Option<Interval> {
        pieces.entering(window).find_map(|entry| {
            adjacent::just_before(entry)
                .or_else(|| adjacent::just_after(entry))
                .or_else(|| self.in_recovery(entry))
                .or_else(|| self.distant(entry))
        })
    }

    /// The sags that can bear on a window.
    fn near(&self, window: Interval) -> impl Iterator<Item = &Sag> {
        let reach = if window.length() > HOUR { REACH_OF_A_DAY } else { REACH };
        let first = self.0.partition_point(|sag| sag.interval.from < window.from - reach);
        let within_reach = self.0[first..].iter().take_while(move |sag| sag.interval.from < window.to + reach);
        // A month that is read often is metered with only a day of its neighbours, so only whole days count from afar.
        within_reach.filter(move |sag| {
            let is_close = sag.interval.to >= window.from - REACH && sag.interval.from < window.to + REACH;
            is_close || (sag.is_one_piece && sag.interval.length() > HALF_A_DAY)
        })
    }

    /// The register catches up at once, or over several pieces, and the entering piece is one of those.
    fn in_recovery(&self, entry: Entry<'_>) -> Option<Interval> {
        let window = entry.window;
        let sag = self.near(window.interval).find(|sag| {
            sag.interval.from < window.interval.from
                && sag.recovery.interval.contains(entry.piece().interval.from)
                && sag.is_repaid_with(entry.piece())
                && window.is_raised_by(sag.owed)
                && entry.raises_window_above(sag.load)
        })?;
        Some(sag.interval)
    }

    /// The register lags, or runs ahead, for hours: one lone surplus and one lone shortfall are of the same size.
    fn distant(&self, entry: Entry<'_>) -> Option<Interval> {
        let window = entry.window.interval;
        let surplus = LoneSurplus::of(entry)?;
        let is_outside = |sag: &&Sag| sag.interval.within(window) != Some(sag.interval);
        let is_match =
            |sag: &&Sag| surplus.mirrors(sag) || (sag.interval.from < window.from && surplus.is_part_of(sag));
        let mut matching = self.near(window).filter(is_outside).filter(is_match);
        let sag = matching.next()?;
        // Every Sunday may fall short by as much, and that is the load's own rhythm.
        let is_rhythm = sag.interval.length() > HALF_A_DAY && matching.next().is_some();
        if is_rhythm { None } else { Some(sag.interval) }
    }
}

/// A piece that stands out from a load which is calm on one side of it, and about the same on the other.
struct LoneSurplus<'a> {
    piece: &'a Piece,
    load: Pace,
    amount: RawAmount,
}

impl<'a> LoneSurplus<'a> {
    /// If the entering piece is one, and raises its window.
    fn of(entry: Entry<'a>) -> Option<Self> {
        let piece = entry.piece();
        let before = entry.before().last()?;
        let after = entry.after().first()?;
        let calm = Calm::at_end_of(entry.before()).or_else(|| Calm::at_start_of(entry.after()))?;
        let is_lone = calm.is_over(piece) && before.pace.agrees(CALM_PERCENT, after.pace);
        if !is_lone || !entry.raises_window_above(calm.load) {
            return None;
        }
        Some(Self { piece, load: calm.load, amount: piece.surplus_over(calm.load) })
    }

    /// Whether a sag began abruptly, is mostly still owed, and is as large as this surplus.
    fn mirrors(&self, sag: &Sag) -> bool {
        let is_abrupt = sag.is_marked || sag.is_one_piece;
        let is_still_owed = sag.recovery.repaid < sag.owed / 2;
        is_abrupt && is_still_owed && (self.has_lag_of(sag) || self.has_size_of(sag))
    }

    /// Values that are ten minutes old move ten minutes of draw, however the load has changed meanwhile.
    fn has_lag_of(&self, sag: &Sag) -> bool {
        let as_time = |amount: RawAmount, load: Pace| amount / load.per_millisecond().max(1);
        amounts_agree(TIGHT_PERCENT, as_time(self.amount, self.load), as_time(sag.owed, sag.load))
    }

    fn has_size_of(&self, sag: &Sag) -> bool {
        if amounts_agree(TIGHT_PERCENT, self.amount, sag.owed) {
            return true;
        }
        // Where both are above the most noise that two calm pieces can have, they may differ by two thirds of that.
        let noise = self.load.percent(2 * CALM_PERCENT).over(self.piece.length());
        sag.is_one_piece && self.amount.min(sag.owed) > noise && (self.amount - sag.owed).abs() <= noise * 2 / 3
    }

    /// What a brief stall still owes may come back in parts.
    fn is_part_of(&self, sag: &Sag) -> bool {
        let still_owed = sag.owed - sag.recovery.repaid;
        sag.is_stalled && sag.is_brief() && percent_of(100 - TIGHT_PERCENT, self.amount) <= still_owed
    }
}
