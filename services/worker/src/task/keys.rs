//! The keys that the worker keeps beside the engine's. They all start with `~`, and `docs/formats.md` lists them.

use crate::topics::Topic;
use meterflow_engine::{Direction, OnRecord, Store, StoreError};

/// Holds the position, which is the last changelog record of each transaction.
pub const POSITION_KEY: &[u8] = b"~";
/// In the store only: the changelog offset of the position that the store has.
pub const OFFSET_KEY: &[u8] = b"~offset";
/// Holds the id of a backup while `meterflow restore` writes it, and is empty once it is all there.
pub const RESTORING_KEY: &[u8] = b"~restoring";
/// Holds the id of the backup that the installation began with. It is no field of the position, because a worker of
/// format 1 would drop a field that it does not know.
pub const RESTORED_KEY: &[u8] = b"~restored";
/// Kafka writes an end marker only to partitions that a transaction wrote to. An empty record with this key forces one.
pub const FILLER_KEY: &[u8] = b"~filler";

/// Holds the offsets of outputs that a repair must send again, and is empty once it has.
pub fn owed_key(topic: Topic) -> Vec<u8> {
    format!("~owed {topic}").into_bytes()
}

/// Such a key is about one changelog, so it is not copied to another as the engine's keys are.
pub fn is_worker_key(key: &[u8]) -> bool {
    key.starts_with(b"~")
}

/// Whether `meterflow restore` has begun to write this state and has not finished.
pub fn has_unfinished_backup_restore(store: &dyn Store) -> Result<bool, StoreError> {
    Ok(store.get(RESTORING_KEY)?.is_some_and(|backup_id| !backup_id.is_empty()))
}

/// Visits the engine's keys and the worker's in order, for as long as `visit` returns `true`.
pub fn scan_all(store: &dyn Store, visit: &mut OnRecord<'_>) -> Result<(), StoreError> {
    store.scan(&[0], &[0xff], Direction::Forward, visit)
}
