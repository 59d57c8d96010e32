//! Settles the input topics afresh, with no state of the workers', and compares the billing topic with that.

use crate::cli::{KafkaArgs, one_of};
use crate::local::Local;
use crate::output::{Columns, Format, Printer, progress};
use crate::source::read_billing;
use crate::{Ending, note};
use anyhow::{Context, Result, bail};
use meterflow_codec::{DecodeError, rejected_from_json};
use meterflow_engine::Output;
use meterflow_model::events::BillingEvent;
use meterflow_model::{Date, Input, Money};
use meterflow_worker::kafka::{Probe, Span};
use meterflow_worker::topics::{Topic, home};
use std::collections::{BTreeMap, BTreeSet};
use std::ops::ControlFlow;
use std::time::{Duration, Instant};

#[derive(clap::Args)]
#[command(after_help = "It writes nothing. The exit status is 3 if a line differs.")]
pub struct Args {
    /// How long to wait for the workers to settle what has been sent
    #[arg(long, value_name = "SECONDS", default_value = "120")]
    timeout: u64,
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
}

#[derive(Default)]
struct Line {
    published: Money,
    revision: i32,
    afresh: Money,
    /// A revision is missing or repeated, or its delta is not the change in the amount.
    is_broken: bool,
    about: Option<(String, meterflow_model::Period, String, String)>,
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
    let mut lines: BTreeMap<_, Line> = BTreeMap::new();
    read_billing(&args.kafka, |event| {
        let line = lines.entry(key(&event)).or_default();
        line.is_broken |= event.revision != line.revision + 1 || event.amount != line.published + event.delta;
        (line.published, line.revision) = (line.published + event.delta, event.revision);
        line.about = Some((event.point, event.period, event.customer, event.code));
    })?;
    let has_closed = probe.progress(cut.ends[0].len() as i32)?.iter().any(|done| done.closed_until != cut.closed_until);
    let has_moved = has_closed || ends(&probe)? != cut.ends;

    let mut local = replay(&probe, &args.kafka, &cut)?;
    local.settle(cut.closed_until.unwrap_or(Date::MIN), |output| {
        if let Output::Billing(event) = output {
            lines.entry(key(&event)).or_default().afresh = event.amount;
        }
        Ok(())
    })?;
    let mut printer =
        Printer::new(args.format, &Columns(&["line", "published", "afresh", "currency", "finding"], &[]))?;
    let (count, mut held) = (lines.len(), 0);
    for ((id, currency), line) in lines.into_iter().filter(|(_, line)| line.is_broken || line.published != line.afresh)
    {
        let finding =
            match &line.about {
                _ if line.is_broken => "a revision is missing or repeated",
                None => "it was never published",
                Some((point, period, customer, code))
                    if line.afresh.is_zero()
                        && local.engine.holds(point)?.iter().any(|hold| {
                            hold.period.days().contains(period.days().from) && hold.covers(customer, code)
                        }) =>
                {
                    held += 1;
                    continue;
                }
                Some(_) => "the amounts differ",
            };
        printer.print(&serde_json::json!({"line": id, "published": line.published, "afresh": line.afresh, "currency": currency, "finding": finding}))?;
    }
    printer.flush()?;
    let until = cut.closed_until.map_or("no period is closed".into(), |date| format!("closed until {date}"));
    note(format_args!("{until}; lines: {count}, different: {}, held at their published amount: {held}", printer.count));
    if printer.count > 0 {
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
            return Ok(Cut { ends, closed_until });
        } else if asked.elapsed().as_secs() >= timeout {
            bail!("partitions {behind:?} have not settled all that was sent; is a worker running?");
        }
        std::thread::sleep(Duration::from_millis(100));
    }
}

fn replay(probe: &Probe, kafka: &KafkaArgs, cut: &Cut) -> Result<Local> {
    let (mut local, mut decoder, mut rejected) =
        (Local::open(None, false)?, kafka.decoder()?, BTreeMap::<Vec<u8>, BTreeSet<_>>::new());
    // What was too early or too old when it came would be taken now.
    probe.read(Topic::Rejected, &Span::ToTheEnd, |message| {
        if let Some(message) = message {
            let record =
                rejected_from_json(&decoder.json(message.value)?).context("the rejected topic holds something else")?;
            rejected.entry(record.original).or_default().insert((record.partition, record.offset));
        }
        Ok(ControlFlow::Continue(()))
    })?;
    let bar = progress("reading the input", cut.ends.iter().flatten().sum::<i64>().unsigned_abs());
    for (topic, ends) in Topic::INPUTS.into_iter().zip(&cut.ends).rev() {
        if probe.bounds(topic)?.iter().any(|held| held.start > 0) {
            bail!("the start of {} has expired, so it cannot be settled afresh", probe.kafka.topic(topic));
        }
        // Of two values with one key, the later at the point's home stands. So if any were misplaced, the homes are read again.
        let mut any_misplaced = false;
        for homes_only in [false, true] {
            if homes_only && !any_misplaced {
                break;
            }
            probe.read(topic, &Span::Below(ends.clone()), |message| {
                let Some(message) = message else { return Ok(ControlFlow::Continue(())) };
                bar.inc(1);
                let mut apply = |input: &Input<'_>, bytes: &[u8]| {
                    let is_home = input.point().is_none_or(|point| home(point, ends.len() as i32) == message.partition);
                    any_misplaced |= !is_home;
                    let was_rejected = rejected
                        .get(bytes)
                        .is_some_and(|places| !is_home || places.contains(&(message.partition, message.offset)));
                    if was_rejected || (homes_only && !is_home) { Ok(()) } else { local.apply(input).map(drop) }
                };
                let applied = decoder.inputs(message.value, |parts| {
                    parts.iter().try_for_each(|(input, own)| {
                        input.as_ref().map_or(Ok(()), |input| apply(input, own.as_deref().unwrap_or(message.value)))
                    })
                });
                match applied {
                    Err(DecodeError::Invalid(_)) => {}
                    other => other??,
                }
                Ok(ControlFlow::Continue(()))
            })?;
        }
    }
    Ok(local)
}
