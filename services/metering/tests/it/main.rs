//! Metering on its own: short stories on both sides of each threshold, and seeded properties.
//!
//! `story` builds the readings. In a story, a list of numbers is the kW of successive quarter-hours.
#![allow(clippy::unwrap_used, clippy::panic)]

mod faults;
mod live;
mod proof;
mod properties;
mod screen;
mod stored;
mod story;
mod track;
