//! A partition whose workers are stopped, for the commands that rewrite its changelog.

use crate::kafka::{PartitionLog, Probe};
use crate::log::{Failure, Log, Transaction};
use crate::position::{Place, Position};
use crate::restore::Restore;
use anyhow::{Result, bail};
use meterflow_codec::{Encoder, Encoding};
use meterflow_engine::{Batch, Direction, Store, Writes};
use std::sync::Arc;
use std::time::{Duration, Instant};

const TRANSACTION_BYTES: usize = 6 << 20;
const WORKERS_LEAVE_WITHIN: Duration = Duration::from_secs(20);

pub fn require_no_workers(probe: &Probe) -> Result<()> {
    let asked = Instant::now();
    while probe.has_workers()? {
        if asked.elapsed() > WORKERS_LEAVE_WITHIN {
            bail!("workers are still in the group {}; stop them all first", probe.kafka.group());
        }
        std::thread::sleep(Duration::from_millis(500));
    }
    Ok(())
}

pub struct Changelog {
    pub log: PartitionLog,
}

impl Changelog {
    pub fn new(probe: &Arc<Probe>, place: &Place) -> Result<Self, Failure> {
        Ok(Self { log: PartitionLog::new(probe.clone(), place.clone(), Encoder::new(Encoding::Avro), String::new())? })
    }

    /// Brings a store up to the end, and returns its position.
    pub fn finish(&mut self, mut restore: Restore, store: &dyn Store) -> Result<Option<Position>, Failure> {
        while !restore.step(&mut self.log, store)? {}
        self.log.send_owed(store)?;
        Ok(restore.position)
    }

    /// Commits what `write` makes of each record of a store. Only the last transaction has the position `after`.
    pub fn send(
        &mut self,
        store: &dyn Store,
        before: &Position,
        after: &Position,
        write: impl Fn(&[u8], &[u8]) -> Option<Option<Vec<u8>>>,
    ) -> Result<(), Failure> {
        let mut writes = Writes::new();
        let mut bytes = 0;
        let mut outcome = Ok(());
        store.scan(&[0], &[0xff], Direction::Forward, &mut |key, value| {
            if let Some(value) = write(key, value) {
                bytes += key.len() + value.as_ref().map_or(0, Vec::len);
                writes.insert(key.to_vec(), value);
            }
            if bytes >= TRANSACTION_BYTES {
                bytes = 0;
                outcome = self.commit(std::mem::take(&mut writes).into(), before);
            }
            outcome.is_ok()
        })?;
        outcome?;
        self.commit(writes.into(), after)
    }

    pub fn commit(&mut self, writes: Arc<Writes>, position: &Position) -> Result<(), Failure> {
        let batch = Batch { writes, outputs: Vec::new() };
        self.log.commit(Transaction {
            batch,
            position: position.encode(),
            progress: position.progress(0),
            ..Transaction::default()
        })?;
        while self.log.committed(Duration::from_secs(1))?.is_none() {}
        Ok(())
    }
}
