//! How long a publisher waits for brokers or a registry that are away.

use crate::clock::Periodic;
use meterflow_codec::DecodeError;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

const DEFAULT_LIMIT: Duration = Duration::from_secs(30);
/// How often a wait that goes on is logged.
pub(super) const WARN_EVERY: Duration = Duration::from_secs(30);
const SHORTEST_RETRY_PAUSE: Duration = Duration::from_millis(100);
const LONGEST_RETRY_PAUSE: Duration = Duration::from_secs(2);

#[derive(Clone)]
pub struct Patience {
    /// `None` is for ever.
    pub limit: Option<Duration>,
    /// Whoever sets this ends the wait after a few more seconds. The publisher sets it when it has failed.
    pub stop: Arc<AtomicBool>,
}

impl Default for Patience {
    fn default() -> Self {
        Self { limit: Some(DEFAULT_LIMIT), stop: Arc::default() }
    }
}

impl Patience {
    /// Whether a wait that began then should go on.
    pub fn goes_on(&self, since: Instant) -> bool {
        self.limit.is_none_or(|limit| since.elapsed() < limit) && !self.stop.load(Ordering::Relaxed)
    }

    /// The limit as librdkafka's `message.timeout.ms`, for which 0 is for ever.
    pub(super) fn message_timeout_millis(&self) -> u128 {
        match self.limit {
            Some(limit) => limit.as_millis().min(i32::MAX as u128),
            None => 0,
        }
    }

    /// Tries again for as long as the error says that the registry is away.
    #[cold]
    pub(super) fn await_registry(
        &self,
        mut error: DecodeError,
        mut attempt: impl FnMut() -> Result<(), DecodeError>,
    ) -> Result<(), DecodeError> {
        let since = Instant::now();
        let mut warning = Periodic::every(WARN_EVERY);
        while let DecodeError::Unavailable(cause) = &error
            && self.goes_on(since)
        {
            if warning.is_due() {
                tracing::warn!("waiting for {cause}");
                warning.done();
            }
            std::thread::sleep((since.elapsed() / 2).clamp(SHORTEST_RETRY_PAUSE, LONGEST_RETRY_PAUSE));
            match attempt() {
                Ok(()) => {
                    tracing::info!("the schema registry answers again");
                    return Ok(());
                }
                Err(next) => error = next,
            }
        }
        Err(error)
    }
}
