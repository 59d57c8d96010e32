//! Files as people save them, through the one function that reads them.
#![allow(clippy::unwrap_used, clippy::expect_used, clippy::panic)]

mod connect;
mod exports;
mod faults;
mod forms;
mod gateways;
mod intervals;
mod json;
mod pipes;
mod support;
mod times;
mod weather;
