//! The worker process. Each file uses only those below it in this table.
//!
//! | File | Thread | Job |
//! |---|---|---|
//! | `run.rs` | The caller's | Starts everything, and ends it |
//! | `group.rs`, `rebalance.rs` | The caller's | Stay in the consumer group, and start and stop partitions as it says |
//! | `partition.rs` | `partition-N` | Keeps one partition's task running |
//! | `http.rs`, `queries.rs` | `http` | Metrics, probes and the API |
//! | `topic_watch.rs` | `topics` | Checks the topics' settings |
//! | `worker.rs`, `handle.rs`, `settings.rs` | All | What those threads share |

mod group;
mod handle;
mod http;
mod partition;
mod queries;
mod rebalance;
mod run;
mod settings;
mod topic_watch;
mod worker;

pub use run::run;
pub use settings::Settings;
