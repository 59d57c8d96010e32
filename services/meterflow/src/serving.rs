//! Serves the evidence page and the API from one engine.

use crate::args::HttpArgs;
use crate::ending::Ending;
use crate::output::note;
use crate::stop::stop_flag;
use anyhow::Result;
use meterflow_engine::Engine;
use std::sync::atomic::Ordering;
use std::sync::{Arc, Mutex};

pub fn serve_until_stopped(engine: Engine, http: &HttpArgs) -> Result<Ending> {
    let access = http.access()?;
    let stop = stop_flag()?;
    let listener = access.bind(http.address()?)?;
    let address = listener.local_addr()?;
    meterflow_console::serve(listener, Arc::new(Mutex::new(engine)), &access, Default::default(), Default::default())?;
    note(format_args!("listening on http://{address}"));
    while !stop.load(Ordering::Relaxed) {
        std::thread::sleep(std::time::Duration::from_millis(50));
    }
    Ok(Ending::Done)
}
