//! Writes to one partition's changelog in its worker's place, with the same fence, repair and transactions.

use crate::kafka::{Cluster, PartitionLog};
use crate::task::keys::scan_all;
use crate::task::{Failure, Log, PartitionIdentity, Position, Restore, Transaction};
use meterflow_codec::{Encoder, Encoding};
use meterflow_engine::{Batch, Store, Writes};
use std::sync::Arc;
use std::time::Duration;

const TRANSACTION_BYTES: usize = 6 << 20;
const COMMIT_WAIT: Duration = Duration::from_secs(1);

/// What to write to the changelog for one record of a store.
pub enum Rewrite {
    Nothing,
    Copy,
    Delete,
}

/// A rewrite may take several transactions, and must not count as done if it is cut short.
pub struct RewritePositions<'a> {
    /// For each transaction but the last.
    pub meanwhile: &'a Position,
    pub when_done: &'a Position,
}

pub struct ChangelogWriter {
    log: PartitionLog,
}

impl ChangelogWriter {
    pub fn new(cluster: &Arc<Cluster>, identity: &PartitionIdentity) -> Result<Self, Failure> {
        // It encodes no output and serves no HTTP, so any encoding and no address will do.
        let log = PartitionLog::new(cluster.clone(), identity.clone(), Encoder::new(Encoding::Avro), String::new())?;
        Ok(Self { log })
    }

    pub fn log(&mut self) -> &mut impl Log {
        &mut self.log
    }

    /// Brings a store up to the changelog's end, and returns its position.
    pub fn finish_restore(&mut self, mut restore: Restore, store: &dyn Store) -> Result<Option<Position>, Failure> {
        while !restore.step(&mut self.log, store)? {}
        self.log.send_owed(store)?;
        Ok(restore.position)
    }

    /// Commits what `choose` says for each key of a store.
    pub fn rewrite(
        &mut self,
        store: &dyn Store,
        positions: RewritePositions<'_>,
        choose: impl Fn(&[u8]) -> Rewrite,
    ) -> Result<(), Failure> {
        let mut writes = Writes::new();
        let mut bytes = 0;
        let mut outcome = Ok(());
        scan_all(store, &mut |key, value| {
            let value = match choose(key) {
                Rewrite::Nothing => return true,
                Rewrite::Copy => Some(value.to_vec()),
                Rewrite::Delete => None,
            };
            bytes += key.len() + value.as_ref().map_or(0, Vec::len);
            writes.insert(key.to_vec(), value);
            if bytes >= TRANSACTION_BYTES {
                bytes = 0;
                outcome = self.commit(std::mem::take(&mut writes).into(), positions.meanwhile);
            }
            outcome.is_ok()
        })?;
        outcome?;
        self.commit(writes.into(), positions.when_done)
    }

    /// Returns when the transaction has committed.
    pub fn commit(&mut self, writes: Arc<Writes>, position: &Position) -> Result<(), Failure> {
        self.log.commit(Transaction {
            batch: Batch { writes, outputs: Vec::new() },
            position: position.encode()?,
            progress: position.progress(0),
            ..Transaction::default()
        })?;
        while self.log.committed(COMMIT_WAIT)?.is_none() {}
        Ok(())
    }
}
