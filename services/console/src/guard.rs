//! Who may read, and what a browser may do with an answer.

use crate::refusal::Refusal;
use anyhow::{Context, Result, bail};
use axum::extract::{Request, State};
use axum::http::{HeaderMap, HeaderName, HeaderValue, header};
use axum::middleware::Next;
use axum::response::Response;
use std::net::{IpAddr, SocketAddr, TcpListener};
use std::sync::Arc;

/// It has no `Debug`, as the token is a secret.
#[derive(Clone)]
pub enum Access {
    /// Anyone on this machine.
    Loopback,
    /// Anyone who sends this bearer token.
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

pub async fn admit(State(access): State<Arc<Access>>, request: Request, next: Next) -> Result<Response, Refusal> {
    match &*access {
        Access::Loopback => check_host(request.headers())?,
        Access::Token(token) => check_token(request.headers(), token)?,
        Access::Anyone => {}
    }
    Ok(next.run(request).await)
}

/// Another site can point a name of its own at loopback, and so have a browser on this machine read for it. The
/// browser then sends that name as the host, which gives it away.
fn check_host(headers: &HeaderMap) -> Result<(), Refusal> {
    if header_text(headers, header::HOST).is_none_or(is_no_sites_name) {
        return Ok(());
    }
    Err(Refusal::forbidden("with no --token, only localhost is served; --no-auth serves any name"))
}

fn is_no_sites_name(host: &str) -> bool {
    let name = without_port(host);
    let is_address = name.trim_matches(['[', ']']).parse::<IpAddr>().is_ok();
    name.is_empty() || name == "localhost" || is_address
}

fn without_port(host: &str) -> &str {
    let is_bare_ipv6 = host.ends_with(']');
    match host.rsplit_once(':') {
        Some((name, _port)) if !is_bare_ipv6 => name,
        _ => host,
    }
}

fn check_token(headers: &HeaderMap, token: &str) -> Result<(), Refusal> {
    if let Some(authorization) = header_text(headers, header::AUTHORIZATION)
        && let Some((scheme, given)) = authorization.split_once(' ')
        && scheme.eq_ignore_ascii_case("bearer")
        && is_same_secret(given, token)
    {
        return Ok(());
    }
    Err(Refusal::unauthorized("send the token as `Authorization: Bearer TOKEN`"))
}

/// The time of a refusal must not tell how much of a guess was right, so this reads on past the first difference.
fn is_same_secret(given: &str, token: &str) -> bool {
    if given.len() != token.len() {
        return false;
    }
    let mut differences = 0;
    for (given_byte, token_byte) in given.bytes().zip(token.bytes()) {
        differences = std::hint::black_box(differences | (given_byte ^ token_byte));
    }
    differences == 0
}

/// A header that is not ASCII counts as absent.
fn header_text(headers: &HeaderMap, name: HeaderName) -> Option<&str> {
    headers.get(name)?.to_str().ok()
}

/// The page loads nothing from elsewhere and cannot be framed, and no bill is left in a cache.
pub async fn with_safe_headers(mut response: Response) -> Response {
    const POLICY: &str = "default-src 'self'; img-src 'self' data:; base-uri 'none'; frame-ancestors 'none'";
    let headers = response.headers_mut();
    headers.insert(header::CONTENT_SECURITY_POLICY, HeaderValue::from_static(POLICY));
    headers.insert(header::X_CONTENT_TYPE_OPTIONS, HeaderValue::from_static("nosniff"));
    headers.insert(header::CACHE_CONTROL, HeaderValue::from_static("no-store"));
    response
}
