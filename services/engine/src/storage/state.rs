//! The store as the engine sees it: with its own writes that are not durable yet laid over it.

use super::keys::{Key, Prefix};
use super::store::{Direction, OnRecord, Store, StoreError, Writes, scan_map};
use serde::Serialize;
use serde::de::DeserializeOwned;
use std::cmp::Ordering;
use std::ops::Range;
use std::sync::Arc;

/// Three layers, of which a newer one overrides an older one.
pub(crate) struct State {
    store: Arc<dyn Store>,
    /// The last batch. The shell is making it durable while the engine goes on.
    committing: Arc<Writes>,
    /// The batch that is being built.
    pending: Writes,
    /// All that was written to `pending`. A key that was written twice counts twice.
    pending_bytes: usize,
}

impl State {
    pub fn new(store: Arc<dyn Store>) -> Self {
        Self { store, committing: Arc::default(), pending: Writes::new(), pending_bytes: 0 }
    }

    pub fn get(&self, key: Key<'_>) -> Result<Option<Vec<u8>>, StoreError> {
        let key = key.to_bytes();
        match self.pending.get(&key).or_else(|| self.committing.get(&key)) {
            Some(value) => Ok(value.clone()),
            None => self.store.get(&key),
        }
    }

    pub fn contains(&self, key: Key<'_>) -> Result<bool, StoreError> {
        Ok(self.get(key)?.is_some())
    }

    pub fn get_json<T: DeserializeOwned>(&self, key: Key<'_>) -> Result<Option<T>, StoreError> {
        let Some(json) = self.get(key)? else { return Ok(None) };
        serde_json::from_slice(&json).map(Some).map_err(|_| key.unreadable())
    }

    pub fn put(&mut self, key: Key<'_>, value: Vec<u8>) {
        self.write(key.to_bytes(), Some(value));
    }

    pub fn put_json(&mut self, key: Key<'_>, value: &impl Serialize) -> Result<(), StoreError> {
        self.put(key, to_json(key, value)?);
        Ok(())
    }

    pub fn put_staged(&mut self, staged: StagedWrites) {
        for (key, value) in staged.0 {
            self.write(key, Some(value));
        }
    }

    pub fn delete(&mut self, key: Key<'_>) {
        self.write(key.to_bytes(), None);
    }

    pub fn delete_range(&mut self, keys: Range<Key<'_>>) -> Result<(), StoreError> {
        let mut found = Vec::new();
        self.scan(keys, Direction::Forward, &mut |key, _| {
            found.push(key.to_vec());
            true
        })?;
        for key in found {
            self.write(key, None);
        }
        Ok(())
    }

    fn write(&mut self, key: Vec<u8>, value: Option<Vec<u8>>) {
        self.pending_bytes += record_bytes(&key, value.as_deref());
        self.pending.insert(key, value);
    }

    pub fn has_pending_writes(&self) -> bool {
        !self.pending.is_empty()
    }

    pub fn pending_bytes(&self) -> usize {
        self.pending_bytes
    }

    /// Hands out the pending writes, and keeps seeing them until the next batch is begun or this one is finished.
    pub fn begin_commit(&mut self) -> Arc<Writes> {
        debug_assert!(
            self.pending.iter().map(|(key, value)| record_bytes(key, value.as_deref())).sum::<usize>()
                <= self.pending_bytes,
            "every write counts towards the size of its batch"
        );
        self.committing = Arc::new(std::mem::take(&mut self.pending));
        self.pending_bytes = 0;
        self.committing.clone()
    }

    /// The last batch is in the store.
    pub fn finish_commit(&mut self) {
        self.committing = Arc::default();
    }

    /// Reads every record under a prefix, in the order of the keys. `parse` gives `None` for one that is damaged.
    pub fn read_all<T>(
        &self,
        prefix: Prefix<'_>,
        mut parse: impl FnMut(&[u8], &[u8]) -> Option<T>,
    ) -> Result<Vec<T>, StoreError> {
        let mut records = Vec::new();
        self.for_each(prefix, |key, value| {
            records.push(parse(key, value)?);
            Some(())
        })?;
        Ok(records)
    }

    /// As [`Self::read_all`], for a caller that keeps the records in a place of its own.
    pub fn for_each(
        &self,
        prefix: Prefix<'_>,
        mut read: impl FnMut(&[u8], &[u8]) -> Option<()>,
    ) -> Result<(), StoreError> {
        let mut outcome = Ok(());
        self.scan_bytes(&prefix.start(), &prefix.end(), Direction::Forward, &mut |key, value| {
            if read(key, value).is_none() {
                outcome = Err(StoreError::unreadable(key));
            }
            outcome.is_ok()
        })?;
        outcome
    }

    pub fn scan(&self, keys: Range<Key<'_>>, direction: Direction, each: &mut OnRecord<'_>) -> Result<(), StoreError> {
        self.scan_bytes(&keys.start.to_bytes(), &keys.end.to_bytes(), direction, each)
    }

    fn scan_bytes(
        &self,
        from: &[u8],
        to: &[u8],
        direction: Direction,
        each: &mut OnRecord<'_>,
    ) -> Result<(), StoreError> {
        let mut unstored = self.unstored_writes(from, to, direction).peekable();
        let mut goes_on = true;
        self.store.scan(from, to, direction, &mut |stored_key, stored_value| {
            // The writes up to this key come first. The last of them may be to this very key.
            let mut is_overridden = false;
            while goes_on
                && let Some((key, value)) = unstored.next_if(|(key, _)| direction.compare(key, stored_key).is_le())
            {
                is_overridden = key == stored_key;
                if let Some(value) = value {
                    goes_on = each(key, value);
                }
            }
            if goes_on && !is_overridden {
                goes_on = each(stored_key, stored_value);
            }
            goes_on
        })?;
        while goes_on && let Some((key, value)) = unstored.next() {
            if let Some(value) = value {
                goes_on = each(key, value);
            }
        }
        Ok(())
    }

    /// The newest write of each key in the two batches. Most scans stop after a key or two, so they are merged lazily.
    fn unstored_writes<'a>(
        &'a self,
        from: &[u8],
        to: &[u8],
        direction: Direction,
    ) -> impl Iterator<Item = (&'a Vec<u8>, &'a Option<Vec<u8>>)> + use<'a> {
        let mut older = scan_map(&self.committing, from, to, direction).peekable();
        let mut newer = scan_map(&self.pending, from, to, direction).peekable();
        std::iter::from_fn(move || {
            let Some((older_key, _)) = older.peek() else { return newer.next() };
            let Some((newer_key, _)) = newer.peek() else { return older.next() };
            match direction.compare(older_key, newer_key) {
                Ordering::Less => older.next(),
                Ordering::Greater => newer.next(),
                Ordering::Equal => {
                    let _overridden = older.next();
                    newer.next()
                }
            }
        })
    }
}

/// Writes that are collected without touching the state, so that they can be made together or dropped together.
#[derive(Default)]
pub(crate) struct StagedWrites(Vec<(Vec<u8>, Vec<u8>)>);

impl StagedWrites {
    pub fn put_json(&mut self, key: Key<'_>, value: &impl Serialize) -> Result<(), StoreError> {
        self.0.push((key.to_bytes(), to_json(key, value)?));
        Ok(())
    }
}

fn to_json(key: Key<'_>, value: &impl Serialize) -> Result<Vec<u8>, StoreError> {
    serde_json::to_vec(value).map_err(|_| key.unreadable())
}

fn record_bytes(key: &[u8], value: Option<&[u8]>) -> usize {
    key.len() + value.map_or(0, <[u8]>::len)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::storage::memory_store::MemoryStore;

    /// Each of three layers leaves alone, sets or deletes each key. The 27 keys have that in all 27 ways.
    fn layer(depth: u8) -> Writes {
        let mut writes = Writes::new();
        for key in 0..27 {
            match key / 3u8.pow(depth.into()) % 3 {
                0 => continue,
                1 => writes.insert(vec![key], Some(vec![depth])),
                _ => writes.insert(vec![key], None),
            };
        }
        writes
    }

    /// The first keys and values that a scan gives.
    fn first_records(count: usize, scan: impl FnOnce(&mut OnRecord<'_>) -> Result<(), StoreError>) -> Vec<(u8, u8)> {
        let mut records = Vec::new();
        scan(&mut |key, value| {
            records.push((key[0], value[0]));
            records.len() < count
        })
        .unwrap();
        records
    }

    #[test]
    fn a_scan_sees_the_newest_write_of_each_key_in_either_direction() {
        let store = Arc::new(MemoryStore::default());
        store.write(&layer(0)).unwrap();
        let layered = State { committing: Arc::new(layer(1)), pending: layer(2), ..State::new(store) };
        let flat = MemoryStore::default();
        for depth in 0..3 {
            flat.write(&layer(depth)).unwrap();
        }

        for direction in [Direction::Forward, Direction::Backward] {
            for count in [3, 99] {
                let seen = first_records(count, |each| layered.scan_bytes(&[1], &[26], direction, each));
                let expected = first_records(count, |each| flat.scan(&[1], &[26], direction, each));
                assert_eq!(seen.len(), count.min(13));
                assert_eq!(seen, expected);
            }
        }
    }
}
