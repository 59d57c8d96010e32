//! Why a task ends.

use meterflow_engine::StoreError;

/// Each variant names the remedy, and holds the cause.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum Failure {
    /// Drop all that is in memory, and recover from the store and the changelog.
    #[error("{0}")]
    Restart(String),
    /// The store is worthless. Empty it, and recover from the changelog alone.
    #[error("{0}")]
    Rebuild(String),
    /// To go on would be to guess. The worker stops.
    #[error("{0}")]
    Fatal(String),
}

impl Failure {
    /// For an error that may pass, as any of the brokers' may.
    pub(crate) fn restart(error: impl Into<anyhow::Error>) -> Self {
        Self::Restart(format!("{:#}", error.into()))
    }

    /// The offsets in the state mean nothing in the topic that has this name now.
    pub(crate) fn recreated(topic_name: &str) -> Self {
        Self::Fatal(format!(
            "{topic_name} is not the topic that this state was built from: it was recreated or cut short. \
             See \"A topic was recreated\" in docs/operating.md"
        ))
    }
}

impl From<StoreError> for Failure {
    fn from(error: StoreError) -> Self {
        match error {
            StoreError::Unavailable(_) => Self::Restart(error.to_string()),
            StoreError::Corrupt(_) => Self::Rebuild(error.to_string()),
            StoreError::TooNew(_) => Self::Fatal(error.to_string()),
        }
    }
}
