//! What goes into metering: a channel's readings, and what the point's facts say about them.

mod limits;
mod series;
mod setup;

pub use limits::{Bounds, Limits};
pub use series::{NO_SERIAL, Row, Serials, Series};
pub use setup::{Correction, Protocol, Scale, Setup};
