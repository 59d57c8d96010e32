//! The first stage: what is wrong with a reading on its own, or beside the one before it.

mod channel;
mod frozen;
mod holes;
mod sensors;

pub use channel::ScreenedChannel;
pub use frozen::is_frozen_repeat;
pub use holes::marks_a_filled_hole;
pub use sensors::{SENSORS, sensor_value};
