//! Tells when a publisher's records stop reaching the brokers, even while its own thread waits for more input.

use super::sender::Sender;
use rdkafka::producer::Producer;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{RecvTimeoutError, SyncSender, sync_channel};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

const LOOK_EVERY: Duration = Duration::from_millis(100);
const TELL_AFTER: Duration = Duration::from_secs(5);
pub(super) const TELL_EVERY: Duration = Duration::from_secs(30);
/// How long the records that wait may take once the publisher is asked to stop.
const LAST_WAIT: Duration = Duration::from_secs(5);

/// It ends when it is dropped.
pub(super) struct Watch {
    end: SyncSender<()>,
    thread: Option<JoinHandle<()>>,
}

impl Watch {
    pub fn start(sender: Arc<Sender>, stop: Arc<AtomicBool>) -> std::io::Result<Self> {
        let (end, ended) = sync_channel(1);
        let mut flow = Flow { delivered: 0, moved: Instant::now(), told: None, asked_to_stop: None };
        let thread = std::thread::Builder::new().name("outage".into()).spawn(move || {
            while ended.recv_timeout(LOOK_EVERY) == Err(RecvTimeoutError::Timeout) {
                flow.look(&sender, &stop);
            }
        })?;
        Ok(Self { end, thread: Some(thread) })
    }
}

impl Drop for Watch {
    fn drop(&mut self) {
        // Either fails only if the thread has ended already.
        self.end.send(()).unwrap_or_default();
        if let Some(thread) = self.thread.take() {
            thread.join().unwrap_or_default();
        }
    }
}

struct Flow {
    delivered: u64,
    /// When a record last arrived, or none was waiting.
    moved: Instant,
    told: Option<Instant>,
    asked_to_stop: Option<Instant>,
}

impl Flow {
    fn look(&mut self, sender: &Sender, stop: &AtomicBool) {
        sender.producer.poll(LOOK_EVERY / 10);
        if sender.check().is_err() {
            return stop.store(true, Ordering::Relaxed);
        }
        let waiting = sender.producer.in_flight_count();
        if waiting == 0 || sender.delivered() > self.delivered {
            if self.told.take().is_some() {
                tracing::info!("Kafka takes records again, after {} s", self.moved.elapsed().as_secs());
            }
            self.delivered = sender.delivered();
            self.moved = Instant::now();
        } else if self.moved.elapsed() > TELL_AFTER && self.told.is_none_or(|told| told.elapsed() > TELL_EVERY) {
            let seconds = self.moved.elapsed().as_secs();
            tracing::warn!(
                "waiting for Kafka, which has taken nothing for {seconds} s; {waiting} records are held in memory"
            );
            self.told = Some(Instant::now());
        }
        if stop.load(Ordering::Relaxed) {
            let asked = *self.asked_to_stop.get_or_insert_with(Instant::now);
            if waiting > 0 && asked.max(self.moved).elapsed() > LAST_WAIT {
                sender.fail(format!(
                    "stopped while Kafka was away; {waiting} records that were read have not reached it"
                ));
            }
        }
    }
}
