//! The ordered key-value store that the engine is handed.

use std::cmp::Ordering;
use std::collections::BTreeMap;
use std::ops::Bound::{Excluded, Included};

/// The version of everything stored. `docs/formats.md` describes it.
pub const FORMAT: u32 = 2;

/// The new value of each key. `None` deletes the key.
pub type Writes = BTreeMap<Vec<u8>, Option<Vec<u8>>>;

/// Is called with each key and value of a scan, and returns whether the scan is to go on.
pub type OnRecord<'a> = dyn FnMut(&[u8], &[u8]) -> bool + 'a;

pub trait Store: Send + Sync {
    fn get(&self, key: &[u8]) -> Result<Option<Vec<u8>>, StoreError>;

    /// Goes through the keys from `from`, which is included, to `to`, which is not.
    fn scan(&self, from: &[u8], to: &[u8], direction: Direction, each: &mut OnRecord<'_>) -> Result<(), StoreError>;

    /// Writes all or nothing.
    fn write(&self, writes: &Writes) -> Result<(), StoreError>;
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Direction {
    Forward,
    Backward,
}

impl Direction {
    /// `Less` if a scan in this direction meets `key` before `other`.
    pub(super) fn compare(self, key: &[u8], other: &[u8]) -> Ordering {
        match self {
            Self::Forward => key.cmp(other),
            Self::Backward => other.cmp(key),
        }
    }
}

#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum StoreError {
    /// Trying again may help: the disk is full, say.
    #[error("the state cannot be read or written: {0}")]
    Unavailable(String),
    #[error("the state is damaged: {0}")]
    Corrupt(String),
    #[error("the state has format {0}, and this meterflow knows formats up to {FORMAT}; run a newer meterflow")]
    TooNew(u32),
}

impl StoreError {
    pub(super) fn unreadable(key: &[u8]) -> Self {
        Self::Corrupt(format!("the record `{}` cannot be read", key.escape_ascii()))
    }
}

/// What [`Store::scan`] does, for a map in memory.
pub(super) fn scan_map<'a, V>(
    map: &'a BTreeMap<Vec<u8>, V>,
    from: &[u8],
    to: &[u8],
    direction: Direction,
) -> impl Iterator<Item = (&'a Vec<u8>, &'a V)> + use<'a, V> {
    // A map panics at a range that ends before it starts.
    let to = to.max(from);
    let mut range = map.range::<[u8], _>((Included(from), Excluded(to)));
    std::iter::from_fn(move || match direction {
        Direction::Forward => range.next(),
        Direction::Backward => range.next_back(),
    })
}
