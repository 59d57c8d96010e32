//! Made-up weather and meters, the faults of real ones, and the demo's year.
//!
//! Everything follows from a seed and the time, in whole numbers, so a feed is the same on every machine.

pub mod demo;
mod dice;
mod facts;
mod faults;
mod meter;

pub use dice::dice;
pub use facts::{STATION, fact, temperature, weather};
pub use faults::{FaultyGateway, MeterFault};
pub use meter::Meter;
