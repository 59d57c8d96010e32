//! Runs the engine on Kafka: transactions, recovery, metrics and HTTP.
//!
//! Each folder uses only those below it in this table.
//!
//! | Folder | Job |
//! |---|---|
//! | `tools/` | The operators' commands that copy or rewrite the state: [`backup`], [`grow()`] and [`refill()`] |
//! | `process/` | The worker, [`run()`]. It joins the group, gives each of its partitions a thread, and serves HTTP |
//! | [`kafka`], `metrics/` | librdkafka and Prometheus |
//! | [`task`] | One partition's logic. It sees Kafka only as a [`task::Log`], so a simulation can stand in for it |

mod clock;
mod compat;
pub mod kafka;
mod metrics;
mod process;
mod state_folder;
mod sync;
pub mod task;
mod tools;
pub mod topics;

pub use clock::now;
#[doc(hidden)]
pub use compat::*;
pub use metrics::Watched;
pub use process::{Settings, run};
pub use task::PartitionIdentity;
pub use tools::{LostPartition, Refilled, backup, grow, refill};
