//! `meterflow backup`: saves one consistent cut of the topics to a folder.

use crate::args::KafkaArgs;
use crate::ending::Ending;
use crate::output::note;
use meterflow_worker::backup;
use std::path::PathBuf;

const AFTER_HELP: &str = "\
It only reads the topics, and the workers run on.

Example:
  meterflow backup backups/2017-02-04 --brokers kafka:9092";

#[derive(clap::Args)]
#[command(after_help = AFTER_HELP)]
pub struct Args {
    /// A new or empty folder, with room for the whole state and one partition's more
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    #[command(flatten)]
    kafka: KafkaArgs,
}

pub fn run(args: Args) -> anyhow::Result<Ending> {
    let backup = backup::take(&args.kafka.kafka()?, args.kafka.decoder()?, &args.folder)?;
    note(format_args!(
        "{} holds all that was sent before {}; partitions: {}, billing events: {}",
        args.folder.display(),
        backup.begun_at(),
        backup.partitions(),
        backup.billing_events()
    ));
    Ok(Ending::Done)
}
