//! Applies inputs, tracks what is stale, settles it again and publishes the difference.
//!
//! The engine does no I/O: it is handed its clock and its store. The program that drives it, its *shell*, feeds it
//! with [`Engine::apply`], lets it work with [`Engine::begin_round`] and [`Engine::visit_next`], and makes each
//! [`Batch`] durable as a whole.
//!
//! [`Engine`] only holds the parts and hands each what it needs. A folder uses only those below it:
//!
//! | Folder | Job |
//! |---|---|
//! | `query` | Answers questions, and changes nothing |
//! | `rounds` | Visits the marked points: meters, settles, and publishes what differs |
//! | `ingest` | Accepts or refuses a reading or a fact, stores it, and marks its point |
//! | `fleet` | The points in memory, and how they are saved |
//! | `storage` | Keys, records, the journal and blocks |

mod compat;
mod engine;
mod fleet;
mod ingest;
mod options;
mod output;
mod query;
mod rounds;
mod storage;

pub use engine::Engine;
pub use fleet::Activity;
pub use ingest::{Applied, ApplyError, check_close};
pub use options::Options;
pub use output::{Batch, Output};
pub use query::{Agreed, Curve, HeldLineFinder, Irregularity, JudgedWindow, PointStatus, Profile};
pub use rounds::Round;
pub use storage::{
    Direction, FORMAT, MemoryStore, OnRecord, Store, StoreError, Writes, is_billing_event, journal_number, point_of_key,
};

#[doc(hidden)]
pub use compat::*;
