//! What a client logs of its errors, and what it remembers of them.

use crate::clock::Periodic;
use crate::sync::lock;
use rdkafka::ClientContext;
use rdkafka::config::RDKafkaLogLevel;
use rdkafka::consumer::{BaseConsumer, Consumer, ConsumerContext};
use rdkafka::error::{KafkaError, RDKafkaErrorCode};
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::time::Duration;

/// Every client reports the same outage again and again, so all together warn no more often than this.
const WARN_EVERY: Duration = Duration::from_secs(5);

/// How librdkafka begins to tell of any failure of the token endpoint.
const NO_TOKEN: &str = "Failed to acquire SASL OAUTHBEARER token";
/// librdkafka passes on the endpoint's answer and not its status. So a refusal is known by these words, which RFC 6749
/// gives a client that is at fault.
const OAUTH_REFUSALS: [&str; 6] = [
    "invalid_request",
    "invalid_client",
    "invalid_grant",
    "unauthorized_client",
    "unsupported_grant_type",
    "invalid_scope",
];

#[derive(Clone)]
pub(super) struct ConnectionError {
    pub cause: String,
    /// One side does not accept the other's certificate or password, so trying again will not help.
    pub is_refusal: bool,
}

/// A client's context. A failed request says little, so this keeps the connection's last error, which says why.
#[derive(Default)]
pub(crate) struct ErrorLog {
    last_error: Mutex<Option<ConnectionError>>,
    is_denied_the_group: AtomicBool,
    is_outside_the_group: bool,
    log_lines: AtomicUsize,
}

impl ErrorLog {
    /// For a consumer that names the group only because librdkafka reads no record without one. Its connection to the
    /// group's coordinator serves nothing, and may well be closed during its handshake, so errors of it are ignored.
    pub(super) fn outside_the_group() -> Self {
        Self { is_outside_the_group: true, ..Self::default() }
    }

    pub(super) fn is_denied_the_group(&self) -> bool {
        self.is_denied_the_group.load(Ordering::Relaxed)
    }

    pub(super) fn last_error(&self) -> Option<ConnectionError> {
        lock(&self.last_error).clone()
    }
}

impl ClientContext for ErrorLog {
    fn log(&self, level: RDKafkaLogLevel, facility: &str, message: &str) {
        self.log_lines.fetch_add(1, Ordering::Relaxed);
        match (level, facility) {
            (RDKafkaLogLevel::Debug, _) => tracing::info!("kafka {facility}: {message}"),
            // The user's one list of settings serves consumers and producers, so each finds some that it ignores.
            (_, "CONFWARN") => {}
            // The same failure comes as an error too.
            (_, "FAIL") => {}
            _ => tracing::debug!("kafka {facility}: {message}"),
        }
    }

    fn error(&self, error: KafkaError, reason: &str) {
        match error.rdkafka_error_code() {
            Some(RDKafkaErrorCode::AllBrokersDown | RDKafkaErrorCode::PartitionEOF) => {}
            Some(RDKafkaErrorCode::GroupAuthorizationFailed) => self.is_denied_the_group.store(true, Ordering::Relaxed),
            _ if self.is_outside_the_group && reason.starts_with("GroupCoordinator") => {}
            code => {
                let error = ConnectionError { cause: reason.to_owned(), is_refusal: is_refusal(code, reason) };
                *lock(&self.last_error) = Some(error);
                warn_sparingly(reason);
            }
        }
    }
}

impl ConsumerContext for ErrorLog {}

fn is_refusal(code: Option<RDKafkaErrorCode>, reason: &str) -> bool {
    match code {
        Some(RDKafkaErrorCode::Authentication) if reason.contains(NO_TOKEN) => {
            OAUTH_REFUSALS.iter().any(|refusal| reason.contains(refusal))
        }
        Some(RDKafkaErrorCode::Authentication | RDKafkaErrorCode::SSL) => true,
        // Under TLS 1.3 the broker objects to a client's certificate after the handshake.
        _ => reason.contains("SSL alert"),
    }
}

pub(super) fn warn_sparingly(reason: &str) {
    static WARNING: Mutex<Periodic> = Mutex::new(Periodic::every(WARN_EVERY));
    let mut warning = lock(&WARNING);
    if warning.is_due() {
        warning.done();
        tracing::warn!("kafka: {reason}");
    }
}

/// Hands the log lines and errors that wait in a client's queue to its context.
pub(super) fn drain_events(client: &BaseConsumer<ErrorLog>) {
    let log_lines = || client.context().log_lines.load(Ordering::Relaxed);
    // Log lines go ahead of errors, and a poll that serves one returns nothing, as a poll of an empty queue does.
    loop {
        let lines_before = log_lines();
        if client.poll(Duration::ZERO).is_none() && log_lines() == lines_before {
            return;
        }
    }
}

#[test]
fn a_token_endpoint_that_is_away_is_no_refusal() {
    let code = Some(RDKafkaErrorCode::Authentication);
    assert!(is_refusal(code, "SASL authentication error"));
    assert!(is_refusal(code, &format!("{NO_TOKEN}: invalid_client")));
    assert!(!is_refusal(code, &format!("{NO_TOKEN}: connection refused")));
}
