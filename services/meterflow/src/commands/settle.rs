//! `meterflow settle`: settles files, with no broker.

use crate::args::{FileArgs, one_of};
use crate::ending::Ending;
use crate::idle_close;
use crate::local::{Local, Outputs};
use crate::output::{EventKind, Format, RoundPrinter, note};
use anyhow::Result;
use meterflow_model::Date;
use std::path::PathBuf;

const HOLDING_POINTS_NAMED: usize = 20;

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
    /// Exit with 3 if any line is held, also one from an earlier call
    #[arg(long)]
    strict: bool,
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
    let idle_close = idle_close::on_files(&local.engine, args.until)?;
    let mut printer = RoundPrinter::new(args.events, args.format)?;
    local.settle(args.until, |output| Ok(printer.take(output)?))?;
    printer.flush()?;
    let held = if args.strict { held_lines(&local, &printer) } else { None };

    if args.state.is_none() {
        // The process is about to end, and freeing every point one by one would only delay that.
        std::mem::forget(local);
    } else if prints_billing {
        local.save()?;
    } else {
        note("the state is left as it was, so that no billing event goes unprinted");
    }
    printer.note_other_signals();
    if let Some(why) = idle_close {
        note(why);
    }
    if printer.printed() == 0 && args.format == Format::Table {
        note(format_args!("there are no new {} events until {}", args.events, args.until));
    }
    let ending = counts.ending();
    match held {
        Some(held) => {
            note(held);
            Ok(Ending::Partly)
        }
        None => Ok(ending),
    }
}

/// What `--strict` says if lines are held. A hold is signalled only when it begins, so older ones come from the state.
fn held_lines(local: &Local, printer: &RoundPrinter) -> Option<String> {
    let stored = local.engine.point_statuses(local.now).filter(|status| status.held_lines > 0);
    let mut points = printer.points_with_new_holds().clone();
    points.extend(stored.map(|status| status.point.into_owned()));
    let points = Vec::from_iter(points);
    if points.is_empty() {
        return None;
    }
    let (named, others) = points.split_at(points.len().min(HOLDING_POINTS_NAMED));
    let more = if others.is_empty() { String::new() } else { format!(" and {} more", others.len()) };
    Some(format!("error: lines are held at {}{more}, and --strict is set", named.join(", ")))
}
