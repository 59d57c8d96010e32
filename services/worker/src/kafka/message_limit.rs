//! How large a record or a batch may be, as far as the brokers' refusals have shown.
//!
//! A cluster may allow less than meterflow asks for, and need not let a worker see how much. So after a refusal, the
//! next try makes do with half.

use std::sync::atomic::{AtomicUsize, Ordering};

/// Just under Kafka's default `max.message.bytes`.
pub(super) const BATCH_BYTES: usize = 1_000_000;
/// No topic that allows less is of any use.
const LEAST_BYTES: usize = 32 << 10;

pub(super) struct MessageLimit {
    bytes: AtomicUsize,
}

impl MessageLimit {
    pub fn unknown() -> Self {
        Self { bytes: AtomicUsize::new(usize::MAX) }
    }

    pub fn bytes(&self) -> usize {
        self.bytes.load(Ordering::Relaxed)
    }

    /// The brokers have refused a batch whose largest record had this size.
    pub fn lower_after_refusal(&self, record_bytes: usize) {
        let tried = self.bytes().min(record_bytes.max(BATCH_BYTES));
        self.bytes.fetch_min((tried / 2).max(LEAST_BYTES), Ordering::Relaxed);
    }
}

#[test]
fn each_refusal_halves_the_limit_down_to_the_least() {
    let limit = MessageLimit::unknown();
    limit.lower_after_refusal(3_000_000);
    assert_eq!(limit.bytes(), 1_500_000);
    limit.lower_after_refusal(100);
    assert_eq!(limit.bytes(), BATCH_BYTES / 2);
    for _ in 0..10 {
        limit.lower_after_refusal(100);
    }
    assert_eq!(limit.bytes(), LEAST_BYTES);
}
