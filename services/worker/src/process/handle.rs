//! What other threads may know of a partition, and ask of it.

use crate::sync::lock;
use meterflow_console::Query;
use meterflow_engine::StoreError;
use serde_json::Value;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};
use std::time::Duration;

const MOST_WAITING_QUERIES: usize = 64;
const ANSWER_TIMEOUT: Duration = Duration::from_secs(10);

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Status {
    Restoring { offsets_read: i64, offsets_in_all: i64 },
    Running,
    Waiting { cause: String },
}

pub type Answer = Result<Value, StoreError>;

/// Only the partition's thread may touch its engine, so it answers these between its steps.
pub struct PendingQuery {
    pub query: Query,
    pub reply_to: SyncSender<Answer>,
}

pub struct PartitionHandle {
    status: Mutex<Status>,
    is_stopping: AtomicBool,
    queries: SyncSender<PendingQuery>,
}

impl PartitionHandle {
    /// With the end at which the partition's thread receives the queries.
    pub fn new() -> (Self, Receiver<PendingQuery>) {
        let (queries, inbox) = sync_channel(MOST_WAITING_QUERIES);
        let status = Mutex::new(Status::Waiting { cause: "starting".into() });
        (Self { status, is_stopping: AtomicBool::new(false), queries }, inbox)
    }

    pub fn status(&self) -> Status {
        lock(&self.status).clone()
    }

    pub fn set_status(&self, status: Status) {
        *lock(&self.status) = status;
    }

    /// `None` if the partition is not running, has too many queries waiting, or does not answer in time.
    pub fn ask(&self, query: Query) -> Option<Answer> {
        if self.status() != Status::Running {
            return None;
        }
        let (reply_to, answer) = sync_channel(1);
        self.queries.try_send(PendingQuery { query, reply_to }).ok()?;
        answer.recv_timeout(ANSWER_TIMEOUT).ok()
    }

    /// Asks the partition's thread to commit what it has, and to end.
    pub fn stop(&self) {
        self.is_stopping.store(true, Ordering::Relaxed);
    }

    pub fn is_stopping(&self) -> bool {
        self.is_stopping.load(Ordering::Relaxed)
    }
}
