use crate::cli::one_of;
use crate::local::Local;
use crate::output::{self, Format, Printer};
use crate::{Ending, note};
use anyhow::Result;
use meterflow_engine::Output;
use meterflow_model::events::{Signal, SignalKind};
use meterflow_model::{Date, words};
use std::collections::BTreeMap;
use std::io::ErrorKind;
use std::path::PathBuf;

words! { Events { Billing = "billing", Signals = "signals", Measurements = "measurements" } }

#[derive(clap::Args)]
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
    #[arg(long, default_value = "billing", value_parser = one_of!(Events))]
    events: Events,
    #[command(flatten)]
    reading: crate::inputs::FileArgs,
}

pub(crate) fn run(args: Args) -> Result<Ending> {
    let live = args.events != Events::Billing;
    let mut local =
        args.state.as_deref().map_or_else(|| Local::for_one_round(live), |state| Local::open(Some(state), live))?;
    meterflow_engine::check_close(args.until, local.now)?;
    let tally = local.read(&args.files, &args.reading)?;
    let round = print_round(&mut local, args.until, args.events, args.format)?;
    if args.state.is_some() && args.events == Events::Billing {
        local.save()?;
    } else if args.state.is_some() {
        note("the state is left as it was, so that no billing event goes unprinted");
    }
    round.other_signals.tell();
    if round.printed == 0 && args.format == Format::Table {
        note(format_args!("there are no new {} events until {}", args.events, args.until));
    }
    // The process is about to end, and freeing every point one by one would only delay that.
    if args.state.is_none() {
        std::mem::forget(local);
    }
    Ok(tally.ending())
}

pub(super) struct PrintedRound {
    pub printed: usize,
    pub other_signals: Told,
}

/// Closes, settles all that is stale, and prints one kind of event.
pub(super) fn print_round(local: &mut Local, until: Date, events: Events, format: Format) -> Result<PrintedRound> {
    let columns = [output::BILLING, output::SIGNALS, output::MEASUREMENTS];
    let mut printer = Printer::new(format, &columns[events as usize])?;
    let mut other_signals = Told::default();
    // What a reader chose not to read is still billed, and `explain` and `statement` find it in the state.
    let unless_closed = |printed: std::io::Result<()>| {
        printed.or_else(|error| if error.kind() == ErrorKind::BrokenPipe { Ok(()) } else { Err(error) })
    };
    local.settle(until, |output| {
        match (output, events) {
            (Output::Billing(event), Events::Billing) => unless_closed(printer.print(&event))?,
            (Output::Measurement(event), Events::Measurements) => unless_closed(printer.print(&event))?,
            (Output::Signal(event), Events::Signals) => unless_closed(printer.print(&event))?,
            (Output::Signal(signal), _) => other_signals.add(*signal),
            _ => {}
        }
        Ok(())
    })?;
    unless_closed(printer.flush())?;
    Ok(PrintedRound { printed: printer.count, other_signals })
}

/// The first few signals of each kind, and how many there were.
#[derive(Default)]
pub(super) struct Told(BTreeMap<SignalKind, (Vec<Signal>, usize)>);

impl Told {
    fn add(&mut self, signal: Signal) {
        let most = if signal.kind == SignalKind::LineHeld { 20 } else { 5 };
        let (first, count) = self.0.entry(signal.kind).or_default();
        first.extend((*count < most).then_some(signal));
        *count += 1;
    }

    pub fn tell(self) {
        for (kind, (first, count)) in self.0 {
            first.iter().for_each(|signal| note(format_args!("{kind}: {}: {}", signal.point, signal.message)));
            if count > first.len() {
                note(format_args!("{kind}: {} more; --events signals prints them all", count - first.len()));
            }
        }
    }
}
