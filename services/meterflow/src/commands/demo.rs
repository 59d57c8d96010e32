//! `meterflow demo`: settles a made-up year.

use crate::args::HttpArgs;
use crate::ending::Ending;
use crate::local::{DATABASE, Local, Outputs};
use crate::output::stdout;
use crate::serving::serve_until_stopped;
use anyhow::{Context, Result, bail};
use std::path::PathBuf;

const AFTER_HELP: &str = "\
Examples:
  meterflow demo --serve
  meterflow demo --keep books";

#[derive(clap::Args)]
#[command(after_help = AFTER_HELP)]
pub struct Args {
    /// Keep the state in this new folder, for `explain` [default: a temporary one]
    #[arg(long, value_name = "DIR")]
    keep: Option<PathBuf>,
    /// Then serve the evidence page, until Ctrl-C
    #[arg(long)]
    serve: bool,
    #[command(flatten)]
    http: HttpArgs,
}

pub fn run(args: Args) -> Result<Ending> {
    let outputs = if args.serve { Outputs::All } else { Outputs::Billing };
    let temporary = tempfile::tempdir().context("cannot make a temporary folder")?;
    let folder = args.keep.as_deref().unwrap_or(temporary.path());
    if folder.join(DATABASE).exists() {
        bail!("{} already holds a state, and the demo would add its made-up points to it", folder.display());
    }
    let mut local = Local::in_folder(folder, outputs)?;
    let year = meterflow_synthetic::demo::settle(&mut local.engine)?;
    local.save()?;
    year.write(&mut stdout())?;
    if args.serve { serve_until_stopped(local.engine, &args.http) } else { Ok(Ending::Done) }
}
