//! What can go wrong in a run.

use meterflow_model::words;
use std::collections::BTreeMap;

words! {
    /// What a worker must survive. The world causes most of these, and the connection those that strike a repair.
    Fault {
        Crash = "crash",
        LostDisk = "lost disk",
        FullDisk = "full disk",
        DamagedDisk = "damaged disk",
        AbortedCommit = "aborted commit",
        UnknownOutcome = "commit of unknown outcome",
        LostMarkers = "lost markers",
        Zombie = "rebalance that leaves a zombie",
        Revocation = "revocation",
        Compaction = "compaction",
        Expiry = "expiry",
        DeathWithinRepair = "death within a transaction of a repair",
        DeathAfterRepair = "death after a transaction of a repair",
        LostMarkerOfRepair = "lost marker of a repair",
    }
}

/// How often each has struck.
pub type FaultCounts = BTreeMap<Fault, u64>;

/// Mistakes that are made on purpose, to show that the checks can fail.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Sabotage {
    OffsetsOutsideTheTransaction,
    StoreBeforeTheCommit,
    /// It misses what a death during the repair has left.
    RepairOnlyWhatHangs,
}
