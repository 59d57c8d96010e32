//! Metering on its own: short stories on both sides of each threshold, and seeded properties.
#![allow(clippy::unwrap_used, clippy::panic)]

mod faults;
mod live;
mod proof;
mod properties;
mod stored;
mod story;
mod track;
