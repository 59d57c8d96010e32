//! The HTTP server: which routes it has, and which of them need the token.

use crate::backend::Backend;
use crate::guard::{self, Access};
use crate::refusal::Refusal;
use crate::{api, web};
use axum::{Router, middleware};
use std::net::TcpListener;
use std::sync::Arc;

/// Further requests wait until one of these calls to the backend ends.
const MOST_BLOCKING_CALLS: usize = 32;

/// Serves on a thread of its own, for as long as the process lives. `guarded` and `open` are further routes, with and
/// without the token.
pub fn serve(
    listener: TcpListener,
    backend: Arc<dyn Backend>,
    access: &Access,
    guarded: Router,
    open: Router,
) -> std::io::Result<()> {
    let guard = middleware::from_fn_with_state(Arc::new(access.clone()), guard::admit);
    let guarded = api::router(backend).merge(guarded).route_layer(guard);
    let open = web::router().merge(open);
    let routes = guarded.merge(open).fallback(no_such_route).layer(middleware::map_response(guard::with_safe_headers));

    let runtime =
        tokio::runtime::Builder::new_current_thread().max_blocking_threads(MOST_BLOCKING_CALLS).enable_all().build()?;
    listener.set_nonblocking(true)?;
    let serving = async { axum::serve(tokio::net::TcpListener::from_std(listener)?, routes).await };
    std::thread::Builder::new().name("http".into()).spawn(move || runtime.block_on(serving))?;
    Ok(())
}

async fn no_such_route() -> Refusal {
    Refusal::not_found("there is no such route; /api/v1/openapi.json lists them")
}
