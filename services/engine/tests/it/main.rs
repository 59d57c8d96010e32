//! The engine with the real rules, on a store in memory and a clock that the test holds.
#![allow(clippy::unwrap_used, clippy::expect_used, clippy::panic)]

// Helpers.
mod calculator;
mod driver;
mod inputs;

// Stories.
mod gas;
mod long_faults;
mod losses;
mod metering;
mod panics;
mod proof;
mod retention;
mod revisions;
mod schedule;
mod set_offs;
mod statements;
mod stored_terms;

// Seeded properties. A failure names its seed.
mod any_order;
mod faults;
