//! The engine with the real rules, on a store in memory and a clock that the test holds.
#![allow(clippy::unwrap_used, clippy::expect_used, clippy::panic)]

mod bench;
mod calculator;
mod faults;
mod metering;
mod proof;
mod properties;
mod retention;
mod revisions;
