//! How far the changed readings of a point reach: to their neighbours, and along runs into other months.

use crate::fleet::Channel;
use crate::storage::{Readings, StoreError};
use meterflow_model::Interval;

#[derive(Default)]
pub(crate) struct Effects<'a> {
    /// Every channel of the point, in order.
    pub(super) channels: Vec<ChannelEffect<'a>>,
    /// The runs that have come, gone or changed. They can lie far from any changed reading.
    pub(super) moved_runs: Vec<Interval>,
    pub(super) have_landmarks_changed: bool,
    pub(super) have_surveys_changed: bool,
}

#[derive(Clone, Copy)]
pub(super) struct ChannelEffect<'a> {
    pub channel: &'a Channel,
    /// The time in which its changed readings can change a verdict. `None` if none have changed.
    pub affected: Option<Interval>,
}

impl<'a> ChannelEffect<'a> {
    pub fn find(channel: &'a Channel, readings: Readings<'_>) -> Result<Self, StoreError> {
        let (Some(changed), Some(extent)) = (channel.changed(), channel.extent()) else {
            return Ok(Self { channel, affected: None });
        };
        // A reading can put its neighbours off the track, and that in turn bears on the proof of their neighbours.
        let neighbours = with_neighbours(changed, extent, readings)?;
        let affected = with_neighbours(neighbours, extent, readings)?;
        Ok(Self { channel, affected: Some(affected) })
    }
}

/// Widens a time by the neighbours of its ends, as far as the channel's readings extend.
fn with_neighbours(time: Interval, extent: Interval, readings: Readings<'_>) -> Result<Interval, StoreError> {
    let mut from = time.from;
    if time.from > extent.from {
        from = readings.load(Interval::instant(time.from))?.reach.from.max(extent.from);
    }
    let mut to = extent.to;
    if time.to < extent.to {
        to = readings.load(Interval::instant(time.to))?.reach.to.min(extent.to);
    }
    Ok(Interval::new(from, to.max(from + 1)))
}
