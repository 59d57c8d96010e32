//! What a client logs of its troubles, and what it remembers of them.

use rdkafka::ClientContext;
use rdkafka::config::RDKafkaLogLevel;
use rdkafka::consumer::ConsumerContext;
use rdkafka::error::{KafkaError, RDKafkaErrorCode};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

/// How librdkafka begins to tell of any failure of the token endpoint.
const NO_TOKEN: &str = "Failed to acquire SASL OAUTHBEARER token";

/// It passes on the endpoint's answer and not its status. These are the errors that RFC 6749 gives a client that is at fault.
fn is_oauth_refusal(reason: &str) -> bool {
    let codes = [
        "invalid_request",
        "invalid_client",
        "invalid_grant",
        "unauthorized_client",
        "unsupported_grant_type",
        "invalid_scope",
    ];
    codes.iter().any(|code| reason.contains(code))
}

#[derive(Clone)]
pub(super) enum Trouble {
    /// One side does not accept the other's certificate or password, so trying again will not help.
    Refused(String),
    Other(String),
}

/// Keeps the last error of a client, and logs at most one every few seconds.
#[derive(Default)]
pub(crate) struct Quiet {
    last: Mutex<Option<Trouble>>,
    is_denied_the_group: AtomicBool,
    is_outside_the_group: bool,
    logs: AtomicUsize,
}

impl Quiet {
    /// For a consumer that names the group only as librdkafka reads no record without one. Its connection to the
    /// group's coordinator serves nothing, and may well be closed during its handshake.
    pub(super) fn outside_the_group() -> Self {
        Self { is_outside_the_group: true, ..Self::default() }
    }

    pub(super) fn is_denied_the_group(&self) -> bool {
        self.is_denied_the_group.load(Ordering::Relaxed)
    }

    pub(super) fn log_count(&self) -> usize {
        self.logs.load(Ordering::Relaxed)
    }

    pub(super) fn last_error(&self) -> Option<String> {
        self.trouble().map(|(Trouble::Refused(cause) | Trouble::Other(cause))| cause)
    }

    pub(super) fn trouble(&self) -> Option<Trouble> {
        self.last.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }
}

impl ClientContext for Quiet {
    fn log(&self, level: RDKafkaLogLevel, facility: &str, message: &str) {
        self.logs.fetch_add(1, Ordering::Relaxed);
        match (level, facility) {
            (RDKafkaLogLevel::Debug, _) => tracing::info!("kafka {facility}: {message}"),
            // One list of settings serves consumers and producers, and failures come as errors too.
            (_, "CONFWARN" | "FAIL") => {}
            _ => tracing::debug!("kafka {facility}: {message}"),
        }
    }

    fn error(&self, error: KafkaError, reason: &str) {
        use RDKafkaErrorCode::*;
        let trouble = match error.rdkafka_error_code() {
            Some(AllBrokersDown | PartitionEOF) => return,
            Some(GroupAuthorizationFailed) => return self.is_denied_the_group.store(true, Ordering::Relaxed),
            _ if self.is_outside_the_group && reason.starts_with("GroupCoordinator") => return,
            Some(Authentication) if reason.contains(NO_TOKEN) && !is_oauth_refusal(reason) => Trouble::Other,
            Some(Authentication | SSL) => Trouble::Refused,
            // Under TLS 1.3 the broker objects to a client's certificate after the handshake.
            _ if reason.contains("SSL alert") => Trouble::Refused,
            _ => Trouble::Other,
        };
        *self.last.lock().unwrap_or_else(PoisonError::into_inner) = Some(trouble(reason.to_owned()));
        warn(reason);
    }
}

pub(super) fn warn(reason: &str) {
    static LOGGED: Mutex<Option<Instant>> = Mutex::new(None);
    let mut logged = LOGGED.lock().unwrap_or_else(PoisonError::into_inner);
    if logged.is_none_or(|logged| logged.elapsed() > Duration::from_secs(5)) {
        *logged = Some(Instant::now());
        tracing::warn!("kafka: {reason}");
    }
}

impl ConsumerContext for Quiet {}
