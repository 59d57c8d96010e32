//! `meterflow resettle`: settles every closed period again. An upgrade changes no bill by itself, so this is how its
//! corrections go out.

use crate::args::{KafkaArgs, one_of};
use crate::cluster::{end_offsets, read_billing_since, wait_until_settled};
use crate::ending::Ending;
use crate::local::{Local, Outputs, require_state};
use crate::output::{EventKind, Format, Printer, RoundPrinter, columns, note};
use anyhow::Result;
use meterflow_codec::Encoding;
use meterflow_model::{Date, Fact, Input};
use meterflow_worker::kafka::Publisher;
use meterflow_worker::topics::Topic;
use std::path::{Path, PathBuf};
use std::time::Duration;

const AFTER_HELP: &str = "\
It prints the revisions. On Kafka, `audit` lists them beforehand and changes nothing.

Examples:
  meterflow resettle --state books
  meterflow resettle --brokers kafka:9092";

#[derive(clap::Args)]
#[command(after_help = AFTER_HELP)]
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

pub fn run(args: Args) -> Result<Ending> {
    match &args.state {
        Some(folder) => in_state(folder, args.format)?,
        None => on_kafka(&args)?,
    }
    Ok(Ending::Done)
}

fn in_state(folder: &Path, format: Format) -> Result<()> {
    require_state(folder)?;
    let mut local = Local::in_folder(folder, Outputs::Billing)?;
    local.engine.apply_fact(&Fact::resettle(local.now)?, local.now)?;
    let until = local.engine.closed_until().unwrap_or(Date::MIN);
    let mut printer = RoundPrinter::new(EventKind::Billing, format)?;
    local.settle(until, |output| Ok(printer.take(output)?))?;
    printer.flush()?;
    local.save()?;
    printer.note_other_signals();
    note_count(printer.printed());
    Ok(())
}

fn on_kafka(args: &Args) -> Result<()> {
    let cluster = args.kafka.cluster()?;
    let mut publisher = Publisher::new(&cluster, args.kafka.encoder(Encoding::Avro)?)?;
    let ends_before = end_offsets(&cluster, Topic::Billing)?;
    let request = Input::Fact(Box::new(Fact::resettle(meterflow_worker::now())?));
    let offset = publisher.send_and_wait(&request)?;
    if args.no_wait {
        note("asked the workers to settle every closed period again");
        return Ok(());
    }
    wait_until_settled(&cluster, "request", offset, Duration::from_secs(args.timeout))?;
    let mut printer = Printer::new(args.format, &columns::BILLING)?;
    let mut printed = Ok(());
    read_billing_since(&mut args.kafka.decoder()?, &cluster, &ends_before, |event| {
        if printed.is_ok() {
            printed = printer.print(&event);
        }
    })?;
    printed?;
    printer.flush()?;
    note_count(printer.count());
    Ok(())
}

fn note_count(revisions: usize) {
    note(format_args!("every closed period is settled again; revisions: {revisions}"));
}
