//! A surplus that makes up for a shortfall: a value was older or newer than its time says.
//!
//! 300, 150, 450, 300 kW is what a value that is 7½ minutes old makes of a steady 300. On a rough load, only a marked
//! shortfall just before the window tells. On a calm one, a small or a distant one does, if the sizes match.

mod adjacent;
mod calm;
mod sag;
mod search;
mod tolerances;

pub use search::Shortfalls;
