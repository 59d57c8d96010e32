//! The product as its users run it: the real binary, on files and against a real broker.
#![allow(clippy::unwrap_used, clippy::expect_used, clippy::panic)]

mod api;
mod backup;
#[allow(dead_code, reason = "the engine's tests read the other fields")]
#[path = "../../../engine/tests/golden/case.rs"]
mod case;
mod cases;
mod changelog;
mod cluster;
mod commands;
mod effect;
mod formats;
mod hanging;
mod messages;
mod outage;
mod raw;
mod readers;
mod refusals;
mod reissues;
mod security;
mod spreadsheets;
mod statements;
mod support;
mod terms;
mod topics;
mod worker;
