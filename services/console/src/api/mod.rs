//! The routes of `/api/v1/`. Each reads its `parameters`, asks the `partitions`, and makes one answer of theirs.

mod parameters;
mod partitions;
mod routes;

#[cfg(test)]
pub use routes::described_routes;
pub use routes::router;
