use crate::cli::KafkaArgs;
use crate::output::progress;
use crate::{Ending, note};
use anyhow::{Result, bail};
use meterflow_codec::Encoding;
use meterflow_model::{Date, Fact, Input};
use meterflow_worker::kafka::{Probe, Publisher};
use meterflow_worker::topics::Topic;
use std::time::{Duration, Instant};

#[derive(clap::Args)]
pub struct Args {
    /// Close every month and year that ends on or before this date. A close cannot be undone
    #[arg(long, value_name = "DATE")]
    until: Date,
    /// Return only when all that was published before is settled
    #[arg(long)]
    wait: bool,
    /// With --wait, give up when the workers have made no progress for so long
    #[arg(long, value_name = "SECONDS", default_value = "600")]
    timeout: u64,
    #[command(flatten)]
    kafka: KafkaArgs,
}

pub(crate) fn run(args: Args) -> Result<Ending> {
    meterflow_engine::check_close(args.until, meterflow_worker::now())?;
    let probe = args.kafka.probe()?;
    let offset = Publisher::new(&probe, args.kafka.encoder(Encoding::Avro)?)?
        .send_and_wait(&Input::Fact(Box::new(Fact::close(args.until))))?;
    if args.wait {
        wait_until_settled(&probe, "close", offset, Duration::from_secs(args.timeout))?;
    }
    note(format_args!("{} until {}", if args.wait { "settled" } else { "asked the workers to close" }, args.until));
    Ok(Ending::Done)
}

/// Waits for the workers to carry out the `order` at an offset of the reference topic.
pub(super) fn wait_until_settled(probe: &Probe, order: &str, offset: i64, patience: Duration) -> Result<()> {
    let partitions = probe.layout()?.of(Topic::Facts)?;
    let bar = progress("waiting for the workers", partitions.unsigned_abs().into());
    let (mut seen, mut moved, mut has_asked) = (Vec::new(), Instant::now(), false);
    loop {
        let answer = probe.progress(partitions);
        if let Some(progress) = answer.as_ref().ok().filter(|progress| **progress != seen) {
            (seen, moved) = (progress.clone(), Instant::now());
        }
        let open: Vec<i32> =
            (0..partitions).filter(|at| seen.get(*at as usize).is_none_or(|done| done.settled <= offset)).collect();
        bar.set_position((partitions as usize - open.len()) as u64);
        if open.is_empty() {
            return Ok(());
        } else if moved.elapsed() > patience {
            let cause = answer.err().map_or("is a worker running?".into(), |error| error.to_string());
            bail!("the {order} is published, but partitions {open:?} have not settled it; {cause}");
        } else if moved.elapsed() > Duration::from_secs(20) && !std::mem::replace(&mut has_asked, true) {
            bar.suspend(|| note(format_args!("still waiting for partitions {open:?}; is a worker running?")));
        }
        std::thread::sleep(Duration::from_millis(25));
    }
}
