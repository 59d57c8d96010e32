//! The counters of inputs and outputs. They move only when a transaction has committed.

use super::registry::Registry;
use crate::task::{Counts, Fate};
use crate::topics::Topic;
use meterflow_engine::Output;
use meterflow_model::events::{BillingEvent, LineKind, SignalKind};
use prometheus::{CounterVec, Histogram, IntCounter, IntCounterVec, Result};
use std::time::Duration;

/// A tariff's currency is free text, so only these get a label of their own.
const CURRENCY_LABELS: [&str; 4] = ["CZK", "PLN", "EUR", "other"];
const OTHER_CURRENCY: usize = CURRENCY_LABELS.len() - 1;

/// The sums of one transaction's outputs, which are kept until it has committed.
#[derive(Default)]
pub struct OutputTotals {
    /// In the order of `Kind::ALL`.
    billing: [BillingTotals; LineKind::ALL.len()],
    /// In the order of `SignalKind::ALL`.
    signals: [u64; SignalKind::ALL.len()],
    measurements: u64,
}

#[derive(Default, Clone, Copy)]
struct BillingTotals {
    events: u64,
    /// In the order of `CURRENCY_LABELS`.
    deltas: [Deltas; CURRENCY_LABELS.len()],
}

/// A counter cannot fall, so the two directions are summed apart.
#[derive(Default, Clone, Copy)]
struct Deltas {
    up_hundredths: u128,
    down_hundredths: u128,
}

impl OutputTotals {
    pub fn of(outputs: &[Output]) -> Self {
        let mut totals = Self::default();
        for output in outputs {
            match output {
                Output::Billing(event) => totals.billing[event.kind as usize].add(event),
                Output::Signal(signal) => totals.signals[signal.kind as usize] += 1,
                Output::Measurement(_) => totals.measurements += 1,
            }
        }
        totals
    }
}

impl BillingTotals {
    fn add(&mut self, event: &BillingEvent) {
        self.events += 1;
        let currency = CURRENCY_LABELS.iter().position(|label| *label == event.currency).unwrap_or(OTHER_CURRENCY);
        let hundredths = event.delta.hundredths();
        if hundredths < 0 {
            self.deltas[currency].down_hundredths += hundredths.unsigned_abs();
        } else {
            self.deltas[currency].up_hundredths += hundredths.unsigned_abs();
        }
    }
}

pub struct CommitMetrics {
    inputs: IntCounterVec,
    billing_events: IntCounterVec,
    amounts: CounterVec,
    signals: IntCounterVec,
    measurements: IntCounter,
    commit_seconds: Histogram,
}

impl CommitMetrics {
    pub fn new(registry: &Registry) -> Result<Self> {
        let metrics = Self {
            inputs: registry.counters(
                "inputs_total",
                "Readings and facts, by what became of them.",
                &["topic", "outcome"],
            )?,
            billing_events: registry.counters(
                "billing_events_total",
                "Revisions of lines that were published.",
                &["kind"],
            )?,
            amounts: registry.float_counters(
                "billed_amount_total",
                "The published deltas, for a glance only: Prometheus holds floats. Net is up less down.",
                &["kind", "currency", "direction"],
            )?,
            signals: registry.counters("signals_total", "Signals that were published.", &["kind"])?,
            measurements: registry.counter("measurements_total", "Measurements that were published.")?,
            commit_seconds: registry.histogram(
                "commit_duration_seconds",
                "How long a transaction took.",
                &[0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 1.0, 5.0, 30.0],
            )?,
        };
        // Prometheus sees no rise in a series that first appears above 0. Counting nothing makes them all appear.
        metrics.count_inputs(&Counts::default());
        metrics.count_outputs(&OutputTotals::default());
        Ok(metrics)
    }

    pub fn count_commit(&self, inputs: &Counts, outputs: &OutputTotals, took: Duration) {
        self.count_inputs(inputs);
        self.count_outputs(outputs);
        self.commit_seconds.observe(took.as_secs_f64());
    }

    fn count_inputs(&self, counts: &Counts) {
        for topic in Topic::INPUTS {
            for &fate in Fate::ALL {
                let count = counts[topic as usize][fate as usize];
                self.inputs.with_label_values(&[topic.name(), fate.name()]).inc_by(count);
            }
        }
    }

    fn count_outputs(&self, totals: &OutputTotals) {
        for (kind, billing) in LineKind::ALL.iter().zip(&totals.billing) {
            self.billing_events.with_label_values(&[kind.name()]).inc_by(billing.events);
            for (currency, deltas) in CURRENCY_LABELS.into_iter().zip(billing.deltas) {
                let amount = |direction| self.amounts.with_label_values(&[kind.name(), currency, direction]);
                amount("up").inc_by(deltas.up_hundredths as f64 / 100.0);
                amount("down").inc_by(deltas.down_hundredths as f64 / 100.0);
            }
        }
        for (kind, count) in SignalKind::ALL.iter().zip(totals.signals) {
            self.signals.with_label_values(&[kind.name()]).inc_by(count);
        }
        self.measurements.inc_by(totals.measurements);
    }
}
