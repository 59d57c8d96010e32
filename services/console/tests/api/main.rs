//! The API over HTTP on loopback, with engines in memory behind it.
#![allow(clippy::unwrap_used)]

mod access;
mod answers;
mod between_workers;
mod support;
