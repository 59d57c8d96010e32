//! What a point with changes waits for before it is visited. It is not stored: after a restart, the wait starts again.

use meterflow_model::Time;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Wait {
    /// For its changes to pause.
    ForQuiet { first_change: Time, last_change: Time },
    /// For another try after a visit that failed. A change meanwhile may have repaired it, and brings the try forward.
    ForRetry { retry_at: Time, last_change: Option<Time> },
}

impl Wait {
    #[inline]
    pub(super) fn after_change(now: Time) -> Self {
        Self::ForQuiet { first_change: now, last_change: now }
    }

    #[inline]
    pub(super) fn note_change(&mut self, now: Time) {
        match self {
            Self::ForQuiet { last_change, .. } => *last_change = now,
            Self::ForRetry { last_change, .. } => *last_change = Some(now),
        }
    }

    /// The time from which the longest wait is counted. For a retry it lies in the future.
    #[inline]
    pub fn counts_from(self) -> Time {
        match self {
            Self::ForQuiet { first_change, .. } => first_change,
            Self::ForRetry { retry_at, .. } => retry_at,
        }
    }

    /// The time from which the pause in its changes is counted.
    #[inline]
    pub fn quiet_from(self) -> Time {
        match self {
            Self::ForQuiet { last_change, .. } => last_change,
            Self::ForRetry { retry_at, last_change } => last_change.unwrap_or(retry_at),
        }
    }
}
