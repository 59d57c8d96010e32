//! Where a command finds billing events: in files that it settles, in a state folder, or on the billing topic.

use crate::Ending;
use crate::cli::KafkaArgs;
use crate::local::{DATABASE, Local};
use anyhow::{Context, Result, bail};
use meterflow_engine::{Engine, Options, Output};
use meterflow_model::Date;
use meterflow_model::events::BillingEvent;
use meterflow_store::{Memory, Mode, RocksStore};
use meterflow_worker::kafka::Span;
use meterflow_worker::topics::Topic;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::Arc;

#[derive(clap::Args)]
pub struct Source {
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
    reading: crate::inputs::FileArgs,
}

pub fn require_state(folder: &Path) -> Result<()> {
    if !RocksStore::exists(&folder.join(DATABASE)) {
        bail!(
            "{} holds no state of `meterflow settle`; for what a worker has billed, give --brokers instead",
            folder.display()
        );
    }
    Ok(())
}

/// Opens what `settle --state` wrote, to read it.
pub fn open_state(folder: &Path) -> Result<Engine> {
    require_state(folder)?;
    let store = RocksStore::open(&folder.join(DATABASE), Mode::ReadOnly, &Memory::default())
        .with_context(|| folder.display().to_string())?;
    Ok(Engine::open(Arc::new(store), Options::default(), meterflow_worker::now())?)
}

impl Source {
    pub fn or_until(self, until: Date) -> Self {
        Self { until: self.until.or(Some(until)), ..self }
    }

    /// The events that `wanted` picks. Each line's revisions come in order.
    pub fn events(&self, mut wanted: impl FnMut(&BillingEvent) -> bool) -> Result<(Vec<BillingEvent>, Ending)> {
        let (mut events, mut ending) = (Vec::new(), Ending::Done);
        let mut keep = |event: BillingEvent| events.extend(wanted(&event).then_some(event));
        match (self.until, &self.state) {
            (Some(until), _) if !self.files.is_empty() => {
                let mut local = Local::open(None, false)?;
                ending = local.read(&self.files, &self.reading)?.ending();
                local.settle(until, |output| {
                    if let Output::Billing(event) = output {
                        keep(*event);
                    }
                    Ok(())
                })?;
            }
            _ if !self.files.is_empty() => bail!("files need --until, the date by which periods are closed"),
            (_, Some(folder)) => {
                let engine = open_state(folder)?;
                for point in engine.point_ids() {
                    engine.billing_events(point)?.into_iter().for_each(&mut keep);
                }
            }
            _ => read_billing(&self.kafka, keep)?,
        }
        Ok((events, ending))
    }
}

/// Each line's revisions come in order, though its point has moved to another partition.
pub fn read_billing(kafka: &KafkaArgs, keep: impl FnMut(BillingEvent)) -> Result<()> {
    read_billing_since(kafka, &[], keep)
}

/// The same from an offset of each partition on.
pub fn read_billing_since(kafka: &KafkaArgs, starts: &[i64], mut keep: impl FnMut(BillingEvent)) -> Result<()> {
    let (mut decoder, probe) = (kafka.decoder()?, kafka.probe()?);
    let ends: Vec<i64> = probe.bounds(Topic::Billing)?.iter().map(|held| held.end).collect();
    // A point only ever moves to a higher partition.
    for partition in 0..ends.len() {
        let one = ends.iter().enumerate().map(|(at, end)| if at == partition { *end } else { 0 });
        probe.read(Topic::Billing, &Span::Below(one.collect()), |message| {
            if let Some(message) =
                message.filter(|message| starts.get(partition).is_none_or(|start| message.offset >= *start))
            {
                let event = decoder
                    .json(message.value)
                    .map_err(anyhow::Error::from)
                    .and_then(|json| Ok(serde_json::from_value(json)?));
                keep(event.with_context(|| {
                    format!("offset {} of partition {partition} is no billing event", message.offset)
                })?);
            }
            Ok(ControlFlow::Continue(()))
        })?;
    }
    Ok(())
}
