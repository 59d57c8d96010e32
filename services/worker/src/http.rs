//! A worker's own routes: metrics, probes, and the questions that other workers pass on.

use crate::group::Shared;
use crate::partition::Status;
use axum::extract::{Path, State};
use axum::http::{StatusCode, header};
use axum::routing::{get, post};
use axum::{Json, Router};
use meterflow_console::{Access, Backend, Query, Refusal, blocking};
use serde_json::Value;
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::Duration;

const PEER_PATIENCE: Duration = Duration::from_secs(12);

pub fn serve(listener: std::net::TcpListener, shared: Arc<Shared>) -> std::io::Result<()> {
    let metrics = async |State(shared): State<Arc<Shared>>| {
        ([(header::CONTENT_TYPE, prometheus::TEXT_FORMAT)], shared.metrics.text(hindrances(&shared).is_empty()))
    };
    let passed_on = async |State(shared): State<Arc<Shared>>, Path(partition), Json(query)| {
        blocking(move || ask_here(&shared, partition, &query).unwrap_or_else(|| Err(moving(partition)))).await
    };
    let ready = async |State(shared): State<Arc<Shared>>| match hindrances(&shared) {
        none if none.is_empty() => (StatusCode::OK, "ready\n".into()),
        reasons => (StatusCode::SERVICE_UNAVAILABLE, reasons.join("\n") + "\n"),
    };
    let guarded =
        Router::new().route("/metrics", get(metrics)).route("/internal/partitions/{partition}", post(passed_on));
    let open = Router::new().route("/healthz", get("ok\n")).route("/readyz", get(ready));
    meterflow_console::serve(
        listener,
        shared.clone(),
        &shared.settings.access,
        guarded.with_state(shared.clone()),
        open.with_state(shared.clone()),
    )
}

fn moving(partition: i32) -> Refusal {
    Refusal::unavailable(format!("partition {partition} has no running worker just now"))
}

fn ask_here(shared: &Shared, partition: i32, query: &Query) -> Option<Result<Value, Refusal>> {
    let handle = shared.partitions().get(&partition).cloned()?;
    Some(
        handle
            .ask(query.clone())
            .ok_or_else(|| moving(partition))
            .and_then(|answer| answer.map_err(Refusal::unavailable)),
    )
}

impl Backend for Shared {
    fn partitions(&self) -> Result<i32, Refusal> {
        self.partition_count.get().copied().ok_or_else(|| Refusal::unavailable("waiting for the brokers"))
    }

    fn ask(&self, partition: i32, query: &Query) -> Result<Value, Refusal> {
        if let Some(answer) = ask_here(self, partition, query) {
            return answer;
        }
        let owner = self
            .probe
            .progress(partition + 1)
            .map_err(Refusal::unavailable)?
            .pop()
            .filter(|owner| !owner.address.is_empty());
        let address = owner.ok_or_else(|| moving(partition))?.address;
        let agent = ureq::Agent::config_builder()
            .proxy(None)
            .max_redirects(0)
            .timeout_global(Some(PEER_PATIENCE))
            .build()
            .new_agent();
        let mut request =
            agent.post(format!("http://{address}/internal/partitions/{partition}")).content_type("application/json");
        if let Access::Token(token) = &self.settings.access {
            request = request.header(header::AUTHORIZATION, format!("Bearer {token}"));
        }
        let failed = |error: &dyn std::fmt::Display| {
            Refusal::unavailable(format!("the worker of partition {partition}, at {address}, does not answer: {error}"))
        };
        let response = request.send(serde_json::json!(query).to_string()).map_err(|error| failed(&error))?;
        serde_json::from_reader(std::io::BufReader::new(response.into_body().into_reader()))
            .map_err(|error| failed(&error))
    }
}

/// A worker is ready when it is in the group, the brokers answer, and each of its partitions is running.
fn hindrances(shared: &Shared) -> Vec<String> {
    let mut reasons = Vec::new();
    if !shared.connected.load(Ordering::Relaxed) {
        reasons.push("waiting for the brokers".to_owned());
    } else if !shared.has_joined.load(Ordering::Relaxed) {
        reasons.push("joining the consumer group".to_owned());
    }
    reasons.extend(shared.partitions().iter().filter_map(|(partition, handle)| match handle.status() {
        Status::Running => None,
        Status::Restoring { done, of } => {
            Some(format!("partition {partition}: restoring, {done} of {of} changelog offsets"))
        }
        Status::Waiting(cause) => Some(format!("partition {partition}: {cause}")),
    }));
    reasons
}
