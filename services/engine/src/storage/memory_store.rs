//! A store in memory, for a run that keeps nothing and for tests.

use super::store::{Direction, OnRecord, Store, StoreError, Writes, scan_map};
use std::collections::BTreeMap;
use std::sync::{PoisonError, RwLock};

#[derive(Debug, Default)]
pub struct MemoryStore(RwLock<BTreeMap<Vec<u8>, Vec<u8>>>);

impl Store for MemoryStore {
    fn get(&self, key: &[u8]) -> Result<Option<Vec<u8>>, StoreError> {
        let records = self.0.read().unwrap_or_else(PoisonError::into_inner);
        Ok(records.get(key).cloned())
    }

    fn scan(&self, from: &[u8], to: &[u8], direction: Direction, each: &mut OnRecord<'_>) -> Result<(), StoreError> {
        let records = self.0.read().unwrap_or_else(PoisonError::into_inner);
        for (key, value) in scan_map(&records, from, to, direction) {
            if !each(key, value) {
                break;
            }
        }
        Ok(())
    }

    fn write(&self, writes: &Writes) -> Result<(), StoreError> {
        let mut records = self.0.write().unwrap_or_else(PoisonError::into_inner);
        for (key, value) in writes {
            match value {
                Some(value) => records.insert(key.clone(), value.clone()),
                None => records.remove(key),
            };
        }
        Ok(())
    }
}
