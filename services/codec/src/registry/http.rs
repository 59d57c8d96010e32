//! Calls to a schema registry, and which of their failures can pass.

use crate::error::DecodeError;
use base64::Engine;
use meterflow_model::Invalid;
use percent_encoding::{NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};
use serde_json::Value;
use std::fmt::Display;
use std::ops::RangeInclusive;
use std::time::Duration;
use ureq::http::{Request, StatusCode};
use ureq::tls::{RootCerts, TlsConfig, TlsProvider};

const TIMEOUT: Duration = Duration::from_secs(5);
/// The registry's own codes for a subject, a version and a schema that it does not have.
const NOT_FOUND_CODES: RangeInclusive<u64> = 40401..=40403;

/// It has no `Debug`, as it holds a secret.
pub(super) struct Client {
    url: String,
    authorization: Option<String>,
    agent: ureq::Agent,
}

pub(super) struct Answer {
    pub status: StatusCode,
    /// Null if it is not JSON.
    json: Value,
}

impl Answer {
    /// Whether the registry itself, and not a proxy or a wrong path, says that there is no such thing.
    pub fn says_missing(&self) -> bool {
        self.json["error_code"].as_u64().is_some_and(|code| NOT_FOUND_CODES.contains(&code))
    }
}

impl Client {
    pub fn new(url: &str, credentials: Option<String>) -> Result<Self, Invalid> {
        let Some((scheme @ ("http" | "https"), rest)) = url.split_once("://") else {
            return Err(Invalid::new("the schema registry's URL must start with http:// or https://"));
        };
        // Messages show the URL, so its credentials are taken out.
        let (credentials_in_url, address) = match rest.rsplit_once('@') {
            Some((encoded, address)) => (Some(percent_decode_str(encoded).decode_utf8_lossy().into_owned()), address),
            None => (None, rest),
        };
        Ok(Self {
            url: format!("{scheme}://{}", address.trim_end_matches('/')),
            authorization: credentials.or(credentials_in_url).as_deref().map(authorization),
            agent: new_agent(),
        })
    }

    fn unavailable(&self, cause: impl Display) -> DecodeError {
        DecodeError::Unavailable(format!("the schema registry at {}: {cause}", self.url))
    }

    pub fn refused(&self, cause: impl Display) -> DecodeError {
        DecodeError::Refused(format!("the schema registry at {}: {cause}", self.url))
    }

    fn failed(&self, error: ureq::Error) -> DecodeError {
        if is_lasting(&error) { self.refused(error) } else { self.unavailable(error) }
    }

    fn request(&self, path: &str, body: Option<&Value>) -> Result<Request<String>, DecodeError> {
        let mut request = Request::builder()
            .method(if body.is_some() { "POST" } else { "GET" })
            .uri(format!("{}{path}", self.url))
            .header("Content-Type", "application/vnd.schemaregistry.v1+json");
        if let Some(secret) = &self.authorization {
            request = request.header("Authorization", secret);
        }
        let text = body.map_or(String::new(), Value::to_string);
        request.body(text).map_err(|error| self.refused(error))
    }

    /// Any answer will do, even a redirect.
    pub fn reach(&self) -> Result<(), DecodeError> {
        let request = self.agent.configure_request(self.request("/schemas/types", None)?).max_redirects(0).build();
        self.agent.run(request).map_err(|error| self.failed(error))?;
        Ok(())
    }

    /// A GET, or with a body a POST.
    pub fn send(&self, path: &str, body: Option<&Value>) -> Result<Answer, DecodeError> {
        let mut response = self.agent.run(self.request(path, body)?).map_err(|error| self.failed(error))?;
        let status = response.status();
        let bytes = response.body_mut().read_to_vec().map_err(|error| self.failed(error))?;
        // An answer that states no length ends where its connection breaks.
        if status.is_success() && is_cut_short(&bytes) {
            return Err(self.unavailable("its answer is cut short"));
        }
        Ok(Answer { status, json: crate::json::parse(&bytes).unwrap_or(Value::Null) })
    }

    /// `None` if the registry says that there is no such thing.
    pub fn interpret(&self, answer: Answer) -> Result<Option<Value>, DecodeError> {
        let status = answer.status;
        let message = format!("{status} {}", answer.json["message"].as_str().unwrap_or(""));
        match status.as_u16() {
            408 | 429 | 500..=599 => Err(self.unavailable(message)),
            _ if answer.says_missing() => Ok(None),
            200..=299 if answer.json.is_object() => Ok(Some(answer.json)),
            200..=299 => Err(self.refused(format!("{status}, but the answer is not a schema registry's"))),
            _ => Err(self.refused(message)),
        }
    }

    /// `None` if the registry says that there is no such thing.
    pub fn get(&self, path: &str) -> Result<Option<Value>, DecodeError> {
        self.interpret(self.send(path, None)?)
    }

    /// `None` if the registry says that there is no such thing.
    pub fn post(&self, path: &str, body: &Value) -> Result<Option<Value>, DecodeError> {
        self.interpret(self.send(path, Some(body))?)
    }
}

pub(super) fn subject_path(subject: &str) -> String {
    format!("/subjects/{}", utf8_percent_encode(subject, NON_ALPHANUMERIC))
}

/// `credentials` are `user:password` or a bearer token.
fn authorization(credentials: &str) -> String {
    if credentials.contains(':') {
        format!("Basic {}", base64::prelude::BASE64_STANDARD.encode(credentials))
    } else {
        format!("Bearer {credentials}")
    }
}

fn new_agent() -> ureq::Agent {
    let tls = TlsConfig::builder().provider(TlsProvider::NativeTls).root_certs(RootCerts::PlatformVerifier).build();
    ureq::Agent::config_builder()
        .tls_config(tls)
        .proxy(None)
        .http_status_as_error(false)
        .timeout_global(Some(TIMEOUT))
        .build()
        .new_agent()
}

fn is_cut_short(bytes: &[u8]) -> bool {
    bytes.starts_with(b"{") && serde_json::from_slice::<Value>(bytes).is_err_and(|error| error.is_eof())
}

/// Whether the fault lies in the address or in what listens there, and not in the way to it.
fn is_lasting(error: &ureq::Error) -> bool {
    use ureq::Error::*;
    match error {
        Http(_) | BadUri(_) | Protocol(_) | RedirectFailed | TooManyRedirects => true,
        BodyExceedsLimit(_) | LargeResponseHeader(..) | Tls(_) => true,
        // Only its words tell a bad certificate, or a port with no TLS, from a handshake that broke off.
        NativeTls(error) => {
            let words = error.to_string();
            words.contains("certificate") || words.contains("wrong version number")
        }
        _ => false,
    }
}
