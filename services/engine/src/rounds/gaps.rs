//! Opens a gap when a channel has been silent for three reading intervals. Its next reading closes it, in `ingest`.
//!
//! Silence is judged only as of a time up to which the partition has read everything, so a backlog opens no gap.

use crate::fleet::{Channel, Point};
use crate::options::Options;
use meterflow_metering::Setup;
use meterflow_model::events::{Signal, SignalKind};
use meterflow_model::{Interval, Time};
use meterflow_settlement::{PointFacts, Reference};

#[derive(Clone, Copy)]
pub(super) struct GapCheck {
    is_live: bool,
    quiet_ms: i64,
    caught_up_at: Time,
}

/// A time in which a channel owes a reading.
struct Silence {
    since: Time,
    /// When it becomes a gap.
    overdue_at: Time,
}

impl GapCheck {
    pub fn new(options: &Options, caught_up_at: Time) -> Self {
        Self { is_live: options.live, quiet_ms: options.quiet, caught_up_at }
    }

    /// A quick test, which does not read the point's facts.
    #[inline]
    pub fn may_have_new_gap(&self, point: &Point) -> bool {
        self.is_live
            && point.no_gap_before() <= self.caught_up_at
            && point.channels().iter().any(|channel| self.seems_silent(point, channel))
    }

    #[inline]
    fn seems_silent(&self, point: &Point, channel: &Channel) -> bool {
        let gap_after_ms = point.watch().gap_after_ms;
        let is_newest_overdue = channel.newest() + gap_after_ms <= self.caught_up_at;
        // While old readings are still arriving, the channel is not silent. One that has had none yet gets longer.
        let pause_ms = if channel.extent().is_some() { gap_after_ms.min(self.quiet_ms) } else { gap_after_ms };
        let has_paused = channel.heard_at() + pause_ms <= self.caught_up_at;
        !channel.has_open_gap() && is_newest_overdue && has_paused
    }

    /// Opens the gaps that are due under the point's contracts, and returns their signals.
    pub fn open_gaps(&self, point: &mut Point, facts: &PointFacts, reference: &Reference) -> Vec<Signal> {
        debug_assert!(self.may_have_new_gap(point), "the quick test comes first");
        let setup = facts.setup(reference);
        let supplies: Vec<Interval> =
            facts.contracts().iter().map(|(_, days)| setup.calendar.interval(*days)).collect();
        let mut signals = Vec::new();
        let mut next_possible = Time::MAX;
        for index in point.channel_indexes() {
            let channel = point.channel(index);
            if channel.has_open_gap() {
                continue;
            }
            let Some(silence) = next_silence(channel, &supplies, &setup) else { continue };
            if silence.overdue_at <= self.caught_up_at && self.seems_silent(point, channel) {
                let message =
                    format!("{} has been silent since {}", channel.name(), setup.calendar.show(silence.since));
                signals.push(
                    Signal::new(SignalKind::GapOpened, point.id(), silence.since, message).with_channel(channel.name()),
                );
                point.open_gap(index);
            } else {
                next_possible = next_possible.min(silence.overdue_at);
            }
        }
        point.expect_no_gap_before(next_possible);
        signals
    }
}

/// The first silence after a channel's newest reading that would be a gap, given the times of the point's contracts.
fn next_silence(channel: &Channel, supplies: &[Interval], setup: &Setup) -> Option<Silence> {
    let silence_within = |supply: &Interval| {
        let since = channel.newest().max(supply.from);
        let overdue_at = since + setup.limits_at(since).gap_after();
        if overdue_at < supply.to { Some(Silence { since, overdue_at }) } else { None }
    };
    // With no contract, a channel that has begun to send is expected to go on.
    if supplies.is_empty() && channel.extent().is_some() {
        return silence_within(&Interval::ALWAYS);
    }
    supplies.iter().find_map(silence_within)
}
