//! `meterflow restore`: makes topics from a backup.

use crate::args::{KafkaArgs, TopicArgs, one_of};
use crate::ending::Ending;
use crate::output::note;
use meterflow_codec::Encoding;
use meterflow_worker::backup::{Backup, restore};
use std::path::PathBuf;

const AFTER_HELP: &str = "\
It creates the topics, or takes ones that hold nothing but readings. If it is cut short, run it again.

Example:
  meterflow restore backups/2017-02-04 --brokers new-kafka:9092";

#[derive(clap::Args)]
#[command(after_help = AFTER_HELP)]
pub struct Args {
    /// What `meterflow backup` wrote
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// How the billing events are written. Give the workers' own
    #[arg(long, default_value = "avro", value_parser = one_of!(Encoding))]
    encoding: Encoding,
    #[command(flatten)]
    settings: TopicArgs,
    #[command(flatten)]
    kafka: KafkaArgs,
}

pub fn run(args: Args) -> anyhow::Result<Ending> {
    let backup = Backup::open(&args.folder)?;
    let cluster = args.kafka.cluster()?;
    let encoder = args.kafka.encoder(args.encoding)?;
    let restored = restore(&cluster, &backup, encoder, args.settings.with_partitions(None), &args.settings.overrides)?;
    note(format_args!(
        "restored {} billing events; new ones will start at the offsets {:?}, by partition",
        backup.billing_events(),
        restored.new_events_from
    ));
    note(format_args!(
        "send again all readings and facts from {} on, and then start the workers with empty folders",
        backup.begun_at()
    ));
    Ok(Ending::Done)
}
