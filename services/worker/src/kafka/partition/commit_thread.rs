//! Commits on a thread of its own, so that the task can run on, and gives up on a commit that never ends.
//!
//! librdkafka's `send_offsets_to_transaction` ignores its timeout, and can wait for good when the group's coordinator
//! has died (confluentinc/librdkafka#5456). Such a thread is left behind, and the partition's next producer fences it.

use crate::task::{Committed, Transaction};
use anyhow::{Context, Result, bail};
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::time::{Duration, Instant};

/// The thread ends when this is dropped and its last commit has ended.
pub struct CommitThread {
    transactions: Sender<Transaction>,
    outcomes: Receiver<Result<Committed>>,
    timeout: Duration,
    last_begun_at: Instant,
}

impl CommitThread {
    pub fn spawn(
        partition: i32,
        timeout: Duration,
        mut commit: impl FnMut(Transaction) -> Result<Committed> + Send + 'static,
    ) -> Result<Self> {
        let (transactions, inbox) = channel();
        let (report, outcomes) = channel();
        std::thread::Builder::new().name(format!("commit-{partition}")).spawn(move || {
            for transaction in inbox {
                if report.send(commit(transaction)).is_err() {
                    break;
                }
            }
        })?;
        Ok(Self { transactions, outcomes, timeout, last_begun_at: Instant::now() })
    }

    pub fn begin(&mut self, transaction: Transaction) -> Result<()> {
        self.last_begun_at = Instant::now();
        if self.transactions.send(transaction).is_err() {
            bail!("the producer has stopped");
        }
        Ok(())
    }

    /// `None` while the commit that was begun is under way.
    pub fn outcome(&self, wait: Duration) -> Result<Option<Committed>> {
        match self.outcomes.recv_timeout(wait) {
            Ok(outcome) => outcome.map(Some).context("a commit failed"),
            Err(RecvTimeoutError::Timeout) if self.last_begun_at.elapsed() < self.timeout => Ok(None),
            Err(RecvTimeoutError::Timeout) => bail!("a commit has not ended in {:?}", self.timeout),
            Err(RecvTimeoutError::Disconnected) => bail!("the producer has stopped"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Its commit hangs until it is sent the offset to end with.
    fn hanging(timeout: Duration) -> (CommitThread, Sender<i64>) {
        let (release, offsets) = channel();
        let commit = move |_| Ok(Committed { changelog_offset: offsets.recv()?, broker_time: None });
        let mut thread = CommitThread::spawn(0, timeout, commit).unwrap();
        thread.begin(Transaction::default()).unwrap();
        (thread, release)
    }

    #[test]
    fn a_commit_that_hangs_fails_at_the_timeout() {
        let (thread, _release) = hanging(Duration::ZERO);
        assert!(thread.outcome(Duration::ZERO).unwrap_err().to_string().contains("has not ended"));
    }

    #[test]
    fn a_slow_commit_is_waited_for() {
        let (thread, release) = hanging(Duration::MAX);
        assert!(thread.outcome(Duration::ZERO).unwrap().is_none());
        release.send(7).unwrap();
        assert_eq!(thread.outcome(Duration::MAX).unwrap().unwrap().changelog_offset, 7);
    }
}
