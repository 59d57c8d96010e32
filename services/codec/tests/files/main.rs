//! Files as people save them, through the one function that reads them.
#![allow(clippy::unwrap_used, clippy::expect_used, clippy::panic)]

mod connect;
mod containers;
mod doubts;
mod elvaco;
mod exports;
mod facts;
mod faults;
mod forms;
mod gateways;
mod intervals;
mod json;
mod parquet;
mod pipes;
mod point_columns;
mod support;
mod times;
mod units;
mod unread;
mod weather;
mod zips;
