//! A checkpoint folds every tail into blocks, and then drops the journal that held those readings.
//!
//! That bounds both the memory of the tails and the time that a restart takes. It goes a few points at a time, so that
//! inputs need not wait for all of it.

use super::points::Fleet;
use crate::storage::{Journal, Meta, State, StoreError};

/// A checkpoint is due when the journal has so much for each point: about 96 entries, a day of quarter-hours.
const DUE_BYTES_PER_POINT: usize = 3600;
/// A small fleet is not worth a checkpoint for less.
const LEAST_DUE_BYTES: usize = 1 << 20;
/// When there is nothing else to do, a quarter of that is enough.
const IDLE_DIVISOR: usize = 4;
const POINTS_PER_STEP: usize = 64;

/// Whether the shell has other work for the engine.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Activity {
    Busy,
    Idle,
}

pub(crate) struct Checkpoints {
    most_tail_bytes: usize,
    running: Option<Running>,
}

struct Running {
    /// The points before this position are folded.
    next_position: usize,
    /// The journal from this record on was written after the checkpoint began.
    first_kept_record: u64,
}

impl Checkpoints {
    pub fn new(most_tail_bytes: usize) -> Self {
        Self { most_tail_bytes, running: None }
    }

    pub fn is_running(&self) -> bool {
        self.running.is_some()
    }

    /// Whether to begin one.
    pub fn is_due(&self, fleet: &Fleet, journal: &Journal, activity: Activity) -> bool {
        let busy_bytes = (fleet.len() * DUE_BYTES_PER_POINT).max(LEAST_DUE_BYTES).min(self.most_tail_bytes);
        let due_bytes = match activity {
            Activity::Busy => busy_bytes,
            Activity::Idle => busy_bytes / IDLE_DIVISOR,
        };
        let bytes = journal.bytes_since_checkpoint();
        !self.is_running() && bytes > 0 && bytes >= due_bytes
    }

    /// One that is running starts again from the first point.
    pub fn begin(&mut self, state: &mut State, journal: &mut Journal) {
        self.running = Some(Running { next_position: 0, first_kept_record: journal.begin_checkpoint(state) });
    }

    /// Folds the next few points, if a checkpoint is running, and ends it after the last.
    pub fn step(
        &mut self,
        fleet: &mut Fleet,
        state: &mut State,
        journal: &mut Journal,
        meta: &mut Meta,
    ) -> Result<(), StoreError> {
        let Some(running) = &mut self.running else { return Ok(()) };
        let mut folded = 0;
        while let Some(point) = fleet.at_position(running.next_position) {
            if folded == POINTS_PER_STEP {
                return Ok(());
            }
            if point.has_tail() {
                point.save(state, journal)?;
                folded += 1;
            }
            running.next_position += 1;
        }
        journal.delete_records(state, meta.journal_from()..running.first_kept_record);
        meta.set_journal_from(running.first_kept_record);
        self.running = None;
        Ok(())
    }
}
