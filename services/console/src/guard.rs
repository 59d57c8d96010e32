//! Who may read.

use super::Refusal;
use anyhow::{Context, Result, bail};
use axum::extract::{Request, State};
use axum::http::{HeaderMap, HeaderValue, StatusCode, header};
use axum::middleware::Next;
use axum::response::Response;
use std::net::{IpAddr, SocketAddr, TcpListener};
use std::sync::Arc;

/// It has no `Debug`, as the token is a secret.
#[derive(Clone)]
pub enum Access {
    Loopback,
    Token(String),
    Anyone,
}

impl Access {
    pub fn bind(&self, address: SocketAddr) -> Result<TcpListener> {
        if matches!(self, Self::Loopback) && !address.ip().is_loopback() {
            bail!(
                "{address} is not a loopback address, and the API shows customers' bills; set --token, or opt out with --no-auth"
            );
        }
        TcpListener::bind(address).with_context(|| format!("cannot listen on {address}"))
    }
}

/// Takes as long wherever the first difference is.
fn is_same(given: &str, token: &str) -> bool {
    given.len() == token.len()
        && given.bytes().zip(token.bytes()).fold(0, |differences, (a, b)| std::hint::black_box(differences | (a ^ b)))
            == 0
}

/// Another site's page can reach loopback through a name of its own, but cannot hide that name.
fn is_local(host: &str) -> bool {
    let name = host.rsplit_once(':').filter(|_| !host.ends_with(']')).map_or(host, |(name, _)| name);
    name.is_empty() || name == "localhost" || name.trim_matches(['[', ']']).parse::<IpAddr>().is_ok()
}

pub async fn admit(State(access): State<Arc<Access>>, request: Request, next: Next) -> Result<Response, Refusal> {
    check(&access, request.headers())?;
    Ok(next.run(request).await)
}

fn check(access: &Access, headers: &HeaderMap) -> Result<(), Refusal> {
    let text = |name| headers.get(name).and_then(|value: &HeaderValue| value.to_str().ok()).unwrap_or_default();
    let given = text(header::AUTHORIZATION).split_once(' ').filter(|(scheme, _)| scheme.eq_ignore_ascii_case("bearer"));
    match access {
        Access::Token(token) if !given.is_some_and(|(_, given)| is_same(given, token)) => {
            Err(Refusal(StatusCode::UNAUTHORIZED, "send the token as `Authorization: Bearer TOKEN`".into()))
        }
        Access::Loopback if !is_local(text(header::HOST)) => Err(Refusal(
            StatusCode::FORBIDDEN,
            "with no --token, only localhost is served; --no-auth serves any name".into(),
        )),
        _ => Ok(()),
    }
}

pub async fn with_safe_headers(mut response: Response) -> Response {
    let headers = [
        (
            header::CONTENT_SECURITY_POLICY,
            "default-src 'self'; img-src 'self' data:; base-uri 'none'; frame-ancestors 'none'",
        ),
        (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
        (header::CACHE_CONTROL, "no-store"),
    ];
    response.headers_mut().extend(headers.map(|(name, value)| (name, HeaderValue::from_static(value))));
    response
}
