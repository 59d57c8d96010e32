//! One partition's logic. It is handed its log, its store and its clock, so the simulation runs it as it is.
//!
//! A [`Restore`] first brings the store level with the changelog (`recovery/`). Then [`Task::step`] is called again and
//! again, and a reading goes this way:
//!
//! | File | What it does |
//! |---|---|
//! | `inputs.rs` | Reads the record, and moves the `position.rs` past it |
//! | `router.rs` | Applies it to the engine, or puts it into the outbox as a forward or a rejection |
//! | `rounds.rs` | Lets the engine visit its point, once all that was sent before has been read |
//! | `commits.rs` | Commits the engine's batch, the outbox and the position in one transaction |
//! | `replica.rs` | Copies the batch into the store, once Kafka has it |

mod bookmark;
mod commits;
mod failure;
mod identity;
mod inputs;
pub(crate) mod keys;
mod log;
mod position;
mod progress;
mod recovery;
mod replica;
mod rounds;
mod router;
mod settings;
mod steps;

pub use failure::Failure;
pub use identity::PartitionIdentity;
pub use keys::POSITION_KEY;
pub use log::{Committed, Forward, Log, Record, Sink, Transaction};
pub(crate) use position::{Cursor, Position};
pub use progress::Progress;
pub use recovery::{Restore, repair};
pub(crate) use router::ONLY_ITS_START;
pub use router::{Counts, Fate};
pub use settings::TaskSettings;
pub use steps::{Observer, Task};
