//! `meterflow settle`: settles files, with no broker.

use crate::args::{FileArgs, one_of};
use crate::ending::Ending;
use crate::local::{Local, Outputs};
use crate::output::{EventKind, Format, RoundPrinter, note};
use anyhow::Result;
use meterflow_model::Date;
use std::path::PathBuf;

const AFTER_HELP: &str = "\
Examples:
  meterflow settle facts.jsonl readings.csv --until 2017-02-01 --state books
  meterflow settle late-readings.csv --until 2017-02-01 --state books";

#[derive(clap::Args)]
#[command(after_help = AFTER_HELP)]
pub struct Args {
    /// Readings and facts; - is standard input
    #[arg(value_name = "FILE", required_unless_present = "state")]
    files: Vec<PathBuf>,
    /// Close every month and year that ends on or before this date
    #[arg(long, value_name = "DATE")]
    until: Date,
    /// Keep the state here, so that a later call prints only what changed
    #[arg(long, value_name = "DIR")]
    state: Option<PathBuf>,
    /// How to print the events
    #[arg(long, default_value = "table", value_parser = one_of!(Format))]
    format: Format,
    /// Which events to print
    #[arg(long, default_value = "billing", value_parser = one_of!(EventKind))]
    events: EventKind,
    #[command(flatten)]
    reading: FileArgs,
}

pub fn run(args: Args) -> Result<Ending> {
    let prints_billing = args.events == EventKind::Billing;
    let outputs = if prints_billing { Outputs::Billing } else { Outputs::All };
    let mut local = match &args.state {
        Some(folder) => Local::in_folder(folder, outputs)?,
        None => Local::for_one_round(outputs)?,
    };
    meterflow_engine::check_close(args.until, local.now)?;
    let counts = local.read(&args.files, &args.reading.options()?)?;
    let mut printer = RoundPrinter::new(args.events, args.format)?;
    local.settle(args.until, |output| Ok(printer.take(output)?))?;
    printer.flush()?;

    if args.state.is_none() {
        // The process is about to end, and freeing every point one by one would only delay that.
        std::mem::forget(local);
    } else if prints_billing {
        local.save()?;
    } else {
        note("the state is left as it was, so that no billing event goes unprinted");
    }
    printer.note_other_signals();
    if printer.printed() == 0 && args.format == Format::Table {
        note(format_args!("there are no new {} events until {}", args.events, args.until));
    }
    Ok(counts.ending())
}
