//! The read-only HTTP API and the evidence page, over a worker's partitions or over one engine.
//! `schemas/openapi.json` describes it.

mod guard;
mod page;
mod query;
mod routes;

pub use guard::Access;
pub use query::Query;

use axum::Router;
use axum::http::{HeaderValue, StatusCode, header};
use axum::response::{IntoResponse, Response};
use meterflow_engine::Engine;
use serde_json::Value;
use std::sync::{Arc, Mutex, PoisonError};

/// Whatever holds the points. Its calls may block.
pub trait Backend: Send + Sync + 'static {
    fn partitions(&self) -> Result<i32, Refusal>;
    fn ask(&self, partition: i32, query: &Query) -> Result<Value, Refusal>;
}

impl Backend for Mutex<Engine> {
    fn partitions(&self) -> Result<i32, Refusal> {
        Ok(1)
    }

    fn ask(&self, _: i32, query: &Query) -> Result<Value, Refusal> {
        let now = meterflow_model::Time(chrono::Utc::now().timestamp_millis());
        query.answer(&self.lock().unwrap_or_else(PoisonError::into_inner), now).map_err(Refusal::unavailable)
    }
}

#[derive(Debug)]
pub struct Refusal(StatusCode, String);

impl Refusal {
    pub fn unavailable(cause: impl std::fmt::Display) -> Self {
        Self(StatusCode::SERVICE_UNAVAILABLE, cause.to_string())
    }

    fn bad_request(cause: impl std::fmt::Display) -> Self {
        Self(StatusCode::BAD_REQUEST, cause.to_string())
    }

    fn not_found(cause: impl std::fmt::Display) -> Self {
        Self(StatusCode::NOT_FOUND, cause.to_string())
    }
}

impl IntoResponse for Refusal {
    fn into_response(self) -> Response {
        let mut response = (self.0, axum::Json(serde_json::json!({"error": self.1}))).into_response();
        response.headers_mut().extend(match self.0 {
            StatusCode::UNAUTHORIZED => Some((header::WWW_AUTHENTICATE, HeaderValue::from_static("Bearer"))),
            StatusCode::SERVICE_UNAVAILABLE => Some((header::RETRY_AFTER, HeaderValue::from_static("2"))),
            _ => None,
        });
        response
    }
}

/// Serves on a thread of its own, for as long as the process lives. `guarded` and `open` are further routes, with and
/// without the token.
pub fn serve(
    listener: std::net::TcpListener,
    backend: Arc<dyn Backend>,
    access: &Access,
    guarded: Router,
    open: Router,
) -> std::io::Result<()> {
    let guard = axum::middleware::from_fn_with_state(Arc::new(access.clone()), guard::admit);
    let routes = routes::routes(backend).merge(guarded).route_layer(guard).merge(page::routes()).merge(open);
    let routes =
        routes.fallback(async || Refusal::not_found("there is no such route; /api/v1/openapi.json lists them"));
    let routes = routes.layer(axum::middleware::map_response(guard::with_safe_headers));
    let runtime = tokio::runtime::Builder::new_current_thread().max_blocking_threads(32).enable_all().build()?;
    listener.set_nonblocking(true)?;
    let serving = async { axum::serve(tokio::net::TcpListener::from_std(listener)?, routes).await };
    std::thread::Builder::new().name("http".into()).spawn(move || runtime.block_on(serving)).map(drop)
}

/// Runs a call that may block away from the server's one thread.
pub async fn blocking(
    call: impl FnOnce() -> Result<Value, Refusal> + Send + 'static,
) -> Result<axum::Json<Value>, Refusal> {
    tokio::task::spawn_blocking(call).await.map_err(Refusal::unavailable)?.map(axum::Json)
}
