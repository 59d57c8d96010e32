//! The evidence page and the API's description, from the binary. They hold no data, so they need no token.

use axum::Router;
use axum::http::header;
use axum::routing::get;

macro_rules! web {
    ($($name:literal)+) => { &[$((concat!("/", $name), include_str!(concat!("../web/", $name)))),+] };
}

const FILES: &[(&str, &str)] = web!["style.css" "app.js" "api.js" "dom.js" "fleet.js" "point.js" "verdicts.js" "lines.js" "charts.js" "vendor/uplot.js" "vendor/uplot.css"];

pub fn routes() -> Router {
    let others = [
        ("/", include_str!("../web/index.html")),
        ("/api/v1/openapi.json", include_str!("../../../schemas/openapi.json")),
    ];
    FILES.iter().copied().chain(others).fold(Router::new(), |routes, (path, text)| {
        let kind = match path.rsplit('.').next() {
            Some("css") => "text/css; charset=utf-8",
            Some("js") => "text/javascript; charset=utf-8",
            Some("json") => "application/json",
            _ => "text/html; charset=utf-8",
        };
        routes.route(path, get(([(header::CONTENT_TYPE, kind)], text)))
    })
}
