//! All of one worker's metrics, and their scrape.

use super::commits::CommitMetrics;
use super::events::{Event, EventMetrics};
use super::partition_gauges::PartitionGauges;
use super::points::{PointGauges, Watched};
use super::registry::Registry;
use crate::clock::now;
use prometheus::{IntGauge, Result};

pub struct Metrics {
    registry: Registry,
    ready: IntGauge,
    events: EventMetrics,
    pub(super) commits: CommitMetrics,
    pub(super) partitions: PartitionGauges,
    pub(super) points: PointGauges,
}

impl Metrics {
    pub fn new(watched: Watched) -> Result<Self> {
        let registry = Registry::default();
        let build_info = registry.gauges("build_info", "Always 1.", &["version"])?;
        build_info.with_label_values(&[env!("CARGO_PKG_VERSION")]).set(1);
        Ok(Self {
            ready: registry.gauge("ready", "1 when /readyz answers 200.")?,
            events: EventMetrics::new(&registry)?,
            commits: CommitMetrics::new(&registry)?,
            partitions: PartitionGauges::new(&registry)?,
            points: PointGauges::new(&registry, watched)?,
            registry,
        })
    }

    /// Logs the event, and counts it.
    pub fn emit(&self, event: Event<'_>) {
        self.events.emit(event);
    }

    pub fn set_ready(&self, is_ready: bool) {
        self.ready.set(is_ready.into());
    }

    /// In Prometheus's text format.
    pub fn scrape(&self) -> Result<String> {
        self.points.refresh_for(now(), || self.registry.text())
    }
}
