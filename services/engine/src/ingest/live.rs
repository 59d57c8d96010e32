//! The quick look at each new reading: whether it ends a gap, and whether the load nears the contracted capacity.
//!
//! It only raises signals. No amount depends on it.

use crate::fleet::{Channel, ChannelIndex, Point};
use crate::output::Outbox;
use crate::storage::{State, StoreError};
use meterflow_metering::live::{Alarm, Level};
use meterflow_model::events::{Signal, SignalKind};
use meterflow_model::time::QUARTER_HOUR;
use meterflow_model::{Exact, Fixed, Sample, Time};
use meterflow_settlement::Reference;

pub(super) struct LiveWatch<'a> {
    state: &'a State,
    reference: &'a Reference,
    outbox: &'a mut Outbox,
    now: Time,
}

impl<'a> LiveWatch<'a> {
    #[inline]
    pub fn new(state: &'a State, reference: &'a Reference, outbox: &'a mut Outbox, now: Time) -> Self {
        Self { state, reference, outbox, now }
    }

    /// Takes a reading before it is added to its channel. Late and withdrawn ones are passed over.
    #[inline]
    pub fn check(&mut self, point: &mut Point, index: ChannelIndex, sample: &Sample) -> Result<(), StoreError> {
        if sample.void || !point.channel(index).is_unwatched(sample.time) {
            return Ok(());
        }

        // The reading ends a span, so it belongs to the contract of the instant before it.
        let last_instant = sample.time - 1;
        if !point.watch().valid.contains(last_instant) {
            let facts = point.load_facts(self.state)?;
            point.renew_watch(last_instant, &facts, self.reference);
        }

        let channel = point.channel(index);
        if channel.has_open_gap() && sample.time > channel.newest() {
            self.outbox.raise(gap_closed(point.id(), channel, sample.time), self.now);
            point.close_gap(index);
        }

        let contracted_kw = point.watch().capacity.contracted_kw;
        point.watch_load(index, sample, |id, alarm| self.outbox.raise(load_signal(id, alarm, contracted_kw), self.now));
        Ok(())
    }
}

fn gap_closed(point: &str, channel: &Channel, reading_time: Time) -> Signal {
    let since = if channel.extent().is_some() { channel.newest() } else { reading_time };
    let message = format!("{} speaks again, with a reading of {reading_time}", channel.name());
    let signal = Signal::new(SignalKind::GapClosed, point, since, message).with_channel(channel.name());
    Signal { to: Some(reading_time), ..signal }
}

fn load_signal(point: &str, alarm: Alarm, contracted_kw: Fixed) -> Signal {
    let (kind, percent) = match alarm.level {
        Level::Near => (SignalKind::CapacityNear, 90),
        _ => (SignalKind::CapacityExceeded, 100),
    };
    let start = alarm.start;
    let kw = Exact::from(alarm.kw).round(3).shown();
    let message = format!(
        "the quarter-hour from {start} has reached {kw} kW, at least {percent} % of the contracted {contracted_kw} kW"
    );
    let signal = Signal::new(kind, point, start, message).with_value(kw, contracted_kw, "kW");
    Signal { to: Some(start + QUARTER_HOUR), ..signal }
}
