//! Keeps one partition's task running on its own thread, through any failure, until the partition is taken away.

use crate::group::Shared;
use crate::kafka::PartitionLog;
use crate::log::Failure;
use crate::metrics::PartitionMetrics;
use crate::now;
use crate::position::Place;
use crate::refill::partition_folder;
use crate::task::{Restore, Task, TaskSettings};
use meterflow_console::Query;
use meterflow_engine::StoreError;
use meterflow_store::{Mode, RocksStore};
use serde_json::Value;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

/// How long a partition that is being given up may take over its last commit.
const LAST_COMMIT_MILLIS: i64 = 5000;
const LONGEST_BACKOFF: Duration = Duration::from_secs(5);

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Status {
    Restoring { done: i64, of: i64 },
    Running,
    Waiting(String),
}

/// What other threads may know of, and ask of, a partition.
pub struct Handle {
    status: Mutex<Status>,
    stop: AtomicBool,
    questions: SyncSender<Question>,
}

/// The partition's thread answers between its steps.
type Question = (Query, SyncSender<Result<Value, StoreError>>);

impl Handle {
    pub fn status(&self) -> Status {
        self.status.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    /// `None` unless the partition is running.
    pub fn ask(&self, query: Query) -> Option<Result<Value, StoreError>> {
        let (reply, answer) = sync_channel(1);
        (self.status() == Status::Running).then(|| self.questions.try_send((query, reply)).ok())??;
        answer.recv_timeout(Duration::from_secs(10)).ok()
    }

    fn set(&self, status: Status) {
        *self.status.lock().unwrap_or_else(PoisonError::into_inner) = status;
    }

    pub fn stop(&self) {
        self.stop.store(true, Ordering::Relaxed);
    }

    fn is_stopping(&self) -> bool {
        self.stop.load(Ordering::Relaxed)
    }
}

pub fn spawn(shared: Arc<Shared>, place: Place) -> std::io::Result<(Arc<Handle>, JoinHandle<()>)> {
    let (questions, inbox) = sync_channel(64);
    let handle = Arc::new(Handle {
        status: Mutex::new(Status::Waiting("starting".into())),
        stop: AtomicBool::new(false),
        questions,
    });
    let runner =
        Runner { metrics: shared.metrics.partition(place.partition), shared, place, handle: handle.clone(), inbox };
    let thread = std::thread::Builder::new().name(format!("partition-{}", runner.place.partition)).stack_size(16 << 20);
    Ok((handle, thread.spawn(move || runner.supervise())?))
}

struct Runner {
    shared: Arc<Shared>,
    place: Place,
    handle: Arc<Handle>,
    metrics: PartitionMetrics,
    inbox: Receiver<Question>,
}

impl Runner {
    fn supervise(mut self) {
        let (partition, mut backoff, mut rebuilds) = (self.place.partition, Duration::ZERO, 0);
        while !self.handle.is_stopping() {
            let started = Instant::now();
            let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| self.run()));
            let Err(failure) =
                outcome.unwrap_or_else(|_| Err(Failure::Fatal("its task failed, which is a bug in meterflow".into())))
            else {
                break;
            };
            if started.elapsed() > 4 * LONGEST_BACKOFF {
                (backoff, rebuilds) = (Duration::ZERO, 0);
            }
            match &failure {
                Failure::Fatal(_) => return self.shared.fail(format!("partition {partition}: {failure}")),
                Failure::Rebuild(_) if rebuilds >= 3 => {
                    return self
                        .shared
                        .fail(format!("partition {partition}, even when rebuilt from the changelog: {failure}"));
                }
                Failure::Restart(_) => tracing::warn!("partition {partition} will recover and go on: {failure}"),
                Failure::Rebuild(_) => {
                    tracing::warn!("partition {partition} will be rebuilt from the changelog: {failure}");
                    rebuilds += 1;
                    std::fs::remove_dir_all(self.folder())
                        .unwrap_or_else(|error| tracing::warn!("cannot empty {}: {error}", self.folder().display()));
                }
            }
            self.metrics.failed();
            self.handle.set(Status::Waiting(failure.to_string()));
            // A worker that was fenced learns meanwhile that the partition is no longer its own.
            backoff = (2 * backoff).clamp(Duration::from_millis(700), LONGEST_BACKOFF);
            let until = Instant::now() + backoff;
            while Instant::now() < until && !self.handle.is_stopping() {
                std::thread::sleep(Duration::from_millis(20));
            }
        }
    }

    fn folder(&self) -> std::path::PathBuf {
        partition_folder(&self.shared.settings.state, self.place.partition)
    }

    fn first_partition_agrees(&self) -> Result<bool, Failure> {
        let count = self.shared.probe.progress(1).unwrap_or_default().first().map_or(0, |progress| progress.partitions);
        Ok(count != 0 && self.place.check_count(count).map(|()| true)?)
    }

    fn run(&mut self) -> Result<(), Failure> {
        let (shared, started) = (self.shared.clone(), Instant::now());
        shared.settings.encoder.clone().prepare_outputs().map_err(|error| Failure::Restart(error.to_string()))?;
        let store = Arc::new(RocksStore::open(&self.folder(), Mode::Replica, &shared.memory)?);
        let mut log = PartitionLog::new(
            shared.probe.clone(),
            self.place.clone(),
            shared.settings.encoder.clone(),
            shared.address.clone(),
        )?;
        let mut restore = Restore::begin(&mut log, &*store, &self.place)?;
        let first = restore.next;
        while !restore.step(&mut log, &*store)? {
            self.handle.set(Status::Restoring { done: restore.next - first, of: restore.end - first });
            self.metrics.restoring(restore.end - restore.next);
            if self.handle.is_stopping() {
                return Ok(());
            }
        }
        log.send_owed(&*store)?;
        // A partition with no state may have been added behind meterflow's back, and its points billed by another.
        while restore.position.is_none() && self.place.partition > 0 && !self.first_partition_agrees()? {
            self.handle.set(Status::Waiting("it is new, and waits for partition 0 to start".into()));
            std::thread::sleep(Duration::from_millis(30));
            if self.handle.is_stopping() {
                return Ok(());
            }
        }
        let (restored, settings): (_, TaskSettings) =
            (restore.end - first, shared.task_settings(self.place.partitions));
        let mut task = Task::open(log, store.clone(), restore, self.place.clone(), settings, now())?;
        self.metrics.restored(started.elapsed());
        tracing::info!(
            "partition {} is running, after {restored} changelog offsets in {:.2?}",
            self.place.partition,
            started.elapsed()
        );

        let mut reported: Option<Instant> = None;
        while !self.handle.is_stopping() {
            task.step(&now, &mut self.metrics)?;
            if let Ok((query, reply)) = self.inbox.try_recv() {
                // A question must not be able to stop the partition.
                let answer =
                    std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| query.answer(&task.engine, now())));
                answer.into_iter().for_each(|answer| drop(reply.send(answer)));
            }
            if reported.is_none_or(|reported| reported.elapsed() > Duration::from_secs(1)) {
                let status = task.stalled().map_or(Status::Running, |cause| Status::Waiting(cause.into()));
                task.stalled()
                    .filter(|_| status != self.handle.status())
                    .into_iter()
                    .for_each(|cause| tracing::warn!("partition {} waits for {cause}", self.place.partition));
                self.handle.set(status);
                self.metrics.report(&task, &store);
                reported = Some(Instant::now());
            }
        }
        task.drain(now() + LAST_COMMIT_MILLIS, &now, &mut self.metrics)
    }
}
