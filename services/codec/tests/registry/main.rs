//! Records whose schemas are in a registry.
#![allow(clippy::unwrap_used, clippy::panic)]

mod backups;
mod bytes;
mod failures;
mod headers;
mod mock;
mod references;
mod support;
mod times;
