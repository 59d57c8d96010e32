//! Warns when a publisher's records stop reaching the brokers.
//!
//! The publisher's own thread may be waiting for more input just then, so this has a thread of its own.

use super::patience::WARN_EVERY;
use crate::kafka::sender::Sender;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{RecvTimeoutError, SyncSender, sync_channel};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

const CHECK_EVERY: Duration = Duration::from_millis(100);
const FIRST_WARNING_AFTER: Duration = Duration::from_secs(5);
/// How long the records that wait may take once the publisher is asked to stop.
const LAST_WAIT: Duration = Duration::from_secs(5);

/// Its thread ends when it is dropped.
pub struct OutageWatch {
    end: SyncSender<()>,
    thread: Option<JoinHandle<()>>,
}

impl OutageWatch {
    pub fn start(sender: Arc<Sender>, stop: Arc<AtomicBool>) -> std::io::Result<Self> {
        let (end, ended) = sync_channel(1);
        let mut watcher = Watcher {
            sender,
            stop,
            delivered: 0,
            last_progress_at: Instant::now(),
            warned_at: None,
            stop_seen_at: None,
        };
        let thread = std::thread::Builder::new().name("outage".into()).spawn(move || {
            while ended.recv_timeout(CHECK_EVERY) == Err(RecvTimeoutError::Timeout) {
                watcher.check();
            }
        })?;
        Ok(Self { end, thread: Some(thread) })
    }
}

impl Drop for OutageWatch {
    fn drop(&mut self) {
        // Either fails only if the thread has ended already.
        let _ = self.end.send(());
        if let Some(thread) = self.thread.take() {
            let _ = thread.join();
        }
    }
}

struct Watcher {
    sender: Arc<Sender>,
    stop: Arc<AtomicBool>,
    delivered: u64,
    /// When a record last arrived, or none was waiting.
    last_progress_at: Instant,
    /// `None` outside an outage that has been logged.
    warned_at: Option<Instant>,
    stop_seen_at: Option<Instant>,
}

impl Watcher {
    fn check(&mut self) {
        if self.sender.poll(CHECK_EVERY / 10).is_err() {
            self.stop.store(true, Ordering::Relaxed);
            return;
        }
        let waiting = self.sender.undelivered();
        if waiting == 0 || self.sender.delivered() > self.delivered {
            self.note_progress();
        } else {
            self.warn_if_due(waiting);
        }
        if self.stop.load(Ordering::Relaxed) {
            self.give_up_if_due(waiting);
        }
    }

    fn note_progress(&mut self) {
        if self.warned_at.take().is_some() {
            tracing::info!("Kafka takes records again, after {} s", self.last_progress_at.elapsed().as_secs());
        }
        self.delivered = self.sender.delivered();
        self.last_progress_at = Instant::now();
    }

    fn warn_if_due(&mut self, waiting: i32) {
        let outage = self.last_progress_at.elapsed();
        if outage > FIRST_WARNING_AFTER && self.warned_at.is_none_or(|warned| warned.elapsed() > WARN_EVERY) {
            let seconds = outage.as_secs();
            tracing::warn!(
                "waiting for Kafka, which has taken nothing for {seconds} s; {waiting} records are held in memory"
            );
            self.warned_at = Some(Instant::now());
        }
    }

    fn give_up_if_due(&mut self, waiting: i32) {
        let stop_seen_at = *self.stop_seen_at.get_or_insert_with(Instant::now);
        let waiting_since = stop_seen_at.max(self.last_progress_at);
        if waiting > 0 && waiting_since.elapsed() > LAST_WAIT {
            let cause = format!("stopped while Kafka was away; {waiting} records that were read have not reached it");
            self.sender.fail(cause);
        }
    }
}
