//! The load as a row of pieces, each a span or as many short ones as reach the next quarter-hour.
//!
//! Readings at 8:00, 8:05, 8:10 and 8:15 give three spans and one piece. What moves within a quarter-hour changes no
//! window, and would only be noise to `shortfall` and `habit`, which look for patterns.

use super::window::Window;
use crate::math::{Millis, Pace, RawAmount, pairs, widened};
use crate::register::{Span, amount_of, interval_of};
use meterflow_model::time::{DAY, HOUR, QUARTER_HOUR, SECOND};
use meterflow_model::{Interval, Time};

/// A reading that comes so little before a quarter-hour counts as on it.
const SLACK: Millis = 30 * SECOND;
/// Patterns are sought within a day of a window, which has so many pieces at most.
pub const PIECES_IN_A_DAY: usize = 96;
/// Around a piece of over an hour, they are sought among so many pieces on each side, however long those take. Every
/// month is metered with as many of its neighbours'.
const LONG_PIECES_SEARCHED: usize = 24;

#[derive(Debug, Clone, Copy)]
pub struct Piece {
    pub interval: Interval,
    pub pace: Pace,
}

impl Piece {
    #[inline]
    pub fn length(&self) -> Millis {
        self.interval.length()
    }

    /// What it holds beyond a load. It is negative if the piece is below that.
    #[inline]
    pub fn surplus_over(&self, load: Pace) -> RawAmount {
        self.pace.over(self.length()) - load.over(self.length())
    }

    /// What it lacks of a load. It is negative if the piece is above that.
    #[inline]
    pub fn shortfall_from(&self, load: Pace) -> RawAmount {
        -self.surplus_over(load)
    }

    #[inline]
    fn is_followed_by(&self, next: &Self) -> bool {
        self.interval.to == next.interval.from
    }
}

pub fn mean_pace(pieces: &[Piece]) -> Pace {
    Pace::mean(pieces.iter().map(|piece| piece.pace))
}

/// From the start of the first piece to the end of the last, if there are any.
pub fn extent_of(pieces: &[Piece]) -> Option<Interval> {
    Some(Interval::new(pieces.first()?.interval.from, pieces.last()?.interval.to))
}

/// All the pieces of a register, in order of time.
pub struct Pieces(Vec<Piece>);

impl Pieces {
    pub fn new(spans: &[Span]) -> Self {
        let mut pieces = Vec::with_capacity(spans.len());
        for together in spans.chunk_by(share_a_piece) {
            let interval = interval_of(together);
            pieces.push(Piece { interval, pace: Pace::of(amount_of(together), interval.length()) });
        }
        Self(pieces)
    }

    /// The pieces from each break to the next.
    pub fn between_breaks(&self) -> impl Iterator<Item = &[Piece]> {
        self.0.chunk_by(Piece::is_followed_by)
    }

    /// The pieces by which something can have come into a window from before it: its first, and its second too if the
    /// first began earlier.
    pub fn entering<'a>(&'a self, window: &'a Window<'a>) -> impl Iterator<Item = Entry<'a>> {
        let Interval { from, to } = window.interval;
        let first = self.0.partition_point(|piece| piece.interval.to <= from + SLACK);
        let began_earlier = self.0.get(first).is_some_and(|piece| piece.interval.from < from - SLACK);
        let count = if began_earlier { 2 } else { 1 };
        let positions = first..self.0.len().min(first + count);
        positions.filter(move |at| self.0[*at].interval.from < to).map(|at| self.entry_at(at, window))
    }

    fn entry_at<'a>(&'a self, at: usize, window: &'a Window<'a>) -> Entry<'a> {
        let piece = self.0[at].interval;
        let fewest = if piece.length() > HOUR { LONG_PIECES_SEARCHED } else { 0 };
        let is_near = |(count, (one, next)): &(usize, (&Piece, &Piece))| {
            let is_within_a_day = one.interval.from >= piece.from - DAY && next.interval.to <= piece.to + DAY;
            one.is_followed_by(next) && (is_within_a_day || *count < fewest)
        };
        let before = pairs(&self.0[..=at]).rev().take(PIECES_IN_A_DAY).enumerate().take_while(is_near).count();
        let after = pairs(&self.0[at..]).take(PIECES_IN_A_DAY).enumerate().take_while(is_near).count();
        Entry { window, pieces: &self.0[at - before..=at + after], at: before }
    }
}

#[inline]
fn share_a_piece(span: &Span, next: &Span) -> bool {
    let quarter_of = |time: Time| (time + SLACK).floor(QUARTER_HOUR);
    span.length() < QUARTER_HOUR
        && span.is_followed_by(next)
        && next.length() < QUARTER_HOUR - SLACK
        && quarter_of(span.interval.from) == quarter_of(span.interval.to)
}

/// A piece by which something can have entered a window, amid the pieces that are searched for a pattern.
#[derive(Clone, Copy)]
pub struct Entry<'a> {
    pub window: &'a Window<'a>,
    /// They join on to each other.
    pub pieces: &'a [Piece],
    /// The position of the entering piece among them.
    pub at: usize,
}

impl<'a> Entry<'a> {
    pub fn piece(&self) -> &'a Piece {
        &self.pieces[self.at]
    }

    pub fn before(&self) -> &'a [Piece] {
        &self.pieces[..self.at]
    }

    pub fn after(&self) -> &'a [Piece] {
        &self.pieces[self.at + 1..]
    }

    /// The piece, with up to so many on each side.
    pub fn with_neighbours(&self, count: usize) -> &'a [Piece] {
        widened(self.pieces, self.at..self.at + 1, count)
    }

    /// Whether what the piece holds beyond a load raises the window by enough to matter.
    pub fn raises_window_above(&self, load: Pace) -> bool {
        let piece = self.piece();
        let surplus = match piece.interval.within(self.window.interval) {
            Some(interval) => Piece { interval, pace: piece.pace }.surplus_over(load),
            None => 0,
        };
        self.window.is_raised_by(surplus)
    }
}
