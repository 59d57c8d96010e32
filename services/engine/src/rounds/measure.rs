//! Finds the days whose measurements a point's changes can have altered, and publishes them with their months.

use super::effects::{ChannelEffect, Effects};
use super::measurement::measurements;
use super::months::MeteredMonths;
use crate::fleet::Channel;
use crate::options::Options;
use crate::output::Outbox;
use meterflow_metering::{ChannelUsage, MonthUsage};
use meterflow_model::events::Measurement;
use meterflow_model::{Days, Fixed, Interval, Month};
use std::collections::BTreeSet;
use std::hash::{DefaultHasher, Hash, Hasher};

/// Stands for a fingerprint of earlier days where none is needed.
const NO_FINGERPRINT: u32 = 0;

/// How much of a point to measure.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Extent {
    Changes,
    /// All readings that are kept, whatever has changed.
    Everything,
}

#[derive(Default)]
pub(super) struct Measured {
    /// The months in which anything may have changed.
    pub months: BTreeSet<Month>,
    /// One for each channel.
    pub earlier_days_fingerprints: Vec<u32>,
}

pub(super) struct Measurer<'a> {
    months: &'a MeteredMonths<'a>,
    effects: &'a Effects<'a>,
    extent: Extent,
    /// Otherwise the changed months are only found, for their signals.
    publishes: bool,
}

/// The time of a channel whose measurements are published again.
struct Outdated {
    time: Interval,
    /// Whether a day may have lost its readings. Only then is an empty day published, to replace what went out before.
    may_have_emptied_days: bool,
}

impl<'a> Measurer<'a> {
    pub fn new(months: &'a MeteredMonths<'a>, effects: &'a Effects<'a>, extent: Extent, options: &Options) -> Self {
        Self { months, effects, extent, publishes: options.live }
    }

    pub fn publish(&self, outbox: &mut Outbox) -> Measured {
        let mut measured = Measured::default();
        for &ChannelEffect { channel, affected } in &self.effects.channels {
            let mut fingerprint = channel.earlier_days_fingerprint();
            let mut near = None;
            if let Some(affected) = affected {
                let affected = self.with_troubled_months(channel, affected);
                fingerprint = self.earlier_days_fingerprint(channel, affected);
                let are_earlier_days_same =
                    !channel.changed_late() && fingerprint == channel.earlier_days_fingerprint();
                near = if are_earlier_days_same { channel.changed() } else { Some(affected) };
            }
            measured.earlier_days_fingerprints.push(fingerprint);

            let Some(outdated) = self.outdated(channel, near) else { continue };
            let days = self.months.calendar().days(outdated.time);
            measured.months.extend(days.months());
            if self.publishes {
                self.publish_days(channel, days, &outdated, outbox);
            }
        }
        measured
    }

    /// Joins the time `near` the changed readings with any that has changed far from them.
    fn outdated(&self, channel: &Channel, near: Option<Interval>) -> Option<Outdated> {
        match self.changed_far_away(channel) {
            Some(far) => Some(Outdated { time: near.map_or(far, |near| near.hull(far)), may_have_emptied_days: true }),
            None => Some(Outdated { time: near?, may_have_emptied_days: channel.changed_late() }),
        }
    }

    fn publish_days(&self, channel: &Channel, days: Days, outdated: &Outdated, outbox: &mut Outbox) {
        for month in days.months() {
            let usage = self.months.usage(month);
            for measurement in measurements(self.months.point().id(), channel.name(), &usage, days) {
                if outdated.may_have_emptied_days || !is_empty(&measurement) {
                    outbox.measure(measurement);
                }
            }
        }
    }

    /// The whole months that moved runs, or a resettle, bear on.
    fn changed_far_away(&self, channel: &Channel) -> Option<Interval> {
        let changed = match self.extent {
            Extent::Everything => Interval::ALWAYS,
            Extent::Changes => self.effects.moved_runs.iter().copied().reduce(Interval::hull)?,
        };
        let kept = changed.within(channel.extent()?)?.within(self.months.point().unsealed_time())?;
        Some(self.whole_months(channel, self.with_months_beside(kept)))
    }

    /// Any two jumps of a month can be a pair. So where a month has or had some, a reading can bear on all its days.
    fn with_troubled_months(&self, channel: &Channel, affected: Interval) -> Interval {
        let is_troubled = |month: Month| {
            let usage = self.months.usage(month);
            let metered = usage.channels.get(channel.name());
            metered.is_some_and(|metered| metered.flags.iter().any(|flag| flag.cause.reaches_far()))
        };
        let may_have_had_jumps = self.effects.have_landmarks_changed && channel.changed_late();
        if may_have_had_jumps || self.months.calendar().days(affected).months().any(is_troubled) {
            return self.whole_months(channel, affected);
        }
        affected
    }

    /// Adds the month on either side, if it is metered with some of a time's readings too.
    fn with_months_beside(&self, time: Interval) -> Interval {
        let point = self.months.point();
        let days = self.months.calendar().days(time);
        let mut widened = time;
        for month in [days.from.month() - 1, days.last().month() + 1] {
            let interval = self.months.interval(month);
            if self.months.reach(month).overlaps(time)
                && interval.from >= point.sealed().until
                && let Some(read) = point.extent().and_then(|extent| interval.within(extent))
            {
                widened = widened.hull(read);
            }
        }
        widened
    }

    /// Widens a time to whole months, as far as the channel has readings that are kept.
    fn whole_months(&self, channel: &Channel, time: Interval) -> Interval {
        let days = self.months.calendar().days(time);
        let months = self.months.interval(days.from.month()).hull(self.months.interval(days.last().month()));
        let kept = Interval::new(channel.oldest().max(self.months.point().sealed().until), channel.newest() + 1);
        months.within(kept).map_or(time, |months| months.hull(time))
    }

    /// A fingerprint of the affected days before those of the changed readings.
    ///
    /// A new reading can change the verdicts of the days before it, but rarely does. The fingerprint shows when it did,
    /// so that those days are not published again for each reading.
    fn earlier_days_fingerprint(&self, channel: &Channel, affected: Interval) -> u32 {
        let Some(changed) = channel.changed() else { return NO_FINGERPRINT };
        // After a late reading all the affected days are published anyway.
        if channel.changed_late() || !self.publishes {
            return NO_FINGERPRINT;
        }
        let calendar = self.months.calendar();
        let days = Days::new(calendar.date(affected.from), calendar.date(changed.from));
        let mut hasher = DefaultHasher::new();
        for month in days.months() {
            let usage = self.months.usage(month);
            let Some(metered) = usage.channels.get(channel.name()) else { continue };
            for day in usage.positions(days) {
                hash_day(&usage, metered, day, &mut hasher);
            }
        }
        hasher.finish() as u32
    }
}

/// Hashes those figures of a day that later readings can change. `day` counts from 0 within the month.
fn hash_day(usage: &MonthUsage, metered: &ChannelUsage, day: usize, hasher: &mut impl Hasher) {
    let peak = metered.quarters.get(day).and_then(Option::as_ref);
    peak.map(|peak| (peak.interval.from.0, peak.gigajoules.shown().0)).hash(hasher);
    metered.tallies.get(day).map(|tally| tally.ignored).hash(hasher);
    for register in metered.registers.iter().flatten() {
        register.curve.between(day, day + 1).shown().0.hash(hasher);
        register.unmeasured_millis(usage.interval(day..day + 1)).hash(hasher);
    }
}

fn is_empty(measurement: &Measurement) -> bool {
    measurement.readings == 0 && measurement.coverage <= Fixed::ZERO
}
