//! Waits until the other partitions have forwarded what they had, so that a close does not overtake it.

use crate::kafka::cluster::Cluster;
use crate::kafka::config::REQUEST_TIMEOUT;
use crate::task::{PartitionIdentity, Progress};
use crate::topics::{Offset, PerInput, Topic};
use anyhow::Result;
use std::time::{Duration, Instant};

/// When the others make no progress for so long, the close goes ahead. Their forwards are then late data.
const NO_PROGRESS_TIMEOUT: Duration = Duration::from_secs(60);

/// The ends of one partition of the two topics whose records can be misplaced.
pub struct PointInputEnds {
    pub readings: Offset,
    pub facts: Offset,
}

/// One for each partition.
pub fn point_input_ends(cluster: &Cluster, partitions: i32) -> Result<Vec<PointInputEnds>> {
    let asked: Vec<_> =
        (0..partitions).flat_map(|partition| [Topic::Readings.at(partition), Topic::Facts.at(partition)]).collect();
    let ends = cluster.ends(&asked, REQUEST_TIMEOUT / 4)?;
    let (pairs, _) = ends.as_chunks();
    Ok(pairs.iter().map(|&[readings, facts]| PointInputEnds { readings, facts }).collect())
}

/// A forward is committed together with the offset of its record. So a partition has forwarded all before the offsets
/// that it has committed.
pub struct PeerWait {
    /// By partition, as they were when the wait began.
    ends: Vec<PointInputEnds>,
    /// The fewest records that the others have been seen to have left.
    least_remaining: i64,
    last_progress_at: Instant,
}

impl PeerWait {
    pub fn begin(cluster: &Cluster, waiter: &PartitionIdentity) -> Result<Self> {
        let ends = point_input_ends(cluster, waiter.partitions)?;
        Ok(Self { ends, least_remaining: i64::MAX, last_progress_at: Instant::now() })
    }

    /// `false` too while the brokers do not answer.
    pub fn is_over(&mut self, cluster: &Cluster, waiter: &PartitionIdentity) -> bool {
        let Ok(progress) = cluster.progress(waiter.partitions) else { return false };
        let remaining = self.remaining(&progress, waiter.partition);
        if remaining < self.least_remaining {
            self.least_remaining = remaining;
            self.last_progress_at = Instant::now();
        }
        remaining == 0 || self.last_progress_at.elapsed() > NO_PROGRESS_TIMEOUT
    }

    /// How many records the partitions other than `waiter` have yet to commit.
    fn remaining(&self, progress: &[Progress], waiter: i32) -> i64 {
        let mut remaining = 0;
        for (partition, (ends, progress)) in (0..).zip(self.ends.iter().zip(progress)) {
            if partition != waiter {
                let next = PerInput::from(progress.offsets);
                remaining += (ends.readings - next.readings).max(0);
                remaining += (ends.facts - next.facts).max(0);
            }
        }
        remaining
    }
}

#[test]
fn a_partition_waits_for_what_the_others_had_and_no_more() {
    let ends = (0..3).map(|_| PointInputEnds { readings: 10, facts: 5 }).collect();
    let wait = PeerWait { ends, least_remaining: i64::MAX, last_progress_at: Instant::now() };
    let progress = [[0, 0, 0], [99, 3, 0], [9, 5, 0]].map(|offsets| Progress { offsets, ..Progress::default() });
    assert_eq!(wait.remaining(&progress, 0), 2 + 1);
}
