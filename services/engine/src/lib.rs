//! Applies facts, tracks what is stale, settles it again and publishes the difference. No I/O: the engine is handed
//! its clock and its store.
//!
//! A shell feeds it with [`Engine::apply`], lets it work with [`Engine::begin_round`] and [`Engine::work`], and
//! makes each [`Batch`] durable as a whole.

mod block;
mod bytes;
mod engine;
mod entry;
mod evidence;
mod export;
mod facts;
mod fleet;
mod gaps;
mod ingest;
mod journal;
mod keys;
mod ledger;
mod measure;
mod months;
mod point;
mod query;
mod retention;
mod round;
mod series;
mod store;
mod survey;

pub use engine::{Applied, Batch, Engine, FORMAT, Fault, Options, Output};
pub use evidence::{Agreed, Curve, JudgedWindow, Profile, Stretch};
pub use facts::check_close;
pub use keys::{is_billing_event, journal_number, point_of_key};
pub use query::Standing;
pub use round::Round;
pub use store::{Direction, MemoryStore, Store, StoreError, Visit, Writes};
