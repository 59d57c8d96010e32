//! Prints what `meterflow demo` prints. It builds in a fraction of the time, as it needs neither RocksDB nor Kafka.

use meterflow_engine::{Engine, MemoryStore, Options};
use meterflow_model::Time;
use std::sync::Arc;

fn main() -> anyhow::Result<()> {
    let options = Options { journal: false, live: false, ..Options::default() };
    let mut engine = Engine::open(Arc::new(MemoryStore::default()), options, Time(0))?;
    let report = meterflow_synthetic::demo::settle(&mut engine)?;
    Ok(report.write(&mut std::io::stdout().lock())?)
}
