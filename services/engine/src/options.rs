//! What a shell can choose about its engine.

use meterflow_model::time::{MINUTE, SECOND};

/// The defaults suit a worker.
#[derive(Debug, Clone, Copy)]
pub struct Options {
    /// Whether a batch must hold every reading applied so far. Without it, call `Engine::fold_all` before the last.
    pub journal: bool,
    /// Whether the points are done with after one round, so that what it finds need not be stored.
    pub one_round: bool,
    /// The most that readings may take in memory before they are folded into blocks.
    pub tail_bytes: usize,
    /// Whether to publish measurements, and signal what only matters as it happens: gaps and load.
    pub live: bool,
    /// A point is visited when it has had no change for so many milliseconds.
    pub quiet: i64,
    /// A point that keeps changing is visited after so many milliseconds all the same.
    pub longest_wait: i64,
    /// Closed periods are revised when late inputs have paused for so many milliseconds.
    pub burst_pause: i64,
    /// While late inputs keep coming, closed periods are revised after so many milliseconds all the same.
    pub longest_burst: i64,
    /// Raw readings are dropped at the first close after they are so many days old.
    pub keep_days: Option<i64>,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            journal: true,
            one_round: false,
            tail_bytes: 64 << 20,
            live: true,
            quiet: 3 * SECOND / 2,
            longest_wait: 30 * SECOND,
            burst_pause: 3 * SECOND,
            longest_burst: 15 * MINUTE,
            keep_days: None,
        }
    }
}
