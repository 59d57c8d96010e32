//! `meterflow serve`: the evidence page of a state folder.

use crate::args::HttpArgs;
use crate::ending::Ending;
use crate::local::read_state;
use crate::serving::serve_until_stopped;
use std::path::PathBuf;

const AFTER_HELP: &str = "\
Example:
  meterflow serve --state books";

#[derive(clap::Args)]
#[command(after_help = AFTER_HELP)]
pub struct Args {
    /// It is shown as it is now; a later `settle` needs a restart
    #[arg(long, value_name = "DIR")]
    state: PathBuf,
    #[command(flatten)]
    http: HttpArgs,
}

pub fn run(args: Args) -> anyhow::Result<Ending> {
    serve_until_stopped(read_state(&args.state)?, &args.http)
}
