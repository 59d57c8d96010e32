//! What leaves the engine: its outputs, and the batches that carry them together with its writes.

use crate::storage::Writes;
use meterflow_model::Time;
use meterflow_model::events::{BillingEvent, Measurement, Signal, SignalKind};
use std::sync::Arc;

/// What a line is said to lack when it is held because a rule or metering panicked.
pub(crate) const MISSING_AFTER_PANIC: &str = "a working rule: settling failed, which is a bug in meterflow";

#[derive(Debug, Clone, PartialEq)]
pub enum Output {
    Billing(Box<BillingEvent>),
    Measurement(Box<Measurement>),
    Signal(Box<Signal>),
}

impl Output {
    /// Whether this is the signal that lines are held because the engine caught a panic.
    ///
    /// The engine holds the period or the point and goes on, so that one bug does not stop a whole fleet. A failed
    /// `debug_assert!` is such a panic too. A test must therefore check each output with this, or it would miss one.
    pub fn reports_panic(&self) -> bool {
        let Self::Signal(signal) = self else { return false };
        signal.kind == SignalKind::LineHeld && signal.message.ends_with(MISSING_AFTER_PANIC)
    }
}

/// Changes that must become durable together or not at all.
#[derive(Debug, Default)]
pub struct Batch {
    pub writes: Arc<Writes>,
    pub outputs: Vec<Output>,
}

/// The outputs that wait for the next batch, in order.
#[derive(Default)]
pub(crate) struct Outbox(Vec<Output>);

impl Outbox {
    pub fn bill(&mut self, event: BillingEvent) {
        self.0.push(Output::Billing(Box::new(event)));
    }

    pub fn measure(&mut self, measurement: Measurement) {
        self.0.push(Output::Measurement(Box::new(measurement)));
    }

    /// Gives a signal its id and its time of raising, and sends it.
    pub fn raise(&mut self, signal: Signal, now: Time) {
        self.send_raised(signal.raised(now));
    }

    pub fn send_raised(&mut self, signal: Signal) {
        self.0.push(Output::Signal(Box::new(signal)));
    }

    pub fn append(&mut self, other: Self) {
        self.0.extend(other.0);
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn take(&mut self) -> Vec<Output> {
        std::mem::take(&mut self.0)
    }
}
