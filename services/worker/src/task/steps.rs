//! The task: one partition, for as long as one assignment lasts and nothing fails.
//!
//! Each step reads some records, does some of a round, and starts or finishes a commit. The engine runs on while a
//! commit is under way, and the store gets a batch only when Kafka has it. So after any failure it is safe to drop the
//! task whole, and that is the only recovery.

use super::commits::Commits;
use super::failure::Failure;
use super::identity::PartitionIdentity;
use super::inputs::Inputs;
use super::keys::RESTORED_KEY;
use super::log::{Log, Transaction};
use super::position::Position;
use super::recovery::Restore;
use super::replica::{NewJournal, Replica};
use super::rounds::{RoundContext, Rounds};
use super::router::Counts;
use super::settings::TaskSettings;
use crate::topics::PerInput;
use meterflow_engine::{Activity, Engine, FORMAT, Store};
use meterflow_model::Time;
use std::sync::Arc;
use std::time::Duration;

/// With no input for so long, the journal is folded early.
const IDLE_AFTER_MILLIS: i64 = 2000;

/// How long a step waits for a record: briefly if a commit or a round will need it soon, and longer if not.
const RECORD_WAIT_WHEN_BUSY: Duration = Duration::from_millis(4);
const RECORD_WAIT_WHEN_IDLE: Duration = Duration::from_millis(50);
/// How long it waits for the commit in flight when it can do nothing else.
const COMMIT_WAIT_WHEN_FULL: Duration = Duration::from_millis(20);
const COMMIT_WAIT_WHEN_DRAINING: Duration = Duration::from_millis(50);

/// Hears of each commit, before and after.
pub trait Observer {
    fn committing(&mut self, _transaction: &Transaction) {}
    fn committed(&mut self, _counts: &Counts, _millis: i64) {}
}

impl Observer for () {}

pub struct Task<L> {
    log: L,
    replica: Replica,
    pub engine: Engine,
    position: Position,
    inputs: Inputs,
    rounds: Rounds,
    commits: Commits,
    /// With more unread readings than this, the partition is in a backlog.
    backlog_records: i64,
    last_input_at: Time,
    /// Whether the engine has more to do at once, so that a step must not wait for records.
    has_work: bool,
}

impl<L: Log> Task<L> {
    /// The restore must have reached its end.
    pub fn open(
        mut log: L,
        store: Arc<dyn Store>,
        restored: Restore,
        identity: PartitionIdentity,
        settings: TaskSettings,
        now: Time,
    ) -> Result<Self, Failure> {
        debug_assert!(restored.is_level(), "a task must start from the whole changelog");
        let mut position = match restored.position {
            Some(position) => {
                identity.check_count(position.identity.partitions)?;
                position
            }
            None => Position::blank(identity, now),
        };
        let is_settled_upgrade = position.is_settled_upgrade();
        position.format = FORMAT;
        let inputs = Inputs::open(&mut log, &mut position, &settings)?;

        let mut engine = Engine::open(store.clone(), settings.engine, now)?;
        if is_settled_upgrade {
            engine.take_replayed_as_settled()?;
        }
        let restored_from = store.get(RESTORED_KEY)?.map(|id| String::from_utf8_lossy(&id).into_owned());
        inputs.start_reading(&mut log, &position)?;
        Ok(Self {
            log,
            replica: Replica::new(store),
            engine,
            position,
            inputs,
            rounds: Rounds::new(settings.auto_close, now),
            commits: Commits::new(settings.commit_interval, restored.end, restored_from),
            backlog_records: settings.backlog,
            last_input_at: now,
            has_work: false,
        })
    }

    pub fn step(&mut self, clock: &dyn Fn() -> Time, observer: &mut impl Observer) -> Result<(), Failure> {
        if self.is_full() {
            self.finish_commit(COMMIT_WAIT_WHEN_FULL, clock, observer)?;
        } else {
            self.finish_commit(Duration::ZERO, clock, observer)?;
            // A changelog must exist before any output does, so nothing is read before the first commit.
            if self.commits.has_begun_any() {
                self.read_and_work(clock)?;
            }
        }
        let now = clock();
        if self.is_full() || self.commits.is_interval_over(now) {
            self.begin_commit(now, observer)?;
        }
        Ok(())
    }

    /// Commits all that has been done, or gives up at the deadline. Either way nothing is lost.
    pub fn drain(
        &mut self,
        deadline: Time,
        clock: &dyn Fn() -> Time,
        observer: &mut impl Observer,
    ) -> Result<(), Failure> {
        while !self.is_committed() && clock() < deadline {
            self.begin_commit(clock(), observer)?;
            self.finish_commit(COMMIT_WAIT_WHEN_DRAINING, clock, observer)?;
        }
        Ok(())
    }

    pub fn is_committed(&self) -> bool {
        !self.commits.is_in_flight() && !self.has_changes()
    }

    /// How many records are unread, as of the last time that the ends were asked for.
    pub fn input_lag(&self) -> PerInput<i64> {
        self.inputs.lag(&self.position)
    }

    /// Why the input is paused, if it is.
    pub fn stalled(&self) -> Option<&str> {
        self.inputs.stall_cause()
    }

    fn is_full(&self) -> bool {
        self.engine.is_full() || self.inputs.is_outbox_full()
    }

    fn has_changes(&self) -> bool {
        self.engine.has_changes() || !self.commits.has_sent(&self.position)
    }

    fn read_and_work(&mut self, clock: &dyn Fn() -> Time) -> Result<(), Failure> {
        let wait = self.record_wait();
        let records = self.inputs.read(&mut self.log, wait, &mut self.engine, &mut self.position, clock())?;
        let now = clock();
        if records > 0 {
            self.last_input_at = now;
        }
        let is_idle = self.last_input_at + IDLE_AFTER_MILLIS <= now;
        let activity = if is_idle { Activity::Idle } else { Activity::Busy };
        let is_in_checkpoint = self.engine.checkpoint(activity)?;
        self.rounds.advance(RoundContext {
            log: &mut self.log,
            inputs: &mut self.inputs,
            engine: &mut self.engine,
            position: &mut self.position,
            now,
        })?;
        self.has_work = is_in_checkpoint || self.rounds.is_visiting();
        Ok(())
    }

    fn record_wait(&self) -> Duration {
        if self.has_work {
            Duration::ZERO
        } else if self.is_committed() && self.rounds.is_resting() {
            RECORD_WAIT_WHEN_IDLE
        } else {
            RECORD_WAIT_WHEN_BUSY
        }
    }

    /// Does nothing while a commit is in flight, or if none is needed.
    fn begin_commit(&mut self, now: Time, observer: &mut impl Observer) -> Result<(), Failure> {
        let is_needed = self.has_changes() || self.commits.is_idle_commit_due(now);
        if self.commits.is_in_flight() || !is_needed {
            return Ok(());
        }
        let outbox = self.inputs.take_outbox();
        let transaction = self.commits.prepare(&mut self.engine, outbox, &mut self.position, now)?;
        observer.committing(&transaction);
        self.log.commit(transaction)
    }

    /// Stores the batch in flight, if Kafka confirms it within `wait`.
    fn finish_commit(
        &mut self,
        wait: Duration,
        clock: &dyn Fn() -> Time,
        observer: &mut impl Observer,
    ) -> Result<(), Failure> {
        let Some(confirmed) = self.commits.await_confirmation(&mut self.log, wait, &self.position)? else {
            return Ok(());
        };
        observer.committed(&confirmed.counts, clock() - confirmed.begun_at);
        // If the broker tells no time, this machine's clock is all there is to go by.
        let broker_time = confirmed.broker_time.unwrap_or(confirmed.begun_at);
        self.rounds.set_clock_lead(confirmed.begun_at - broker_time);

        let is_in_backlog = self.input_lag().readings > self.backlog_records;
        let new_journal = if is_in_backlog { NewJournal::LeaveOut } else { NewJournal::Store };
        // The engine lets go of the batch first, so that the replica need not copy it. That is safe: if the write
        // fails, the engine is dropped with the task.
        self.engine.batch_is_stored();
        Ok(self.replica.write(confirmed.batch, new_journal)?)
    }
}
