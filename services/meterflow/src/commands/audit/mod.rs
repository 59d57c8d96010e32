//! `meterflow audit`: settles the input topics afresh, with no state of the workers', and compares the billing topic
//! with that.

mod basis;
mod booked;
mod cut;
mod lines;
mod replay;

use crate::args::{KafkaArgs, one_of};
use crate::cluster::read_billing;
use crate::ending::Ending;
use crate::local::{Local, Outputs};
use crate::output::columns::Columns;
use crate::output::{Format, Printer, note};
use anyhow::Result;
use basis::Basis;
use cut::Cut;
use lines::{Comparison, Lines};
use meterflow_engine::{Engine, Output};
use meterflow_model::Date;
use meterflow_worker::kafka::Cluster;
use meterflow_worker::topics::Topic;
use replay::replay;
use serde_json::json;
use std::path::PathBuf;
use std::time::Duration;

const DIFFERENCES: Columns = Columns { always: &["line", "published", "afresh", "currency", "finding"], csv_only: &[] };

const AFTER_HELP: &str = "\
It writes nothing. The exit status is 3 if a line differs.

Example:
  meterflow audit --brokers kafka:9092";

#[derive(clap::Args)]
#[command(after_help = AFTER_HELP)]
pub struct Args {
    /// How long to wait for the workers to settle what has been sent
    #[arg(long, value_name = "SECONDS", default_value = "120")]
    timeout: u64,
    /// A backup that has the input from before a restore, or the input that has expired
    #[arg(long, value_name = "DIR")]
    backup: Option<PathBuf>,
    /// How to print the differences
    #[arg(long, default_value = "table", value_parser = one_of!(Format))]
    format: Format,
    #[command(flatten)]
    kafka: KafkaArgs,
}

/// Of lines.
#[derive(Default)]
struct Counts {
    all: usize,
    different: usize,
    held: usize,
    unchecked: usize,
}

pub fn run(args: Args) -> Result<Ending> {
    let cluster = args.kafka.cluster()?;
    cluster.connect()?;
    let cut = Cut::await_settled(&cluster, Duration::from_secs(args.timeout))?;
    let mut local = Local::in_memory(Outputs::Billing)?;
    let basis = Basis::load(&cluster, cut.restored_from.as_deref(), args.backup.as_deref(), &mut local)?;
    let mut decoder = args.kafka.decoder()?;

    let mut lines = Lines::new(&basis);
    read_billing(&mut decoder, &cluster, |event| lines.add_published(event))?;
    let cut_was_outdated = cut.is_outdated(&cluster)?;
    replay(&cluster, &mut decoder, &cut.ends, &mut local)?;
    local.settle(cut.closed_until.unwrap_or(Date::MIN), |output| {
        if let Output::Billing(event) = output {
            lines.add_afresh(&event);
        }
        Ok(())
    })?;

    let counts = print_differences(lines, &local.engine, args.format)?;
    note_counts(&counts, &cut, &basis);
    if counts.different == 0 {
        return Ok(Ending::Done);
    }
    note_likely_cause(&cluster)?;
    if cut_was_outdated {
        note("input came in or a month closed meanwhile, which can explain a difference; run the audit again");
    }
    Ok(Ending::Partly)
}

fn print_differences(lines: Lines<'_>, afresh: &Engine, format: Format) -> Result<Counts> {
    let mut printer = Printer::new(format, &DIFFERENCES)?;
    let mut counts = Counts::default();
    for (key, line) in lines.into_lines() {
        counts.all += 1;
        match line.compare(afresh)? {
            Comparison::Agrees => {}
            Comparison::LacksReadings => counts.unchecked += 1,
            Comparison::Held => counts.held += 1,
            Comparison::Differs(finding) => {
                counts.different += 1;
                printer.print(&json!({
                    "line": key.line,
                    "published": line.published.amount,
                    "afresh": line.afresh.amount,
                    "currency": key.currency,
                    "finding": finding,
                }))?;
            }
        }
    }
    printer.flush()?;
    Ok(counts)
}

fn note_counts(counts: &Counts, cut: &Cut, basis: &Basis) {
    let Counts { all, different, held, unchecked } = counts;
    let until = cut.closed_until.map_or("no period is closed".into(), |date| format!("closed until {date}"));
    note(format_args!("{until}; lines: {all}, different: {different}, held at their published amount: {held}"));
    if let Some(limit) = basis.limit() {
        note(limit);
        note(format_args!(
            "every line's revisions and deltas were checked, and the amounts of {}; those of {unchecked} cannot be",
            all - unchecked
        ));
    }
}

fn note_likely_cause(cluster: &Cluster) -> Result<()> {
    let has_lost_its_start = cluster.bounds(Topic::Billing)?.iter().any(|offsets| offsets.start > 0);
    note(if has_lost_its_start {
        "the billing topic has lost its start, so it lacks revisions that were published; see `meterflow topics check`"
    } else {
        "after an upgrade, `meterflow resettle` revises the lines that differ, as far as their readings are kept"
    });
    Ok(())
}
