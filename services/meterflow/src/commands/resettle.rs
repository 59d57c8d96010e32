//! Settles every closed period again. An upgrade changes no bill by itself, so this is how its corrections go out.

use super::close::wait_until_settled;
use super::settle::{Events, print_round};
use crate::cli::{KafkaArgs, one_of};
use crate::local::Local;
use crate::output::{self, Format, Printer};
use crate::source::{read_billing_since, require_state};
use crate::{Ending, note};
use anyhow::Result;
use meterflow_codec::Encoding;
use meterflow_model::{Date, Fact, Input};
use meterflow_worker::kafka::{Probe, Publisher};
use meterflow_worker::topics::Topic;
use std::path::{Path, PathBuf};
use std::time::Duration;

#[derive(clap::Args)]
#[command(after_help = "It prints the revisions. On Kafka, `audit` lists them beforehand and changes nothing.")]
pub struct Args {
    /// A folder that `settle --state` wrote. Without it, the workers are asked
    #[arg(long, value_name = "DIR")]
    state: Option<PathBuf>,
    /// How to print the revisions
    #[arg(long, default_value = "table", value_parser = one_of!(Format))]
    format: Format,
    /// On Kafka, return when the workers are done. That is the default
    #[arg(long, overrides_with = "no_wait")]
    wait: bool,
    /// On Kafka, return as soon as the workers are asked, and print nothing
    #[arg(long)]
    no_wait: bool,
    /// On Kafka, give up when the workers have made no progress for so long
    #[arg(long, value_name = "SECONDS", default_value = "600")]
    timeout: u64,
    #[command(flatten)]
    kafka: KafkaArgs,
}

pub(crate) fn run(args: Args) -> Result<Ending> {
    match &args.state {
        Some(folder) => in_state(folder, args.format)?,
        None => on_kafka(&args)?,
    }
    Ok(Ending::Done)
}

fn in_state(folder: &Path, format: Format) -> Result<()> {
    require_state(folder)?;
    let mut local = Local::open(Some(folder), false)?;
    local.engine.apply_fact(&Fact::resettle(local.now)?, local.now)?;
    let until = local.engine.closed_until().unwrap_or(Date::MIN);
    let round = print_round(&mut local, until, Events::Billing, format)?;
    local.save()?;
    round.other_signals.tell();
    tell_count(round.printed);
    Ok(())
}

fn on_kafka(args: &Args) -> Result<()> {
    let probe = args.kafka.probe()?;
    let mut publisher = Publisher::new(&probe, args.kafka.encoder(Encoding::Avro)?)?;
    let before = billing_ends(&probe)?;
    let offset = publisher.send_and_wait(&Input::Fact(Box::new(Fact::resettle(meterflow_worker::now())?)))?;
    if args.no_wait {
        note("asked the workers to settle every closed period again");
        return Ok(());
    }
    wait_until_settled(&probe, "request", offset, Duration::from_secs(args.timeout))?;
    let mut printer = Printer::new(args.format, &output::BILLING)?;
    let mut printed = Ok(());
    read_billing_since(&args.kafka, &before, |event| {
        if printed.is_ok() {
            printed = printer.print(&event);
        }
    })?;
    printed.and_then(|()| printer.flush())?;
    tell_count(printer.count);
    Ok(())
}

fn billing_ends(probe: &Probe) -> Result<Vec<i64>> {
    Ok(probe.bounds(Topic::Billing)?.iter().map(|held| held.end).collect())
}

fn tell_count(revisions: usize) {
    note(format_args!("every closed period is settled again; revisions: {revisions}"));
}
