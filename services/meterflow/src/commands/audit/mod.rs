//! Settles the input topics afresh, with no state of the workers', and compares the billing topic with that.

mod basis;
mod replay;

use crate::cli::{KafkaArgs, one_of};
use crate::local::Local;
use crate::output::{Columns, Format, Printer};
use crate::source::read_billing;
use crate::{Ending, note};
use anyhow::{Result, bail};
use basis::Basis;
use meterflow_engine::Output;
use meterflow_model::events::BillingEvent;
use meterflow_model::{Date, Money, Period};
use meterflow_worker::kafka::Probe;
use meterflow_worker::topics::Topic;
use replay::replay;
use std::collections::BTreeMap;
use std::path::PathBuf;
use std::time::{Duration, Instant};

#[derive(clap::Args)]
#[command(after_help = "It writes nothing. The exit status is 3 if a line differs.")]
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

/// The input that the billing topic answers to: the ends by `Topic::INPUTS` and partition, and the close.
struct Cut {
    ends: [Vec<i64>; 3],
    closed_until: Option<Date>,
    restored_from: Option<String>,
}

#[derive(Default)]
struct Line {
    published: Money,
    revision: i32,
    afresh: Money,
    /// Some of its point's readings are in no topic and no backup, so a difference proves nothing.
    lacks_readings: bool,
    /// A revision is missing or repeated, or its delta is not the change in the amount.
    is_broken: bool,
    /// `None` if it was never published.
    about: Option<About>,
}

struct About {
    point: String,
    period: Period,
    customer: String,
    code: String,
}

impl Line {
    /// Whether it keeps its published amount as the input that would revise it is incomplete.
    fn is_held(&self, local: &Local) -> Result<bool> {
        let Some(about) = &self.about else { return Ok(false) };
        let covers = |hold: &meterflow_settlement::Hold| {
            hold.period.days().contains(about.period.days().from) && hold.covers(&about.customer, &about.code)
        };
        Ok(self.afresh.is_zero() && local.engine.holds(&about.point)?.iter().any(covers))
    }
}

/// A line in a second currency has it at the end of its id, which one that is settled afresh cannot know.
fn key(event: &BillingEvent) -> (String, String) {
    let line = event.line.strip_suffix(&format!("/{}", event.currency)).unwrap_or(&event.line);
    (line.to_owned(), event.currency.clone())
}

pub(crate) fn run(args: Args) -> Result<Ending> {
    let probe = args.kafka.probe()?;
    probe.connect()?;
    // The first wait lets misplaced records be forwarded, and the second lets them be settled.
    let cut = settled(&probe, args.timeout).and_then(|_| settled(&probe, args.timeout))?;
    let mut local = Local::open(None, false)?;
    let basis = Basis::load(&probe, cut.restored_from.as_deref(), args.backup.as_deref(), &mut local)?;
    let mut lines: BTreeMap<_, Line> = BTreeMap::new();
    read_billing(&args.kafka, |event| {
        let line = lines.entry(key(&event)).or_default();
        line.is_broken |= event.revision != line.revision + 1 || event.amount != line.published + event.delta;
        (line.published, line.revision) = (line.published + event.delta, event.revision);
        line.lacks_readings = basis.lacks_readings_of(&event.point);
        line.about =
            Some(About { point: event.point, period: event.period, customer: event.customer, code: event.code });
    })?;
    let has_closed = probe.progress(cut.ends[0].len() as i32)?.iter().any(|done| done.closed_until != cut.closed_until);
    let has_moved = has_closed || ends(&probe)? != cut.ends;

    replay(&probe, &args.kafka, &cut.ends, &mut local)?;
    local.settle(cut.closed_until.unwrap_or(Date::MIN), |output| {
        if let Output::Billing(event) = output {
            let line = lines.entry(key(&event)).or_default();
            line.afresh = event.amount;
            line.lacks_readings = basis.lacks_readings_of(&event.point);
        }
        Ok(())
    })?;
    let mut printer =
        Printer::new(args.format, &Columns(&["line", "published", "afresh", "currency", "finding"], &[]))?;
    lines.retain(|_, line| line.about.is_some() || !line.lacks_readings);
    let count = lines.len();
    let mut held = 0;
    let mut unchecked = 0;
    for ((id, currency), line) in lines {
        let finding = if line.is_broken {
            "a revision is missing or repeated"
        } else if line.published == line.afresh {
            continue;
        } else if line.lacks_readings {
            unchecked += 1;
            continue;
        } else if line.about.is_none() {
            "it was never published"
        } else if line.is_held(&local)? {
            held += 1;
            continue;
        } else {
            "the amounts differ"
        };
        printer.print(&serde_json::json!({"line": id, "published": line.published, "afresh": line.afresh, "currency": currency, "finding": finding}))?;
    }
    printer.flush()?;
    let until = cut.closed_until.map_or("no period is closed".into(), |date| format!("closed until {date}"));
    note(format_args!("{until}; lines: {count}, different: {}, held at their published amount: {held}", printer.count));
    if let Some(limit) = basis.limit() {
        note(format_args!("{limit}"));
        note(format_args!(
            "every line's revisions and deltas were checked, and the amounts of {}; those of {unchecked} cannot be",
            count - unchecked
        ));
    }
    if printer.count > 0 && probe.bounds(Topic::Billing)?.iter().any(|held| held.start > 0) {
        note(
            "the billing topic has lost its start, so it lacks revisions that were published; see `meterflow topics check`",
        );
    } else if printer.count > 0 {
        note(
            "after an upgrade, `meterflow resettle` revises the amounts that differ, as far as their readings are kept",
        );
    }
    if printer.count > 0 && has_moved {
        note("input came in or a month closed meanwhile, which can explain a difference; run the audit again");
    }
    Ok(if printer.count == 0 { Ending::Done } else { Ending::Partly })
}

fn ends(probe: &Probe) -> Result<[Vec<i64>; 3]> {
    let [readings, facts, reference] =
        Topic::INPUTS.map(|topic| Ok::<_, anyhow::Error>(probe.bounds(topic)?.iter().map(|held| held.end).collect()));
    Ok([readings?, facts?, reference?])
}

fn settled(probe: &Probe, timeout: u64) -> Result<Cut> {
    let (ends, asked) = (ends(probe)?, Instant::now());
    loop {
        let progress = probe.progress(ends[0].len() as i32)?;
        let closed_until = progress.iter().map(|done| done.closed_until).max().flatten();
        let is_behind = |at: &usize| {
            progress[*at].closed_until != closed_until
                || ends
                    .iter()
                    .zip(progress[*at].revised)
                    .any(|(ends, revised)| ends.get(*at).or(ends.first()) > Some(&revised))
        };
        let behind: Vec<usize> = (0..progress.len()).filter(is_behind).collect();
        if behind.is_empty() {
            let restored_from = progress.iter().find_map(|done| done.restored_from.clone());
            return Ok(Cut { ends, closed_until, restored_from });
        } else if asked.elapsed().as_secs() >= timeout {
            bail!("partitions {behind:?} have not settled all that was sent; is a worker running?");
        }
        std::thread::sleep(Duration::from_millis(100));
    }
}
