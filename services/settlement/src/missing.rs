//! Why a line cannot be worked out yet.

/// An input that a line lacks. The line is held until it arrives.
///
/// The text completes the words "waits for …".
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Missing(pub String);

pub type Outcome<T> = Result<T, Missing>;

impl Missing {
    pub(crate) fn something_to_share_by() -> Self {
        Self("something to share the amount by: every payer's share is zero".into())
    }
}
