//! The load as a row of pieces, each a span or as many short ones as reach the next quarter-hour.
//!
//! What moves within a quarter-hour changes no window, and would only be noise to those who look for patterns.

use super::trace::Window;
use crate::amounts::Pace;
use crate::spans::Span;
use meterflow_model::Interval;
use meterflow_model::time::{DAY, HOUR, QUARTER_HOUR, SECOND};

/// A reading that comes so little before a quarter-hour counts as on it.
const SLACK: i64 = 30 * SECOND;
/// A day of quarter-hours. Patterns are sought within a day of a window, or among as many longer pieces as any month
/// is metered with.
pub const REACH: usize = 96;
const LEAST_REACH: usize = 24;

#[derive(Debug, Clone, Copy)]
pub struct Piece {
    pub interval: Interval,
    pub pace: Pace,
}

impl Piece {
    /// What it holds beyond a level; below zero, what it lacks.
    #[inline]
    pub fn beyond(&self, level: Pace) -> i128 {
        self.pace.over(self.interval.length()) - level.over(self.interval.length())
    }
}

/// In order of time.
pub struct Pieces(Vec<Piece>);

/// A piece with those that join on to it, up to `REACH` on each side.
#[derive(Clone, Copy)]
pub struct Around<'a> {
    pub pieces: &'a [Piece],
    pub at: usize,
}

impl Pieces {
    pub fn new(spans: &[Span]) -> Self {
        let quarter_of = |time: meterflow_model::Time| (time + SLACK).floor(QUARTER_HOUR);
        let goes_on = |span: &Span, next: &Span| {
            span.length() < QUARTER_HOUR
                && span.is_followed_by(next)
                && next.length() < QUARTER_HOUR - SLACK
                && quarter_of(span.interval.from) == quarter_of(span.interval.to)
        };
        let mut pieces = Vec::with_capacity(spans.len());
        for together in spans.chunk_by(goes_on) {
            let interval = together[0].interval.hull(together[together.len() - 1].interval);
            let amount = together.iter().map(|span| span.amount).fold(0, i128::saturating_add);
            pieces.push(Piece { interval, pace: Pace::of(amount, interval.length()) });
        }
        Self(pieces)
    }

    /// The stretches of pieces that join on to each other.
    pub fn stretches(&self) -> impl Iterator<Item = &[Piece]> {
        self.0.chunk_by(|piece, next| piece.interval.to == next.interval.from)
    }

    /// The pieces by which something can have come into a window from before it: its first, and its second too if the
    /// first began earlier.
    pub fn entering(&self, window: &Window<'_>) -> impl Iterator<Item = Around<'_>> {
        let Interval { from, to } = window.interval;
        let first = self.0.partition_point(|piece| piece.interval.to <= from + SLACK);
        let began_earlier = self.0.get(first).is_some_and(|piece| piece.interval.from < from - SLACK);
        let positions = first..self.0.len().min(first + 1 + usize::from(began_earlier));
        positions.filter(move |at| self.0[*at].interval.from < to).map(|at| self.around(at))
    }

    fn around(&self, at: usize) -> Around<'_> {
        let joins = |pair: &&[Piece]| pair[0].interval.to == pair[1].interval.from;
        let piece = self.0[at].interval;
        let is_near = |(count, pair): &(usize, &[Piece])| {
            let is_within_a_day = pair[0].interval.from >= piece.from - DAY && pair[1].interval.to <= piece.to + DAY;
            joins(pair) && (is_within_a_day || (piece.length() > HOUR && *count < LEAST_REACH))
        };
        let before = self.0[..=at].windows(2).rev().take(REACH).enumerate().take_while(is_near).count();
        let after = self.0[at..].windows(2).take(REACH).enumerate().take_while(is_near).count();
        Around { pieces: &self.0[at - before..=at + after], at: before }
    }
}

impl<'a> Around<'a> {
    pub fn piece(&self) -> &'a Piece {
        &self.pieces[self.at]
    }

    pub fn before(&self) -> &'a [Piece] {
        &self.pieces[..self.at]
    }

    pub fn after(&self) -> &'a [Piece] {
        &self.pieces[self.at + 1..]
    }

    /// The part of what the piece holds beyond a level that lies in a window.
    pub fn surplus_in(&self, window: &Window<'_>, level: Pace) -> i128 {
        let within = self.piece().interval.within(window.interval);
        within.map_or(0, |interval| Piece { interval, pace: self.piece().pace }.beyond(level))
    }
}
