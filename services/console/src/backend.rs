//! Whatever holds the points: a worker with its peers, or one engine.

use crate::partition::query::Query;
use crate::refusal::Refusal;
use axum::Json;
use meterflow_engine::Engine;
use meterflow_model::Time;
use serde_json::Value;
use std::sync::{Mutex, PoisonError};

/// Its calls may block.
pub trait Backend: Send + Sync + 'static {
    /// How many partitions there are.
    fn partitions(&self) -> Result<i32, Refusal>;

    /// What [`Query::answer`] gives on that partition's engine. It is JSON, since it may come from another worker.
    fn ask(&self, partition: i32, query: &Query) -> Result<Value, Refusal>;
}

impl Backend for Mutex<Engine> {
    fn partitions(&self) -> Result<i32, Refusal> {
        Ok(1)
    }

    fn ask(&self, _: i32, query: &Query) -> Result<Value, Refusal> {
        let now = Time(chrono::Utc::now().timestamp_millis());
        // A query changes nothing, so one that panicked has left the engine whole.
        let engine = self.lock().unwrap_or_else(PoisonError::into_inner);
        query.answer(&engine, now).map_err(Refusal::unavailable)
    }
}

/// Runs a call that may block, such as a backend's, away from the server's one thread.
pub async fn blocking<T: Send + 'static>(
    call: impl FnOnce() -> Result<T, Refusal> + Send + 'static,
) -> Result<Json<T>, Refusal> {
    match tokio::task::spawn_blocking(call).await {
        Ok(answer) => answer.map(Json),
        Err(panic) => Err(Refusal::unavailable(panic)),
    }
}
