//! Keeps one partition's task running on its own thread, through any failure, until the partition is taken away.

use super::handle::{PartitionHandle, PendingQuery, Status};
use super::worker::Worker;
use crate::clock::{Periodic, now};
use crate::kafka::PartitionLog;
use crate::metrics::{Event, PartitionMetrics};
use crate::state_folder::partition_folder;
use crate::task::{Failure, PartitionIdentity, Restore, Task};
use meterflow_engine::Engine;
use meterflow_store::{Mode, RocksStore};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::mpsc::Receiver;
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

const STACK_BYTES: usize = 16 << 20;
const REPORT_EVERY: Duration = Duration::from_secs(1);
/// How long a partition that is being given up may take over its last commit.
const LAST_COMMIT_MILLIS: i64 = 5000;
const ASK_FIRST_PARTITION_EVERY: Duration = Duration::from_millis(30);

/// A worker that was fenced must have time to learn that the partition is no longer its own. Otherwise it would fence
/// the new owner in turn.
const SHORTEST_BACKOFF: Duration = Duration::from_millis(700);
const LONGEST_BACKOFF: Duration = Duration::from_secs(5);
const CHECK_STOP_EVERY: Duration = Duration::from_millis(20);
/// A failure after a run of this length has nothing to do with those before it.
const HEALTHY_RUN: Duration = Duration::from_secs(20);
const MOST_REBUILDS_IN_A_ROW: u32 = 3;

pub fn spawn(
    worker: Arc<Worker>,
    identity: PartitionIdentity,
) -> std::io::Result<(Arc<PartitionHandle>, JoinHandle<()>)> {
    let (handle, queries) = PartitionHandle::new();
    let handle = Arc::new(handle);
    let metrics = PartitionMetrics::new(worker.metrics.clone(), identity.partition);
    let builder = std::thread::Builder::new().name(format!("partition-{}", identity.partition)).stack_size(STACK_BYTES);
    let runner = Runner { worker, identity, handle: handle.clone(), metrics, queries };
    let thread = builder.spawn(move || runner.supervise())?;
    Ok((handle, thread))
}

struct Runner {
    worker: Arc<Worker>,
    identity: PartitionIdentity,
    handle: Arc<PartitionHandle>,
    metrics: PartitionMetrics,
    queries: Receiver<PendingQuery>,
}

/// The failures since the last healthy run.
#[derive(Default)]
struct FailureStreak {
    backoff: Duration,
    rebuilds: u32,
}

impl Runner {
    fn supervise(mut self) {
        let mut streak = FailureStreak::default();
        while !self.handle.is_stopping() {
            let started = Instant::now();
            let failure = match catch_unwind(AssertUnwindSafe(|| self.run())) {
                Ok(Ok(())) => return,
                Ok(Err(failure)) => failure,
                Err(_panic) => Failure::Fatal("its task failed, which is a bug in meterflow".into()),
            };
            if started.elapsed() > HEALTHY_RUN {
                streak = FailureStreak::default();
            }
            if let Err(cause) = self.prepare_retry(&failure, &mut streak) {
                self.worker.fail(cause);
                return;
            }
            self.handle.set_status(Status::Waiting { cause: failure.to_string() });
            streak.backoff = (2 * streak.backoff).clamp(SHORTEST_BACKOFF, LONGEST_BACKOFF);
            self.sleep_unless_stopping(streak.backoff);
        }
    }

    /// Applies the failure's remedy. If there is none, returns the cause that the worker must stop with.
    fn prepare_retry(&self, failure: &Failure, streak: &mut FailureStreak) -> Result<(), String> {
        let partition = self.identity.partition;
        match failure {
            Failure::Fatal(_) => return Err(format!("partition {partition}: {failure}")),
            Failure::Rebuild(_) if streak.rebuilds >= MOST_REBUILDS_IN_A_ROW => {
                return Err(format!("partition {partition}, even when rebuilt from the changelog: {failure}"));
            }
            Failure::Rebuild(_) => {
                self.worker.metrics.emit(Event::PartitionWillRebuild { partition, failure });
                streak.rebuilds += 1;
                if let Err(error) = std::fs::remove_dir_all(self.folder()) {
                    tracing::warn!("cannot empty {}: {error}", self.folder().display());
                }
            }
            Failure::Restart(_) => self.worker.metrics.emit(Event::PartitionWillRestart { partition, failure }),
        }
        Ok(())
    }

    /// One life of the task. It ends without a failure only when the partition is given up.
    fn run(&mut self) -> Result<(), Failure> {
        let started = Instant::now();
        let mut encoder = self.worker.settings.encoder.clone();
        encoder.prepare_outputs().map_err(|error| Failure::Restart(error.to_string()))?;
        let store = Arc::new(RocksStore::open(&self.folder(), Mode::Replica, &self.worker.store_memory)?);
        let Some(mut task) = self.recover(&store, started)? else { return Ok(()) };

        let mut report = Periodic::every(REPORT_EVERY);
        while !self.handle.is_stopping() {
            task.step(&now, &mut self.metrics)?;
            self.answer_next_query(&task.engine);
            if report.is_due() {
                self.report_status(task.stalled());
                self.metrics.update_gauges(&task, &store);
                report.done();
            }
        }
        task.drain(now() + LAST_COMMIT_MILLIS, &now, &mut self.metrics)
    }

    /// Fences, repairs and restores, and then opens the task. `None` if the partition is given up meanwhile.
    fn recover(&self, store: &Arc<RocksStore>, started: Instant) -> Result<Option<Task<PartitionLog>>, Failure> {
        let Worker { cluster, settings, address, metrics, .. } = &*self.worker;
        let identity = &self.identity;
        let mut log = PartitionLog::new(cluster.clone(), identity.clone(), settings.encoder.clone(), address.clone())?;

        let mut restore = Restore::begin(&mut log, &**store, identity)?;
        let first_offset = restore.next;
        let offsets_in_all = restore.end - first_offset;
        while !restore.step(&mut log, &**store)? {
            self.handle.set_status(Status::Restoring { offsets_read: restore.next - first_offset, offsets_in_all });
            self.metrics.set_restore_remaining(restore.end - restore.next);
            if self.handle.is_stopping() {
                return Ok(None);
            }
        }
        log.send_owed(&**store)?;

        // A partition with no state may have been added with Kafka's own tools, and another may then have billed its
        // points. Partition 0 knows the count that the installation has been using.
        let must_ask_first_partition = restore.position.is_none() && identity.partition > 0;
        while must_ask_first_partition && !self.has_first_partition_confirmed_count()? {
            self.handle.set_status(Status::Waiting { cause: "it is new, and waits for partition 0 to start".into() });
            std::thread::sleep(ASK_FIRST_PARTITION_EVERY);
            if self.handle.is_stopping() {
                return Ok(None);
            }
        }

        let task_settings = settings.task_settings(identity.partitions);
        let task = Task::open(log, store.clone(), restore, identity.clone(), task_settings, now())?;
        self.metrics.set_restore_remaining(0);
        metrics.emit(Event::PartitionStarted {
            partition: identity.partition,
            restored_offsets: offsets_in_all,
            took: started.elapsed(),
        });
        Ok(Some(task))
    }

    /// `false` while partition 0 has committed nothing, or the brokers do not answer. Fails if it has another count.
    fn has_first_partition_confirmed_count(&self) -> Result<bool, Failure> {
        let Ok(progress) = self.worker.cluster.progress(1) else { return Ok(false) };
        match progress.first() {
            Some(first) if first.partitions != 0 => {
                self.identity.check_count(first.partitions)?;
                Ok(true)
            }
            _ => Ok(false),
        }
    }

    fn answer_next_query(&self, engine: &Engine) {
        let Ok(PendingQuery { query, reply_to }) = self.queries.try_recv() else { return };
        // A query must not be able to stop the partition. One that panics goes unanswered.
        if let Ok(answer) = catch_unwind(AssertUnwindSafe(|| query.answer(engine, now()))) {
            // It fails only if the asker has given up waiting.
            let _ = reply_to.send(answer);
        }
    }

    fn report_status(&self, stall_cause: Option<&str>) {
        let Some(cause) = stall_cause else {
            self.handle.set_status(Status::Running);
            return;
        };
        let status = Status::Waiting { cause: cause.into() };
        if status != self.handle.status() {
            tracing::warn!("partition {} waits for {cause}", self.identity.partition);
        }
        self.handle.set_status(status);
    }

    fn sleep_unless_stopping(&self, duration: Duration) {
        let until = Instant::now() + duration;
        while Instant::now() < until && !self.handle.is_stopping() {
            std::thread::sleep(CHECK_STOP_EVERY);
        }
    }

    fn folder(&self) -> PathBuf {
        partition_folder(&self.worker.settings.state, self.identity.partition)
    }
}
