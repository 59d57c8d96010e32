//! `meterflow publish`: sends files or a pipe to the topics.
//!
//! A file can be sent again, so an outage may end the command. What a pipe has given exists nowhere else, so it is
//! kept until Kafka has it.

use crate::args::{FileArgs, KafkaArgs, one_of};
use crate::ending::Ending;
use crate::input::{Pipe, is_pipe, open, read_all_from};
use crate::output::note;
use anyhow::{Result, anyhow};
use meterflow_codec::files::Source;
use meterflow_codec::{DecodeError, Encoder, Encoding};
use meterflow_worker::kafka::{Cluster, Patience, Publisher};
use signal_hook::consts::{SIGINT, SIGTERM};
use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, Instant};

const AFTER_HELP: &str = "\
Examples:
  meterflow publish facts.jsonl readings.csv --brokers kafka:9092
  wmbusmeters --format=json auto:t1 | meterflow publish - --brokers kafka:9092";

#[derive(clap::Args)]
#[command(after_help = AFTER_HELP)]
pub struct Args {
    /// Readings and facts; - is standard input
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    /// How the records are written
    #[arg(long, default_value = "avro", value_parser = one_of!(Encoding))]
    encoding: Encoding,
    /// Give up when Kafka or the registry is away for so long [default: 30 for files, never for a pipe]
    #[arg(long, value_name = "SECONDS", value_parser = clap::value_parser!(u64).range(1..=2_000_000))]
    timeout: Option<u64>,
    #[command(flatten)]
    kafka: KafkaArgs,
    #[command(flatten)]
    reading: FileArgs,
}

pub fn run(args: Args) -> Result<Ending> {
    let mut patience = Patience::default();
    let mut pipes = BTreeMap::new();
    for path in args.files.iter().filter(|path| is_pipe(path)) {
        if !pipes.contains_key(path) {
            pipes.insert(path.clone(), Pipe::open(path.clone(), patience.stop.clone())?);
        }
    }
    let caught_signal = Arc::new(AtomicUsize::new(0));
    if !pipes.is_empty() {
        patience.limit = None;
        for signal in [SIGTERM, SIGINT] {
            // Handlers run in this order: a second signal finds the flag set and kills, and a first is noted and sets it.
            signal_hook::flag::register_conditional_default(signal, patience.stop.clone())?;
            signal_hook::flag::register_usize(signal, caught_signal.clone(), signal as usize)?;
            signal_hook::flag::register(signal, patience.stop.clone())?;
        }
    }
    if let Some(seconds) = args.timeout {
        patience.limit = Some(Duration::from_secs(seconds));
    }

    let mut delivered = 0;
    let outcome = publish(&args, pipes.clone(), patience, &mut delivered);
    let piped_lines: u64 = pipes.values().map(Pipe::lines).sum();
    if outcome.is_err() && piped_lines > 0 {
        note(format_args!("the pipe gave {piped_lines} lines, and Kafka has confirmed {delivered} records"));
    } else if outcome.is_err() && delivered > 0 {
        note(format_args!("Kafka has confirmed {delivered} records; sending them again does no harm"));
    }
    // Whoever sent the signal expects it to be the cause of death.
    if let signal @ 1.. = caught_signal.load(Ordering::Relaxed) {
        if let Err(error) = &outcome {
            note(format_args!("{error:#}"));
        }
        signal_hook::low_level::emulate_default_handler(signal as i32)?;
    }
    outcome
}

fn publish(args: &Args, mut pipes: BTreeMap<PathBuf, Pipe>, patience: Patience, delivered: &mut u64) -> Result<Ending> {
    let options = args.reading.options()?;
    let cluster = args.kafka.cluster()?;
    let encoder = args.kafka.encoder(args.encoding)?;
    let is_worth_waiting = || args.timeout.is_some() || pipes.values().any(Pipe::is_live);
    let mut publisher = await_first_contact(&cluster, &encoder, &patience, is_worth_waiting)?;
    let open = |path: &_| match pipes.remove(path) {
        Some(pipe) => Ok(Source::Stream(Box::new(pipe))),
        None => open(path),
    };
    let counts = read_all_from(&args.files, &options, open, |input, _| publisher.send(input).map(Ok));
    let flushed = publisher.flush();
    *delivered = publisher.delivered();
    flushed?;
    let counts = counts?;
    note(format_args!("published {} records", counts.taken));
    Ok(counts.ending())
}

/// Servers that have never answered may be a mistyped address, so they are waited for only if `is_worth_waiting`.
fn await_first_contact(
    cluster: &Cluster,
    encoder: &Encoder,
    patience: &Patience,
    is_worth_waiting: impl FnOnce() -> bool,
) -> Result<Publisher> {
    let reach = || {
        encoder.reach_registry()?;
        Publisher::with_patience(cluster, encoder.clone(), patience.clone())
    };
    let since = Instant::now();
    let mut error = match reach() {
        Ok(publisher) => return Ok(publisher),
        Err(error) => error,
    };
    // A writer that copies a file needs a moment to show itself.
    std::thread::sleep(Duration::from_millis(500).saturating_sub(since.elapsed()));
    let is_worth_waiting = is_worth_waiting();
    let is_refusal = |error: &anyhow::Error| match error.downcast_ref() {
        Some(DecodeError::Unavailable(_)) => false,
        Some(_) => true,
        None => cluster.was_refused(),
    };
    while is_worth_waiting && !is_refusal(&error) && patience.goes_on(since) {
        tracing::warn!("waiting, with the input held in memory: {error:#}");
        std::thread::sleep((since.elapsed() / 2).min(Duration::from_secs(3)));
        match reach() {
            Ok(publisher) if publisher.has_topics() => return Ok(publisher),
            // A broker that has just started may not know them yet.
            Ok(_) => {
                error = anyhow!("Kafka shows no topic of `{}`; run `meterflow topics create`", cluster.kafka.prefix)
            }
            Err(next) => error = next,
        }
    }
    Err(error.context("nothing was published"))
}
