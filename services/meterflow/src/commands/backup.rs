use crate::cli::KafkaArgs;
use crate::{Ending, note};
use meterflow_worker::backup;
use std::path::PathBuf;

#[derive(clap::Args)]
#[command(after_help = "It only reads the topics, and the workers run on.")]
pub struct Args {
    /// A new or empty folder, with room for the whole state and one partition's more
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    #[command(flatten)]
    kafka: KafkaArgs,
}

pub(crate) fn run(args: Args) -> anyhow::Result<Ending> {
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
