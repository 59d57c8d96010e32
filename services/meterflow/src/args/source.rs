//! Where a command finds billing events: in files that it settles, in a state folder, or on the billing topic.

use super::files::FileArgs;
use super::kafka::KafkaArgs;
use crate::cluster::read_billing;
use crate::ending::Ending;
use crate::local::{Local, Outputs, read_state};
use anyhow::{Context, Result};
use meterflow_engine::Output;
use meterflow_model::Date;
use meterflow_model::events::BillingEvent;
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub struct SourceArgs {
    /// Files to settle first
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,
    /// With files: close every period that ends by this date
    #[arg(long, value_name = "DATE")]
    until: Option<Date>,
    /// A folder that `settle --state` wrote. With neither this nor files, the billing topic is read
    #[arg(long, value_name = "DIR")]
    state: Option<PathBuf>,
    #[command(flatten)]
    kafka: KafkaArgs,
    #[command(flatten)]
    reading: FileArgs,
}

pub struct Found {
    /// Each line's revisions come in order.
    pub events: Vec<BillingEvent>,
    pub ending: Ending,
}

impl SourceArgs {
    pub fn or_until(self, until: Date) -> Self {
        Self { until: self.until.or(Some(until)), ..self }
    }

    pub fn find(&self, mut is_wanted: impl FnMut(&BillingEvent) -> bool) -> Result<Found> {
        let mut events = Vec::new();
        let mut ending = Ending::Done;
        let visit = |event: BillingEvent| {
            if is_wanted(&event) {
                events.push(event);
            }
        };
        if !self.files.is_empty() {
            ending = self.settle_files(visit)?;
        } else if let Some(folder) = &self.state {
            visit_state(folder, visit)?;
        } else {
            read_billing(&mut self.kafka.decoder()?, &self.kafka.cluster()?, visit)?;
        }
        Ok(Found { events, ending })
    }

    fn settle_files(&self, mut visit: impl FnMut(BillingEvent)) -> Result<Ending> {
        let until = self.until.context("files need --until, the date by which periods are closed")?;
        let mut local = Local::in_memory(Outputs::Billing)?;
        let ending = local.read(&self.files, &self.reading.options()?)?.ending();
        local.settle(until, |output| {
            if let Output::Billing(event) = output {
                visit(*event);
            }
            Ok(())
        })?;
        Ok(ending)
    }
}

fn visit_state(folder: &Path, mut visit: impl FnMut(BillingEvent)) -> Result<()> {
    let engine = read_state(folder)?;
    for point in engine.point_ids() {
        for event in engine.billing_events(point)? {
            visit(event);
        }
    }
    Ok(())
}
