//! A calm load, against which even a small shortfall stands out.
//!
//! 295, 305, 300 kW is calm at 300. It spreads over 10 kW, so its noise is 20: a piece of 270 is short, and one of 285
//! is not.

use crate::math::{Pace, RawAmount, total};
use crate::proof::pieces::{Piece, mean_pace};

/// A load is calm over so many pieces,
pub const CALM_PIECES: usize = 3;
/// if they differ by at most this share. Its noise is never taken for more.
pub const CALM_PERCENT: i128 = 15;
/// The noise is this share of the spread of those pieces, as so few do not show all of it,
const NOISE_PERCENT_OF_SPREAD: i128 = 200;
/// and at least this share of the load.
pub const LEAST_NOISE_PERCENT: i128 = 4;

#[derive(Clone, Copy)]
pub struct Calm {
    pub load: Pace,
    /// How far a piece may be from the load, and be neither short nor over.
    pub noise: Pace,
}

impl Calm {
    pub fn at_end_of(pieces: &[Piece]) -> Option<Self> {
        Self::of(pieces.last_chunk()?)
    }

    pub fn at_start_of(pieces: &[Piece]) -> Option<Self> {
        Self::of(pieces.first_chunk()?)
    }

    fn of(pieces: &[Piece; CALM_PIECES]) -> Option<Self> {
        let paces = pieces.iter().map(|piece| piece.pace);
        let lowest = paces.clone().min()?;
        let highest = paces.max()?;
        if !lowest.is_moving() || !lowest.agrees(CALM_PERCENT, highest) {
            return None;
        }
        let load = mean_pace(pieces);
        let noise = lowest.distance(highest).percent(NOISE_PERCENT_OF_SPREAD);
        Some(Self { load, noise: noise.clamp(load.percent(LEAST_NOISE_PERCENT), load.percent(CALM_PERCENT)) })
    }

    pub fn departs(&self, piece: &Piece) -> bool {
        piece.pace.distance(self.load) > self.noise
    }

    pub fn is_short(&self, piece: &Piece) -> bool {
        piece.pace < self.load && self.departs(piece)
    }

    pub fn is_over(&self, piece: &Piece) -> bool {
        piece.pace > self.load && self.departs(piece)
    }

    pub fn surplus_of(&self, pieces: &[Piece]) -> RawAmount {
        total(pieces.iter().map(|piece| piece.surplus_over(self.load)))
    }

    pub fn shortfall_of(&self, pieces: &[Piece]) -> RawAmount {
        -self.surplus_of(pieces)
    }
}
