//! What is stored and how, from single bytes up to whole records. `docs/formats.md` describes the same for operators.
//!
//! Nothing here decides anything: it knows neither the points in memory nor the rounds.

// The store, and the keys in it.
mod keys;
mod memory_store;
mod state;
mod store;

// Readings: each is an entry in the journal and in a tail at first, and a row of a block later.
mod block;
mod blocks;
pub(crate) mod bytes;
mod column;
mod entry;
mod journal;
mod readings;
pub(crate) mod series;
mod shape;
mod tail;

// The records that are JSON.
pub(crate) mod billing;
pub(crate) mod facts;
mod meta;
pub(crate) mod summaries;

pub use keys::{is_billing_event, journal_number, point_of_key};
pub use memory_store::MemoryStore;
pub use store::{Direction, FORMAT, OnRecord, Store, StoreError, Writes};

pub(crate) use blocks::{Blocks, LastBlock};
pub(crate) use journal::Journal;
pub(crate) use keys::{Key, Prefix};
pub(crate) use meta::Meta;
pub(crate) use readings::{Loaded, Readings};
pub(crate) use state::{StagedWrites, State};
pub(crate) use tail::Tail;
