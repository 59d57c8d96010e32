use crate::cli::HttpArgs;
use crate::{Ending, note};
use anyhow::Result;
use meterflow_engine::Engine;
use std::path::PathBuf;
use std::sync::atomic::Ordering;
use std::sync::{Arc, Mutex};

#[derive(clap::Args)]
pub struct Args {
    /// It is shown as it is now; a later `settle` needs a restart
    #[arg(long, value_name = "DIR")]
    state: PathBuf,
    #[command(flatten)]
    http: HttpArgs,
}

pub(crate) fn run(args: Args) -> Result<Ending> {
    until_stopped(crate::source::open_state(&args.state)?, &args.http)
}

pub(crate) fn until_stopped(engine: Engine, http: &HttpArgs) -> Result<Ending> {
    let (access, stop) = (http.access()?, super::worker::stop_flag()?);
    let listener = access.bind(http.address()?)?;
    let address = listener.local_addr()?;
    meterflow_console::serve(listener, Arc::new(Mutex::new(engine)), &access, Default::default(), Default::default())?;
    note(format_args!("listening on http://{address}"));
    while !stop.load(Ordering::Relaxed) {
        std::thread::sleep(std::time::Duration::from_millis(50));
    }
    Ok(Ending::Done)
}
