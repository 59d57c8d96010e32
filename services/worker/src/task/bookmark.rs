//! How far a store has come in its changelog: a position, and the offset of that position's record.

use super::failure::Failure;
use super::identity::PartitionIdentity;
use super::keys::{OFFSET_KEY, POSITION_KEY, scan_all};
use super::position::Position;
use crate::topics::Offset;
use meterflow_engine::{Store, Writes};

/// A position and its transaction's marker take two offsets before the next transaction's first record.
pub const POSITION_AND_MARKER: Offset = 2;

/// The store holds all that it needs of the changelog up to this offset.
pub struct Bookmark {
    pub position: Position,
    pub offset: Offset,
}

impl Bookmark {
    /// `None` for an empty store.
    pub fn load(store: &dyn Store, identity: &PartitionIdentity) -> Result<Option<Self>, Failure> {
        let position = Position::load(store)?;
        let offset = load_offset(store)?;
        let (Some(position), Some(offset)) = (position, offset) else {
            if is_empty(store)? {
                return Ok(None);
            }
            return Err(Failure::Rebuild("an earlier restore was cut short".into()));
        };
        identity.check(&position.identity)?;
        // Points may have moved away since. Catching up could miss their deletion, as compaction drops tombstones.
        if position.identity.partitions != identity.partitions {
            return Err(Failure::Rebuild("its partition count is not the topics'".into()));
        }
        Ok(Some(Self { position, offset }))
    }

    /// Adds the records of a bookmark to a batch for the store.
    pub fn add_to(writes: &mut Writes, position_json: Vec<u8>, offset: Offset) {
        writes.insert(POSITION_KEY.to_vec(), Some(position_json));
        writes.insert(OFFSET_KEY.to_vec(), Some(offset.to_be_bytes().to_vec()));
    }

    /// Whether a changelog that starts here still has every record that the store lacks.
    pub fn can_catch_up_from(&self, changelog_start: Offset) -> bool {
        self.offset + POSITION_AND_MARKER >= changelog_start
    }
}

/// An offset that is damaged counts as none, which has the store rebuilt.
fn load_offset(store: &dyn Store) -> Result<Option<Offset>, Failure> {
    let Some(bytes) = store.get(OFFSET_KEY)? else { return Ok(None) };
    Ok(bytes.try_into().ok().map(Offset::from_be_bytes))
}

fn is_empty(store: &dyn Store) -> Result<bool, Failure> {
    let mut is_empty = true;
    scan_all(store, &mut |_, _| {
        is_empty = false;
        false
    })?;
    Ok(is_empty)
}
