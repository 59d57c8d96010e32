//! What an audit has of the input that is no longer in the topics: what came before a restore, or has expired.

use crate::local::Local;
use anyhow::{Result, bail, ensure};
use meterflow_worker::backup::Backup;
use meterflow_worker::kafka::{Cluster, compacted_input};
use meterflow_worker::topics::{InputTopic, Offset};
use std::collections::BTreeSet;
use std::path::Path;

pub enum Basis {
    /// The topics hold all the input.
    Topics,
    /// They hold the readings since a restore.
    SinceRestore,
    /// A backup has the rest, but for the months that these points keep as summaries only.
    Backup { summarised: BTreeSet<String> },
}

impl Basis {
    /// Gives `local` the facts and readings of the backup, if there is one.
    pub fn load(
        cluster: &Cluster,
        restored_from: Option<&str>,
        folder: Option<&Path>,
        local: &mut Local,
    ) -> Result<Self> {
        if let Some(topic) = compacted_input(cluster)? {
            bail!("{topic} is compacted, so it may lack input that was never billed; see `meterflow topics check`");
        }
        let Some(folder) = folder else {
            if let Some(topic) = first_expired(cluster, |_, _| 0)? {
                bail!("the start of {topic} has expired, so it cannot be settled afresh without --backup");
            }
            return Ok(if restored_from.is_some() { Self::SinceRestore } else { Self::Topics });
        };
        let backup = Backup::open(folder)?;
        require_no_hole(cluster, &backup, restored_from)?;
        let mut summarised = BTreeSet::new();
        for partition in 0..backup.partitions() {
            let engine = backup.engine(partition)?;
            engine.each_input(|input| local.apply(input).map(drop))?;
            summarised.extend(engine.points_with_dropped_readings().map(str::to_owned));
        }
        Ok(Self::Backup { summarised })
    }

    pub fn lacks_readings_of(&self, point: &str) -> bool {
        match self {
            Self::Topics => false,
            Self::SinceRestore => true,
            Self::Backup { summarised } => summarised.contains(point),
        }
    }

    /// Why some amounts may be beyond checking.
    pub fn limit(&self) -> Option<String> {
        match self {
            Self::SinceRestore => Some(
                "this installation was restored from a backup, and its topics lack the readings from before it; \
                 give --backup DIR to check every amount"
                    .into(),
            ),
            Self::Backup { summarised } if !summarised.is_empty() => {
                Some(format!("the backup keeps some months of {} points as summaries only", summarised.len()))
            }
            _ => None,
        }
    }
}

/// The topics must go on where the backup ends.
fn require_no_hole(cluster: &Cluster, backup: &Backup, restored_from: Option<&str>) -> Result<()> {
    let cluster_id = cluster.cluster_id()?;
    let began_these_topics = restored_from == Some(backup.id());
    let is_of_these_topics = backup
        .taken_from(0)
        .is_some_and(|origin| origin.identity.cluster == cluster_id && origin.identity.prefix == cluster.kafka.prefix);
    ensure!(
        began_these_topics || is_of_these_topics,
        "the backup {} was neither taken of `{}` nor restored to it",
        backup.id(),
        cluster.kafka.prefix
    );
    let needed_from = |input: InputTopic, partition| match backup.taken_from(partition) {
        Some(origin) if !began_these_topics => origin.next_offsets[input],
        _ => 0,
    };
    match first_expired(cluster, needed_from)? {
        Some(topic) => bail!("{topic} has lost records that the workers had not read at this backup; take a new one"),
        None => Ok(()),
    }
}

/// The name of an input topic that starts later than it is needed.
fn first_expired(cluster: &Cluster, needed_from: impl Fn(InputTopic, i32) -> Offset) -> Result<Option<String>> {
    for input in InputTopic::ALL {
        let topic = input.topic();
        for (partition, offsets) in (0..).zip(cluster.bounds(topic)?) {
            if offsets.start > needed_from(input, partition) {
                return Ok(Some(cluster.kafka.topic(topic)));
            }
        }
    }
    Ok(None)
}
