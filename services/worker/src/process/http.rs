//! A worker's own routes, beside the console's: metrics, probes, and the queries that other workers pass on.

use super::queries::ask_here_only;
use super::worker::Worker;
use axum::extract::{Path, State};
use axum::http::{StatusCode, header};
use axum::response::{IntoResponse, Response};
use axum::routing::{get, post};
use axum::{Json, Router};
use meterflow_console::{Query, blocking};
use std::net::TcpListener;
use std::sync::Arc;

pub fn serve(listener: TcpListener, worker: Arc<Worker>) -> std::io::Result<()> {
    let guarded = Router::new()
        .route("/metrics", get(metrics))
        .route("/internal/partitions/{partition}", post(passed_on_query))
        .with_state(worker.clone());
    let open = Router::new().route("/healthz", get("ok\n")).route("/readyz", get(readiness)).with_state(worker.clone());
    meterflow_console::serve(listener, worker.clone(), &worker.settings.access, guarded, open)
}

async fn metrics(State(worker): State<Arc<Worker>>) -> Response {
    worker.metrics.set_ready(worker.reasons_not_ready().is_empty());
    match worker.metrics.scrape() {
        Ok(text) => ([(header::CONTENT_TYPE, prometheus::TEXT_FORMAT)], text).into_response(),
        Err(error) => (StatusCode::INTERNAL_SERVER_ERROR, error.to_string()).into_response(),
    }
}

async fn readiness(State(worker): State<Arc<Worker>>) -> (StatusCode, String) {
    let reasons = worker.reasons_not_ready();
    if reasons.is_empty() {
        (StatusCode::OK, "ready\n".into())
    } else {
        (StatusCode::SERVICE_UNAVAILABLE, reasons.join("\n") + "\n")
    }
}

async fn passed_on_query(
    State(worker): State<Arc<Worker>>,
    Path(partition): Path<i32>,
    Json(query): Json<Query>,
) -> impl IntoResponse {
    blocking(move || ask_here_only(&worker, partition, &query)).await
}
