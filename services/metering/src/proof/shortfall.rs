//! A surplus that makes up for a shortfall: a value was older than its time says.
//!
//! 300, 150, 450, 300 kW is what a value that is 7½ minutes old makes of a steady 300. On a rough load, only a marked
//! shortfall just before the window tells. On a calm one, a small or a distant one does, if the sizes match.

use super::pieces::{Around, Piece, Pieces};
use super::trace::Window;
use crate::amounts::{Pace, agree, percent};
use meterflow_model::Interval;
use meterflow_model::time::{DAY, HOUR};

/// A shortfall below this share of the level is marked.
const MARKED_PERCENT: i128 = 80;
/// A load is calm over so many pieces, if they differ by at most so much.
const CALM_PIECES: usize = 3;
const CALM_PERCENT: i128 = 15;
/// On a calm load, a piece departs from the level by this share of it, or by twice the load's own spread.
const DEPARTS_PERCENT: i128 = 4;
/// How closely a surplus must match a shortfall, where nothing else ties them together.
const TIGHT_PERCENT: i128 = 15;
const LOOSE_PERCENT: i128 = 50;
/// A building that is set back at night makes up for it in the morning, and that is a true peak. So a longer shortfall
/// must match tightly, be below this share of the level, and be repaid as a gateway would: at an even pace.
const LONGEST_BRIEF: i64 = HOUR;
const STALLED_PERCENT: i128 = 25;

/// How far from a day that is read only once a shortfall is sought.
const REACH_OF_A_DAY: i64 = 14 * DAY;

/// The level of some calm pieces, and how far a piece may be from it without departing.
#[derive(Clone, Copy)]
struct Calm {
    level: Pace,
    noise: Pace,
}

impl Calm {
    fn at_end_of(pieces: &[Piece]) -> Option<Self> {
        Self::of(pieces.last_chunk()?)
    }

    fn at_start_of(pieces: &[Piece]) -> Option<Self> {
        Self::of(pieces.first_chunk()?)
    }

    fn of(pieces: &[Piece; CALM_PIECES]) -> Option<Self> {
        let paces = pieces.iter().map(|piece| piece.pace);
        let (lowest, highest) = (paces.clone().min()?, paces.clone().max()?);
        if lowest == Pace::ZERO || !lowest.agrees(CALM_PERCENT, highest) {
            return None;
        }
        let level = Pace::mean(paces);
        let noise =
            lowest.distance(highest).percent(200).clamp(level.percent(DEPARTS_PERCENT), level.percent(CALM_PERCENT));
        Some(Self { level, noise })
    }

    fn is_short(&self, piece: &Piece) -> bool {
        piece.pace < self.level && piece.pace.distance(self.level) > self.noise
    }

    fn is_over(&self, piece: &Piece) -> bool {
        piece.pace > self.level && piece.pace.distance(self.level) > self.noise
    }

    fn beyond(&self, pieces: &[Piece]) -> i128 {
        pieces.iter().map(|piece| piece.beyond(self.level)).fold(0, i128::saturating_add)
    }
}

/// Pieces in a row that fall short of the calm before them.
struct Sag {
    interval: Interval,
    level: Pace,
    owed: i128,
    is_one_piece: bool,
    is_marked: bool,
    /// The pieces above the level that follow at once, and what they hold beyond it.
    recovery: Interval,
    repaid: i128,
    /// Whether the load is back at its level after that. If not, it has changed, and owes nothing.
    returns: bool,
    is_stalled: bool,
    is_repaid_evenly: bool,
}

/// The sags of a register, in order of time.
pub struct Shortfalls(Vec<Sag>);

impl Shortfalls {
    pub fn new(pieces: &Pieces) -> Self {
        let mut sags = Vec::new();
        for stretch in pieces.stretches() {
            for at in CALM_PIECES..stretch.len() {
                if stretch[at].pace.is_below(100 - DEPARTS_PERCENT, stretch[at - 1].pace) {
                    sags.extend(Sag::starting(&stretch[..at], &stretch[at..]));
                }
            }
        }
        Self(sags)
    }

    /// The time of a shortfall outside a window, which a surplus within it makes up for.
    pub fn made_up_in(&self, window: &Window<'_>, pieces: &Pieces) -> Option<Interval> {
        pieces.entering(window).find_map(|around| {
            just_before(window, around)
                .or_else(|| just_after(window, around))
                .or_else(|| self.recovering(window, around))
                .or_else(|| self.distant(window, around))
        })
    }

    fn near(&self, window: &Window<'_>) -> impl Iterator<Item = &Sag> {
        let Interval { from, to } = window.interval;
        let reach = if to - from > HOUR { REACH_OF_A_DAY } else { DAY };
        let first = self.0.partition_point(|sag| sag.interval.from < from - reach);
        self.0[first..].iter().take_while(move |sag| sag.interval.from < to + reach).filter(move |sag| {
            // A month that is read often is metered with only a day of its neighbours, so only whole days count from afar.
            let is_near = sag.interval.to >= from - DAY && sag.interval.from < to + DAY;
            is_near || (sag.is_one_piece && sag.interval.length() > DAY / 2)
        })
    }

    /// The register catches up at once, or over several pieces.
    fn recovering(&self, window: &Window<'_>, around: Around<'_>) -> Option<Interval> {
        let mut sags = self.near(window).filter(|sag| sag.interval.from < window.interval.from);
        let explains = |sag: &&Sag| {
            sag.recovery.contains(around.piece().interval.from)
                && sag.is_repaid(around.piece())
                && window.is_raised_by(sag.owed)
                && window.is_raised_by(around.surplus_in(window, sag.level))
        };
        sags.find(explains).map(|sag| sag.interval)
    }

    /// The register lags, or runs ahead, for hours: one lone surplus and one lone shortfall are of the same size.
    fn distant(&self, window: &Window<'_>, around: Around<'_>) -> Option<Interval> {
        let level = lone_above(around).filter(|level| window.is_raised_by(around.surplus_in(window, *level)))?;
        let surplus = around.piece().beyond(level);
        let as_time = |amount: i128, level: Pace| amount / level.over(1).max(1);
        let matches = |sag: &&Sag| {
            let is_same_lag = agree(TIGHT_PERCENT, as_time(surplus, level), as_time(sag.owed, sag.level));
            // Where both are large, the load's own noise in their two pieces is allowed for.
            let noise = level.percent(2 * CALM_PERCENT).over(around.piece().interval.length());
            let is_same_size = agree(TIGHT_PERCENT, surplus, sag.owed)
                || (sag.is_one_piece && surplus.min(sag.owed) > noise && (surplus - sag.owed).abs() <= noise * 2 / 3);
            let is_abrupt = sag.is_marked || sag.is_one_piece;
            let is_echo = is_abrupt && sag.repaid < sag.owed / 2 && (is_same_lag || is_same_size);
            // What a brief stall still owes may come back in parts.
            let is_owed = sag.is_stalled && sag.is_brief() && sag.interval.from < window.interval.from;
            let is_part = is_owed && percent(100 - TIGHT_PERCENT, surplus) <= sag.owed - sag.repaid;
            let is_outside = sag.interval.within(window.interval) != Some(sag.interval);
            is_outside && (is_echo || is_part)
        };
        // Every Sunday may fall short by as much, and that is the load's own rhythm.
        let mut matching = self.near(window).filter(matches);
        let sag = matching.next()?;
        (sag.interval.length() <= DAY / 2 || matching.next().is_none()).then_some(sag.interval)
    }
}

impl Sag {
    /// A load that stays low for a day has changed its level, and owes nothing.
    fn starting(before: &[Piece], ahead: &[Piece]) -> Option<Self> {
        // The surplus that goes with a sag may lie just before it, and then only what follows is calm.
        let resumed = || {
            Calm::at_start_of(ahead.get(1..)?)
                .filter(|calm| before.last().is_some_and(|last| !calm.is_over(last) && !calm.is_short(last)))
        };
        let calm = Calm::at_end_of(before).or_else(resumed)?;
        let start = ahead.first()?.interval;
        let horizon = start.from + DAY.max(8 * start.length());
        let ahead = &ahead[..ahead.partition_point(|piece| piece.interval.from < horizon)];
        let count = ahead.iter().take(super::pieces::REACH).position(|piece| !calm.is_short(piece))?;
        let (short, following) = ahead.split_at(count);
        let interval = short.first()?.interval.hull(short.last()?.interval);
        let over = following.iter().take(super::pieces::REACH).take_while(|piece| calm.is_over(piece)).count();
        let recovery = &following[..over];
        // The last piece of a replay holds only what is left.
        let steady = recovery.split_last().map_or(recovery, |(_, before_last)| before_last);
        let is_even = steady.iter().all(|piece| piece.pace.agrees(CALM_PERCENT, steady[0].pace));
        let is_stalled = Pace::mean(short.iter().map(|piece| piece.pace)).is_below(STALLED_PERCENT, calm.level);
        Some(Self {
            is_stalled,
            is_repaid_evenly: is_even,
            interval,
            level: calm.level,
            owed: -calm.beyond(short),
            is_one_piece: count == 1,
            is_marked: short[0].pace.is_below(MARKED_PERCENT, calm.level),
            recovery: Interval::new(interval.to, recovery.last().map_or(interval.to, |last| last.interval.to)),
            repaid: calm.beyond(recovery),
            returns: following.get(over).is_some_and(|next| !calm.is_short(next)),
        })
    }

    fn is_brief(&self) -> bool {
        self.interval.length() <= LONGEST_BRIEF
    }

    /// Whether the recovery, of which `piece` is a part, makes up for this sag.
    fn is_repaid(&self, piece: &Piece) -> bool {
        let is_first = piece.interval.from == self.interval.to;
        let tolerance = if self.is_brief() { LOOSE_PERCENT } else { TIGHT_PERCENT };
        // A true peak may begin just then, and nobody can say how much of its first piece is its own.
        let is_within_a_peak = self.is_one_piece && self.is_marked && is_first && self.repaid > self.owed;
        let is_like_a_fault = self.is_brief() || (self.is_stalled && self.is_repaid_evenly);
        is_within_a_peak
            || (is_like_a_fault && self.returns && agree(tolerance, self.repaid, self.owed))
            || (is_first && self.is_marked && agree(TIGHT_PERCENT, piece.beyond(self.level), self.owed))
    }
}

/// The piece just before falls short, on a load of any roughness.
fn just_before(window: &Window<'_>, around: Around<'_>) -> Option<Interval> {
    let (short, earlier) = around.before().split_last()?;
    let piece = around.piece();
    let levels = [earlier.last(), around.after().first()].into_iter().flatten().map(|beside| beside.pace);
    let (lower, higher) = (levels.clone().min()?, levels.clone().max()?);
    let matters = |level: Pace| {
        window.is_raised_by(-short.beyond(level)) && window.is_raised_by(around.surplus_in(window, level))
    };
    let is_marked = |level: Pace| short.pace.is_below(MARKED_PERCENT, level) && matters(level);
    let matches = |level: Pace| agree(TIGHT_PERCENT, -short.beyond(level), piece.beyond(level));

    // Whichever level the load really had, the surplus repays half of the shortfall, and a third of it is explained.
    let owed = -short.beyond(lower);
    let makes_up =
        is_marked(lower) && piece.beyond(lower) >= percent(LOOSE_PERCENT, owed) && piece.beyond(higher) / 3 <= owed;
    let makes_up_exactly = levels.into_iter().any(|level| is_marked(level) && matches(level));
    // A long silence hides a shortfall in its mean, and so does a load that has just risen.
    let hidden = Calm::at_start_of(around.after())
        .is_some_and(|calm| calm.is_over(piece) && matters(calm.level) && matches(calm.level));
    // Nobody knows how the load went during a silence, so a far smaller surplus makes up for one.
    let is_silence = short.interval.length() >= 2 * piece.interval.length();
    let after_silence = is_silence
        && is_marked(higher)
        && piece.pace.is_above(100 + LOOSE_PERCENT, higher)
        && piece.beyond(lower) >= -short.beyond(higher) / 4;
    (makes_up || makes_up_exactly || hidden || after_silence).then_some(short.interval)
}

/// A value that is newer than its time says takes from the pieces after it. A true peak can be followed by a dip too,
/// but not by one of just its size on a calm load.
fn just_after(window: &Window<'_>, around: Around<'_>) -> Option<Interval> {
    let calm = Calm::at_end_of(around.before())?;
    let piece = around.piece();
    let short = &around.after()[..around.after().iter().take_while(|later| calm.is_short(later)).count()];
    let shortfall = short.first()?.interval.hull(short.last()?.interval);
    let surplus = piece.beyond(calm.level);
    let owed = -calm.beyond(short);
    // The load's own noise is in the two pieces as well, and a marked dip is far beyond that.
    let noise = calm.noise.over(piece.interval.length() + short[0].interval.length());
    let is_marked = short.len() == 1 && short[0].pace.is_below(MARKED_PERCENT, calm.level);
    let is_repaid = agree(TIGHT_PERCENT, surplus, owed) || (is_marked && (surplus - owed).abs() <= noise);
    let is_outside = shortfall.to > window.interval.to;
    let matters = window.is_raised_by(around.surplus_in(window, calm.level));
    (calm.is_over(piece) && is_repaid && is_outside && matters).then_some(shortfall)
}

/// The level that a piece stands out from, if the load is calm on one side of it and at that level on the other.
fn lone_above(around: Around<'_>) -> Option<Pace> {
    let (before, after) = (around.before().last()?, around.after().first()?);
    let calm = Calm::at_end_of(around.before()).or(Calm::at_start_of(around.after()))?;
    let is_lone = calm.is_over(around.piece()) && before.pace.agrees(CALM_PERCENT, after.pace);
    is_lone.then_some(calm.level)
}
