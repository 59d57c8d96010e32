//! The evidence page and the API's description, from the binary. They hold no data, so they need no token.

use axum::Router;
use axum::http::header;
use axum::response::IntoResponse;
use axum::routing::get;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

const HTML: &str = "text/html; charset=utf-8";
const CSS: &str = "text/css; charset=utf-8";
const JAVASCRIPT: &str = "text/javascript; charset=utf-8";

struct File {
    path: &'static str,
    content_type: &'static str,
    text: &'static str,
}

/// A file of `web/`, served under its own name.
macro_rules! web_file {
    ($name:literal, $content_type:expr) => {
        File { path: concat!("/", $name), content_type: $content_type, text: include_str!(concat!("../web/", $name)) }
    };
}

const FILES: &[File] = &[
    File { path: "/", ..web_file!("index.html", HTML) },
    web_file!("style.css", CSS),
    web_file!("app.js", JAVASCRIPT),
    web_file!("api.js", JAVASCRIPT),
    web_file!("dom.js", JAVASCRIPT),
    web_file!("fleet.js", JAVASCRIPT),
    web_file!("point.js", JAVASCRIPT),
    web_file!("verdicts.js", JAVASCRIPT),
    web_file!("lines.js", JAVASCRIPT),
    web_file!("charts.js", JAVASCRIPT),
    web_file!("vendor/uplot.js", JAVASCRIPT),
    web_file!("vendor/uplot.css", CSS),
];

pub fn router() -> Router {
    let mut router = Router::from(described_routes());
    for file in FILES {
        router = router.route(file.path, get(([(header::CONTENT_TYPE, file.content_type)], file.text)));
    }
    router
}

/// The one route here that belongs to the API.
pub fn described_routes() -> OpenApiRouter {
    OpenApiRouter::default().routes(routes!(get_description))
}

/// This description
#[utoipa::path(
    get,
    path = "/api/v1/openapi.json",
    operation_id = "getDescription",
    security(),
    responses((status = OK, body = Object)),
)]
async fn get_description() -> impl IntoResponse {
    ([(header::CONTENT_TYPE, "application/json")], include_str!("../../../schemas/openapi.json"))
}
