//! The engine itself: what it holds, and how its changes leave it.

use crate::fleet::Fleet;
use crate::journal::Journal;
use crate::point::Point;
use crate::round::closed_by;
use crate::store::{State, Store, StoreError, Writes};
use crate::{facts, keys};
use meterflow_model::events::{BillingEvent, Measurement, Signal};
use meterflow_model::{Date, Input, Interval, Invalid, Time};
use meterflow_settlement::Reference;
use serde::{Deserialize, Serialize};
use std::collections::VecDeque;
use std::sync::Arc;

/// The version of everything stored. `docs/formats.md` describes it.
pub const FORMAT: u32 = 2;

/// A batch that reaches either is committed before more is done, which bounds each transaction.
const BATCH_BYTES: usize = 2 << 20;
const BATCH_OUTPUTS: usize = 5000;

#[derive(Debug, Clone, Copy)]
pub struct Options {
    /// Whether a batch must hold every reading applied so far. Without it, call [`Engine::fold_all`] before the last.
    pub journal: bool,
    /// Whether the points are done with after one round, so that its findings need not be stored.
    pub one_round: bool,
    /// The most that readings may take in memory before they are folded into blocks.
    pub tail_bytes: usize,
    /// Whether to publish measurements, and signal what only matters as it happens: gaps and load.
    pub live: bool,
    /// A point is looked at when it has had no change for so long, or has been changing for `longest_wait`.
    pub quiet: i64,
    pub longest_wait: i64,
    /// Closed periods are revised when late data has paused for so long, or has been coming for `longest_burst`.
    pub burst_pause: i64,
    pub longest_burst: i64,
    /// Raw readings are dropped at the first close after they are so old.
    pub keep_days: Option<i64>,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            journal: true,
            one_round: false,
            tail_bytes: 64 << 20,
            live: true,
            quiet: 1500,
            longest_wait: 30_000,
            burst_pause: 3000,
            longest_burst: 900_000,
            keep_days: None,
        }
    }
}

#[derive(Debug, Clone, PartialEq)]
pub enum Output {
    Billing(Box<BillingEvent>),
    Measurement(Box<Measurement>),
    Signal(Box<Signal>),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Applied {
    Changed,
    /// It was known already, or a higher revision stands.
    Duplicate,
}

#[derive(Debug, thiserror::Error)]
pub enum Fault {
    /// The sender's fault. Nothing was applied, and the engine goes on.
    #[error(transparent)]
    Invalid(#[from] Invalid),
    /// Ours. The engine must be dropped and opened again.
    #[error(transparent)]
    Store(#[from] StoreError),
}

/// Changes that must become durable together or not at all.
#[derive(Debug, Default)]
pub struct Batch {
    pub writes: Arc<Writes>,
    pub outputs: Vec<Output>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Meta {
    pub format: u32,
    pub closed_until: Date,
    /// A close takes effect only when all that was sent before it has been read.
    pub close_requested: Date,
    /// Counts the changes of reference facts.
    pub reference_version: i64,
    /// The `reference_version` at the last resettle. Whatever was settled before it is stale.
    #[serde(default)]
    pub resettle_version: i64,
    /// Every point must be looked at, as a close or a reference fact may have changed its periods.
    pub sweep_wanted: bool,
    pub sweeping: bool,
    pub journal_from: u64,
}

pub struct Engine {
    pub(crate) options: Options,
    pub(crate) state: State,
    pub(crate) meta: Meta,
    stored_meta: Option<Meta>,
    pub(crate) reference: Reference,
    pub(crate) points: Fleet,

    pub(crate) journal: Journal,
    /// The points that the current round has yet to look at.
    pub(crate) queue: VecDeque<u32>,
    pub(crate) caught_up_at: Time,
    /// When the current burst of late data began, and when its last input came.
    pub(crate) burst: Interval,
    /// An instant by which every closed period has ended, in any calendar.
    pub(crate) closed_by: Time,
    pub(crate) outputs: Vec<Output>,
}

impl Engine {
    pub fn open(store: Arc<dyn Store>, options: Options, now: Time) -> Result<Self, StoreError> {
        #[derive(Deserialize)]
        struct Versioned {
            format: u32,
        }
        let state = State::new(store);
        if let Some(Versioned { format }) =
            state.get_json(keys::META)?.filter(|found: &Versioned| found.format > FORMAT)
        {
            return Err(StoreError::TooNew(format));
        }
        let stored_meta: Option<Meta> = state.get_json(keys::META)?;
        let blank = Meta {
            format: FORMAT,
            closed_until: Date::MIN,
            close_requested: Date::MIN,
            reference_version: 0,
            resettle_version: 0,
            sweep_wanted: false,
            sweeping: false,
            journal_from: 0,
        };
        let meta = stored_meta.clone().map_or(blank, |meta| Meta {
            format: FORMAT,
            sweep_wanted: meta.sweep_wanted || meta.sweeping,
            ..meta
        });
        let mut points = Fleet::default();
        state.each(&[keys::POINT], |key, value| {
            points.add(Point::decode(std::str::from_utf8(&key[1..]).ok()?.into(), value, now)?);
            Some(())
        })?;
        let mut engine = Self {
            options,
            reference: facts::load_reference(&state)?,

            journal: Journal::starting_at(meta.journal_from),
            queue: VecDeque::new(),
            caught_up_at: Time::MIN,
            burst: Interval::new(now, now),
            closed_by: closed_by(meta.closed_until),
            outputs: Vec::new(),
            state,
            meta,
            stored_meta,
            points,
        };
        engine.replay_journal(now)?;
        Ok(engine)
    }

    #[inline]
    pub fn apply(&mut self, input: &Input<'_>, now: Time) -> Result<Applied, Fault> {
        match input {
            Input::Reading(reading) => self.apply_reading(reading, now),
            Input::Fact(fact) => self.apply_fact(fact, now),
        }
    }

    pub fn closed_until(&self) -> Option<Date> {
        Some(self.meta.closed_until).filter(|date| *date > Date::MIN)
    }

    /// The latest close that has been asked for, whether or not it has taken effect.
    pub fn close_requested(&self) -> Date {
        self.meta.close_requested
    }

    pub fn reference(&self) -> &Reference {
        &self.reference
    }

    pub fn has_changes(&self) -> bool {
        let meta_changed =
            self.stored_meta.as_ref().is_some_and(|stored| *stored != self.meta) || self.stored_meta.is_none();
        meta_changed || !self.state.pending.is_empty() || !self.outputs.is_empty() || !self.journal.open.is_empty()
    }

    pub fn is_full(&self) -> bool {
        self.state.pending_bytes >= BATCH_BYTES || self.outputs.len() >= BATCH_OUTPUTS
    }

    /// The engine may go on meanwhile, but the batch before this one must be in the store by now.
    pub fn take_batch(&mut self) -> Result<Batch, StoreError> {
        self.seal_journal();
        if self.stored_meta.as_ref() != Some(&self.meta) {
            self.state.put_json(keys::META.to_vec(), &self.meta)?;
            self.stored_meta = Some(self.meta.clone());
        }
        self.state.committing = Arc::new(std::mem::take(&mut self.state.pending));
        self.state.pending_bytes = 0;
        Ok(Batch { writes: self.state.committing.clone(), outputs: std::mem::take(&mut self.outputs) })
    }

    /// The last batch is in the store, so the engine need not remember it.
    pub fn batch_is_stored(&mut self) {
        self.state.committing = Arc::default();
    }

    /// Takes the outputs alone, for a shell that makes all the writes durable at its end.
    pub fn take_outputs(&mut self) -> Vec<Output> {
        std::mem::take(&mut self.outputs)
    }

    pub(crate) fn signal(&mut self, signal: Signal, now: Time) {
        self.outputs.push(Output::Signal(Box::new(signal.raised(now))));
    }
}
