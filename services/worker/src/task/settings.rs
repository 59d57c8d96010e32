//! What an operator can choose of a task's behaviour.

use meterflow_codec::Decoder;

#[derive(Clone)]
pub struct TaskSettings {
    pub engine: meterflow_engine::Options,
    /// In milliseconds. A batch that is full is committed sooner.
    pub commit_interval: i64,
    /// A partition with more unread readings than this is in a backlog.
    pub backlog: i64,
    /// Whether months close by the clock, and not only on request.
    pub auto_close: bool,
    /// Whether to go on from the oldest record there is, when some have expired unread.
    pub skip_expired: bool,
    pub decoder: Decoder,
}
