//! The engine on files: the same one that the worker runs, with one partition and no broker.

use crate::input::{RowCounts, read_ahead};
use crate::output::progress;
use anyhow::{Context, Result, ensure};
use meterflow_codec::files;
use meterflow_engine::{ApplyError, Engine, MemoryStore, Options, Output, Round, Store};
use meterflow_model::{Date, Fact, Input, Invalid, Time};
use meterflow_store::{Memory, Mode, RocksStore};
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// Within a state folder.
pub const DATABASE: &str = "settle";

/// What the engine works out.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Outputs {
    /// Billing events, and the signals about them.
    Billing,
    /// Measurements and the signals of gaps and load too, which take longer.
    All,
}

impl Outputs {
    /// Everything is saved in one write at the end, so there is no need for a journal.
    fn engine_options(self) -> Options {
        Options { live: self == Self::All, journal: false, ..Options::default() }
    }
}

pub struct Local {
    pub engine: Engine,
    store: Arc<dyn Store>,
    /// One run has one time, so that it issues all its events at once.
    pub now: Time,
}

impl Local {
    pub fn in_folder(folder: &Path, outputs: Outputs) -> Result<Self> {
        Self::open(open_store(folder, Mode::Durable)?, outputs.engine_options())
    }

    pub fn in_memory(outputs: Outputs) -> Result<Self> {
        Self::open(Arc::new(MemoryStore::default()), outputs.engine_options())
    }

    /// Starts from what a folder holds, and keeps all changes in memory. It cannot be saved.
    pub fn on_top_of(folder: &Path, outputs: Outputs) -> Result<Self> {
        Self::open(open_store(folder, Mode::ReadOnly)?, outputs.engine_options())
    }

    /// For one `settle`, after which the engine is neither asked anything nor saved.
    pub fn for_one_round(outputs: Outputs) -> Result<Self> {
        Self::open(Arc::new(MemoryStore::default()), Options { one_round: true, ..outputs.engine_options() })
    }

    fn open(store: Arc<dyn Store>, options: Options) -> Result<Self> {
        let now = meterflow_worker::now();
        Ok(Self { engine: Engine::open(store.clone(), options, now)?, store, now })
    }

    /// The inner error is the input's fault, and the run can go on.
    #[inline]
    pub fn apply(&mut self, input: &Input<'_>) -> Result<Result<(), Invalid>> {
        match self.engine.apply(input, self.now) {
            Ok(_) => Ok(Ok(())),
            Err(ApplyError::Invalid(invalid)) => Ok(Err(invalid)),
            Err(ApplyError::Store(error)) => Err(error.into()),
        }
    }

    pub fn read(&mut self, paths: &[PathBuf], options: &files::Options) -> Result<RowCounts> {
        read_ahead(paths, options, |input| self.apply(input))
    }

    /// Closes, and settles all that is stale.
    pub fn settle(&mut self, until: Date, mut emit: impl FnMut(Output) -> Result<()>) -> Result<()> {
        self.engine.apply_fact(&Fact::close(until), self.now)?;
        let close_until = self.engine.close_requested();
        self.engine.begin_round(Round { caught_up_at: self.now, close_until, at_once: true });
        let points = self.engine.points_waiting();
        let threads = std::thread::available_parallelism().map_or(1, usize::from);
        let bar = progress("settling", points as u64);
        // The next points are settled while the last ones' outputs are emitted.
        let (send, outputs) = std::sync::mpsc::sync_channel(1);
        std::thread::scope(|scope| {
            let settling = scope.spawn(move || {
                loop {
                    let is_heard = send.send(self.engine.take_outputs()).is_ok();
                    if !is_heard || self.engine.points_waiting() == 0 {
                        return Ok(());
                    }
                    self.engine.visit_many(threads, self.now)?;
                    bar.set_position((points - self.engine.points_waiting()) as u64);
                }
            });
            for output in outputs.into_iter().flatten() {
                emit(output)?;
            }
            settling.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        })
    }

    /// Stores everything in one write, so that a run that is cut short leaves the state as it was.
    pub fn save(&mut self) -> Result<()> {
        self.engine.fold_all()?;
        self.store.write(&self.engine.take_batch()?.writes)?;
        self.engine.batch_is_stored();
        Ok(())
    }
}

pub fn require_state(folder: &Path) -> Result<()> {
    ensure!(
        RocksStore::exists(&folder.join(DATABASE)),
        "{} holds no state of `meterflow settle`; for what a worker has billed, give --brokers instead",
        folder.display()
    );
    Ok(())
}

/// Opens what `settle --state` wrote, to read it.
pub fn read_state(folder: &Path) -> Result<Engine> {
    require_state(folder)?;
    Ok(Engine::open(open_store(folder, Mode::ReadOnly)?, Options::default(), meterflow_worker::now())?)
}

fn open_store(folder: &Path, mode: Mode) -> Result<Arc<dyn Store>> {
    let store = RocksStore::open(&folder.join(DATABASE), mode, &Memory::default());
    Ok(Arc::new(store.with_context(|| folder.display().to_string())?))
}
