//! The read-only HTTP API and the evidence page, over a worker's partitions or over one engine.
//!
//! The way of a request:
//!
//! 1. `server` takes it, and `guard` checks its token. `web` serves the page's own files.
//! 2. `api` reads its parameters, and puts a [`Query`] to each partition that it concerns.
//! 3. A [`Backend`] takes the query to that partition, which may be another worker's.
//! 4. `partition` answers from the engine there, in the types of `shapes`.
//!
//! `schemas/openapi.json` is derived from the routes and those types: see `openapi`.

mod api;
mod backend;
mod guard;
#[cfg(test)]
mod openapi;
mod partition;
mod refusal;
mod server;
mod shapes;
mod web;

pub use backend::{Backend, blocking};
pub use guard::Access;
pub use partition::query::Query;
pub use refusal::Refusal;
pub use server::serve;
