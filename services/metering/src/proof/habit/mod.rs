//! A register that falls behind and catches up by habit, so that no single shortfall stands out.

mod beats;
mod noise;
mod zigzag;

use super::pieces::Pieces;
use super::window::Window;

pub fn explains(window: &Window<'_>, pieces: &Pieces) -> bool {
    pieces.entering(window).any(|entry| zigzag::raises(entry) || beats::raise(entry))
}
