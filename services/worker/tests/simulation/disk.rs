//! A store that can fail, and that loses its newest writes in a crash, as RocksDB with no write-ahead log does.

use meterflow_engine::{Direction, MemoryStore, OnRecord, Store, StoreError, Writes};
use std::sync::Mutex;

#[derive(Default)]
pub struct Disk {
    store: MemoryStore,
    history: Mutex<Vec<Writes>>,
    next_failure: Mutex<Option<StoreError>>,
}

impl Disk {
    /// A copy that lacks the last few batches.
    pub fn after_losing(&self, batches: usize) -> Self {
        let history = self.history.lock().unwrap();
        let survivor = Self::default();
        for writes in &history[..history.len().saturating_sub(batches)] {
            survivor.write(writes).unwrap();
        }
        survivor
    }

    pub fn fail_next_write(&self, error: StoreError) {
        *self.next_failure.lock().unwrap() = Some(error);
    }
}

impl Store for Disk {
    fn get(&self, key: &[u8]) -> Result<Option<Vec<u8>>, StoreError> {
        self.store.get(key)
    }

    fn scan(&self, from: &[u8], to: &[u8], direction: Direction, visit: &mut OnRecord<'_>) -> Result<(), StoreError> {
        self.store.scan(from, to, direction, visit)
    }

    fn write(&self, writes: &Writes) -> Result<(), StoreError> {
        if let Some(error) = self.next_failure.lock().unwrap().take() {
            return Err(error);
        }
        self.history.lock().unwrap().push(writes.clone());
        self.store.write(writes)
    }
}
