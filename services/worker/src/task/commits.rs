//! Keeps track of a task's transactions: when the next is due, and what the one in flight holds.

use super::failure::Failure;
use super::log::{Log, Transaction};
use super::position::Position;
use super::replica::CommittedBatch;
use super::router::{Counts, RoutedRecords};
use crate::topics::{InputTopic, Offset};
use meterflow_engine::{Engine, Writes};
use meterflow_model::Time;
use meterflow_model::time::HOUR;
use std::sync::Arc;
use std::time::Duration;

/// The consumer group lets offsets expire, so even an idle partition commits this often.
const IDLE_COMMIT_EVERY_MILLIS: i64 = HOUR;

pub struct Commits {
    interval_millis: i64,
    /// The id of the backup that the installation began with.
    restored_from: Option<String>,
    /// The changelog has all the offsets below this.
    changelog_end: Offset,
    last_begun_at: Time,
    /// That of the last commit that was begun.
    last_position: Option<Position>,
    in_flight: Option<InFlight>,
}

struct InFlight {
    writes: Arc<Writes>,
    position_json: Vec<u8>,
    least_offset: Offset,
    counts: Counts,
}

/// A commit that Kafka has confirmed.
pub struct Confirmed {
    pub batch: CommittedBatch,
    pub counts: Counts,
    pub begun_at: Time,
    pub broker_time: Option<Time>,
}

impl Commits {
    pub fn new(interval_millis: i64, changelog_end: Offset, restored_from: Option<String>) -> Self {
        Self {
            interval_millis,
            restored_from,
            changelog_end,
            last_begun_at: Time::MIN,
            last_position: None,
            in_flight: None,
        }
    }

    pub fn has_begun_any(&self) -> bool {
        self.last_position.is_some()
    }

    pub fn is_in_flight(&self) -> bool {
        self.in_flight.is_some()
    }

    pub fn has_sent(&self, position: &Position) -> bool {
        self.last_position.as_ref() == Some(position)
    }

    /// A clock that was set back ends the interval too.
    pub fn is_interval_over(&self, now: Time) -> bool {
        now >= self.last_begun_at + self.interval_millis || now < self.last_begun_at
    }

    pub fn is_idle_commit_due(&self, now: Time) -> bool {
        now - self.last_begun_at >= IDLE_COMMIT_EVERY_MILLIS
    }

    /// Takes the engine's batch, and makes the transaction that the caller must now commit.
    pub fn prepare(
        &mut self,
        engine: &mut Engine,
        outbox: RoutedRecords,
        position: &mut Position,
        now: Time,
    ) -> Result<Transaction, Failure> {
        debug_assert!(!self.is_in_flight(), "at most one batch may be in flight");
        debug_assert!(self.is_no_step_back(position), "committed offsets must never go back");
        let batch = engine.take_batch()?;
        debug_assert!(
            self.has_begun_any() || (batch.outputs.is_empty() && outbox.rejected.is_empty()),
            "an output names the position before its transaction, so the first commit can have none"
        );

        position.least_offset = self.changelog_end + batch.writes.len() as i64;
        let position_json = position.encode()?;
        let mut progress = position.progress(engine.points_waiting());
        progress.restored_from = self.restored_from.clone();

        self.in_flight = Some(InFlight {
            writes: batch.writes.clone(),
            position_json: position_json.clone(),
            least_offset: position.least_offset,
            counts: outbox.counts,
        });
        self.last_position = Some(position.clone());
        self.last_begun_at = now;
        Ok(Transaction {
            batch,
            rejected: outbox.rejected,
            forwards: outbox.forwards,
            position: position_json,
            progress,
        })
    }

    /// `None` if no commit is in flight, or if it has not ended within `wait`.
    pub fn await_confirmation(
        &mut self,
        log: &mut impl Log,
        wait: Duration,
        position: &Position,
    ) -> Result<Option<Confirmed>, Failure> {
        if self.is_in_flight()
            && let Some(committed) = log.committed(wait)?
            && let Some(sent) = self.in_flight.take()
        {
            let offset = committed.changelog_offset;
            if offset < sent.least_offset {
                return Err(position.identity.changelog_recreated());
            }
            self.changelog_end = offset + 1;
            return Ok(Some(Confirmed {
                batch: CommittedBatch { writes: sent.writes, position_json: sent.position_json, offset },
                counts: sent.counts,
                begun_at: self.last_begun_at,
                broker_time: committed.broker_time,
            }));
        }
        Ok(None)
    }

    fn is_no_step_back(&self, position: &Position) -> bool {
        let Some(last) = &self.last_position else { return true };
        let has_kept_up = |input| match (last.inputs[input].last, position.inputs[input].last) {
            (Some(before), Some(now)) => now.offset >= before.offset,
            (before, _) => before.is_none(),
        };
        InputTopic::ALL.into_iter().all(has_kept_up) && position.close_settled >= last.close_settled
    }
}
