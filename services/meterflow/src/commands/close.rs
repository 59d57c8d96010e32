//! `meterflow close`: asks the workers to close every period that ends by a date.

use crate::args::KafkaArgs;
use crate::cluster::wait_until_settled;
use crate::ending::Ending;
use crate::idle_close;
use crate::output::note;
use anyhow::Result;
use meterflow_codec::Encoding;
use meterflow_model::{Date, Fact, Input};
use meterflow_worker::kafka::{Cluster, Publisher};
use meterflow_worker::topics::Topic;
use std::time::Duration;

const AFTER_HELP: &str = "\
Example:
  meterflow close --until 2017-02-01 --wait --brokers kafka:9092";

#[derive(clap::Args)]
#[command(after_help = AFTER_HELP)]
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

pub fn run(args: Args) -> Result<Ending> {
    meterflow_engine::check_close(args.until, meterflow_worker::now())?;
    let cluster = args.kafka.cluster()?;
    let close = Input::Fact(Box::new(Fact::close(args.until)));
    let mut publisher = Publisher::new(&cluster, args.kafka.encoder(Encoding::Avro)?)?;
    let closed_before = closed_by_workers(&cluster);
    let offset = publisher.send_and_wait(&close)?;
    if let Some(why) = idle_close::by_calendar(closed_before, args.until) {
        note(why);
    }
    if args.wait {
        wait_until_settled(&cluster, "close", offset, Duration::from_secs(args.timeout))?;
        note(format_args!("settled until {}", args.until));
    } else {
        note(format_args!("asked the workers to close until {}", args.until));
    }
    Ok(Ending::Done)
}

/// How far every partition is closed. A user who may close need not be allowed to ask that, so a failure is no error.
fn closed_by_workers(cluster: &Cluster) -> Option<Date> {
    let partitions = cluster.layout().ok()?.of(Topic::Facts).ok()?;
    cluster.progress(partitions).ok()?.iter().map(|done| done.closed_until).min()?
}
