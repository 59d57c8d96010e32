//! What a point's registers measured, as they were read. No contract or rule has a say here.

use super::view::Site;
use crate::missing::{Missing, Outcome};
use meterflow_metering::{Cause, ChannelUsage, Curve, MonthUsage, Unmeasured};
use meterflow_model::{Days, Exact, Field, Interval};
use std::ops::Range;
use std::rc::Rc;

/// A longer list of notes is summed up in a count.
pub(crate) const MOST_NOTES: usize = 12;

pub(crate) fn unit_of(register: Field) -> &'static str {
    if register == Field::Energy { "GJ" } else { "m³" }
}

impl Site<'_> {
    /// Each month's usage, with the positions of `days` in it.
    pub(crate) fn months_of(&self, days: Days) -> impl Iterator<Item = (Rc<MonthUsage>, Range<usize>)> {
        days.months().map(move |month| {
            let usage = self.usage(month);
            let positions = usage.positions(days);
            (usage, positions)
        })
    }

    /// What one of a channel's curves adds up to. A month without that curve adds nothing.
    pub(crate) fn total(&self, channel: &str, days: Days, curve_of: impl Fn(&ChannelUsage) -> Option<&Curve>) -> Exact {
        let mut total = Exact::ZERO;
        for (usage, positions) in self.months_of(days) {
            if let Some(curve) = usage.channels.get(channel).and_then(&curve_of) {
                total = total + curve.between(positions.start, positions.end);
            }
        }
        total
    }

    pub(crate) fn quantity(&self, channel: &str, field: Field, days: Days) -> Exact {
        self.total(channel, days, |usage| Some(&usage.register(field)?.curve))
    }

    /// Whether the channel has this register at all, by the end of `days`.
    pub(crate) fn has_register(&self, channel: &str, field: Field, days: Days) -> bool {
        self.usage(days.last().month()).register(channel, field).is_some()
    }

    pub(crate) fn unmeasured(&self, channel: &str, field: Field, days: Days) -> Vec<Unmeasured> {
        let mut times = Vec::new();
        for (usage, positions) in self.months_of(days) {
            let wanted = usage.interval(positions);
            let Some(register) = usage.register(channel, field) else {
                times.push(Unmeasured { interval: wanted, cause: Cause::NoReading });
                continue;
            };
            for time in &register.unmeasured {
                if let Some(interval) = time.interval.within(wanted) {
                    times.push(Unmeasured { interval, ..*time });
                }
            }
        }
        times
    }

    /// Where two meters disagree, neither a measurement nor a substitute can be defended. A `meter_fault` gives the
    /// time to the substitute.
    pub(crate) fn require_one_meter(&self, channel: &str, field: Field, days: Days) -> Outcome<()> {
        for time in self.unmeasured(channel, field, days) {
            if time.cause == Cause::MetersDisagree && !self.has_meter_fault(channel, time.interval) {
                return Err(Missing(format!(
                    "one meter on {channel}: two serials counted at once from {}, and they disagree. Withdraw the \
                     readings of one, or record a `meter_fault`. If they are two exports, import the right one again \
                     with a higher --revision",
                    self.show(time.interval)
                )));
            }
        }
        Ok(())
    }

    /// Whether a `meter_fault` of a channel touches a time.
    pub(crate) fn has_meter_fault(&self, channel: &str, time: Interval) -> bool {
        self.facts.fault_times(channel, self.calendar).iter().any(|fault| fault.overlaps(time))
    }
}
