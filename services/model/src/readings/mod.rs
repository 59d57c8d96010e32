//! What meters send. A `Reading` is a `Sample` of `Field`s, with the point and the channel that it is of.

pub mod field;
pub mod message;
pub mod sample;
pub mod spelling;
pub mod summed_meter;
