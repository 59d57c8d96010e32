//! What comes before a task: the repair of a transaction that hangs, and the restore of the store.

pub mod repair;
mod repair_log;
mod restore;

pub use restore::Restore;
