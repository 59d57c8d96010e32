//! Gives a fresh engine the input topics, as the workers took them.

use super::cut::InputEnd;
use crate::cluster::read_each;
use crate::local::Local;
use crate::output::progress;
use anyhow::{Context, Result};
use indicatif::ProgressBar;
use meterflow_codec::{DecodeError, Decoder, rejected_from_json};
use meterflow_model::home;
use meterflow_worker::kafka::{Cluster, ReadRange};
use meterflow_worker::topics::Topic;
use std::collections::{BTreeMap, BTreeSet};

pub fn replay(cluster: &Cluster, decoder: &mut Decoder, ends: &[InputEnd], local: &mut Local) -> Result<()> {
    let rejections = Rejections::read(cluster, decoder)?;
    let records: i64 = ends.iter().flat_map(|end| &end.offsets).sum();
    let bar = progress("reading the input", records.unsigned_abs());
    let mut replay = Replay { cluster, decoder, rejections, local, bar };
    for end in ends.iter().rev() {
        // Of two values with one key, a worker keeps the later at the point's home. Records from other partitions
        // come in no such order here, so the homes are read once more after them.
        let misplaced = replay.apply(end, Records::All)?;
        if misplaced > 0 {
            replay.apply(end, Records::AtHome)?;
        }
    }
    Ok(())
}

#[derive(Clone, Copy, PartialEq)]
enum Records {
    All,
    AtHome,
}

struct Replay<'a> {
    cluster: &'a Cluster,
    decoder: &'a mut Decoder,
    rejections: Rejections,
    local: &'a mut Local,
    bar: ProgressBar,
}

impl Replay<'_> {
    /// Returns how many inputs were not in their home partition.
    fn apply(&mut self, end: &InputEnd, records: Records) -> Result<u64> {
        let partitions = end.offsets.len() as i32;
        let mut misplaced = 0;
        read_each(self.cluster, end.topic, &ReadRange::Below(end.offsets.clone()), |message| {
            self.bar.inc(1);
            let place = RecordPlace { partition: message.partition, offset: message.offset };
            let applied = self.decoder.inputs(message.value, |parts| {
                for (input, own_bytes) in parts {
                    let Ok(input) = input else { continue };
                    let bytes = own_bytes.as_deref().unwrap_or(message.value);
                    let is_at_home = input.point().is_none_or(|point| home(point, partitions) == place.partition);
                    let is_skipped = if is_at_home {
                        self.rejections.has_at(bytes, place)
                    } else {
                        misplaced += 1;
                        // It was forwarded, so its rejection names another place.
                        records == Records::AtHome || self.rejections.has(bytes)
                    };
                    if !is_skipped {
                        // The workers refused what this engine refuses.
                        drop(self.local.apply(input)?);
                    }
                }
                anyhow::Ok(())
            });
            match applied {
                Err(DecodeError::Invalid(_)) => Ok(()),
                other => other?,
            }
        })?;
        Ok(misplaced)
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct RecordPlace {
    partition: i32,
    offset: i64,
}

/// What the workers rejected, by its bytes. What was too early or too old when it came would be taken now.
struct Rejections(BTreeMap<Vec<u8>, BTreeSet<RecordPlace>>);

impl Rejections {
    fn read(cluster: &Cluster, decoder: &mut Decoder) -> Result<Self> {
        let mut places = BTreeMap::<_, BTreeSet<_>>::new();
        read_each(cluster, Topic::Rejected, &ReadRange::ToTheEnd, |message| {
            let rejected =
                rejected_from_json(&decoder.json(message.value)?).context("the rejected topic holds something else")?;
            let place = RecordPlace { partition: rejected.partition, offset: rejected.offset };
            places.entry(rejected.original).or_default().insert(place);
            Ok(())
        })?;
        Ok(Self(places))
    }

    fn has(&self, bytes: &[u8]) -> bool {
        self.0.contains_key(bytes)
    }

    fn has_at(&self, bytes: &[u8], place: RecordPlace) -> bool {
        self.0.get(bytes).is_some_and(|places| places.contains(&place))
    }
}
