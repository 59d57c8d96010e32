//! Runs off the track, of any length: the register jumps away, and later jumps back.
//!
//! It counts 1 GJ a span, and reads 100, 101, 702, 703 … 950, 351, 352. It went up by 600 too much, and came down by
//! as much. Neither jump was heat, so all the values between are removed, and the span from 101 to 351 is measured.

mod jumps;
mod pairing;

pub use pairing::remove;
