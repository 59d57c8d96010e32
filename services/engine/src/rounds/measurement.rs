//! Turns a metered month into the measurements that are published: one for each day, and one for the month.

use meterflow_metering::{ChannelUsage, MonthUsage};
use meterflow_model::events::{Grain, Measurement};
use meterflow_model::{Days, Exact, Field, Fixed, Interval};
use std::ops::Range;

/// Those of some days of a month, and then that of the whole month. There are none for a channel that it lacks.
pub(crate) fn measurements(point: &str, channel: &str, usage: &MonthUsage, days: Days) -> Vec<Measurement> {
    let Some(metered) = usage.channels.get(channel) else { return Vec::new() };
    let month = ChannelMonth { point, channel, usage, metered };
    let mut measurements = Vec::new();
    for day in usage.positions(days) {
        let date = usage.month.first_day() + day as i32;
        measurements.push(month.measure(Grain::Day, date.to_string(), day..day + 1));
    }
    let day_count = usage.edges.len() - 1;
    measurements.push(month.measure(Grain::Month, usage.month.to_string(), 0..day_count));
    measurements
}

struct ChannelMonth<'a> {
    point: &'a str,
    channel: &'a str,
    usage: &'a MonthUsage,
    metered: &'a ChannelUsage,
}

impl ChannelMonth<'_> {
    /// `days` count from 0 within the month.
    fn measure(&self, grain: Grain, period: String, days: Range<usize>) -> Measurement {
        let interval = self.usage.interval(days.clone());
        let quantity = |field| Some(self.metered.register(field)?.curve.between(days.start, days.end).shown());
        let loss = self.usage.loss(self.channel, days.clone());
        // Of equal peaks the earliest is shown, and `max_by_key` takes the last.
        let peak = of_days(&self.metered.quarters, &days).iter().flatten().rev().max_by_key(|peak| &peak.gigajoules);
        let tallies = of_days(&self.metered.tallies, &days);
        Measurement {
            point: self.point.into(),
            channel: self.channel.into(),
            grain,
            period,
            from: interval.from,
            to: interval.to,
            energy_gj: quantity(Field::Energy),
            volume_m3: quantity(Field::Volume),
            return_volume_m3: quantity(Field::ReturnVolume),
            makeup_volume_m3: quantity(Field::MakeupVolume),
            loss_m3: loss.as_ref().map(|loss| loss.lost.shown()),
            loss_percent: loss.and_then(|loss| loss.percent()).map(|percent| percent.round(3).shown()),
            quarter_max_kw: peak.map(|peak| peak.kilowatts().round(6).shown()),
            quarter_max_time: peak.map(|peak| peak.interval.to),
            coverage: share_of(interval, self.measured_ms(interval)),
            interpolated: share_of(interval, self.interpolated_ms(interval)),
            readings: tallies.iter().map(|tally| tally.readings as i32).sum(),
            ignored_readings: tallies.iter().map(|tally| tally.ignored as i32).sum(),
            gaps: tallies.iter().map(|tally| tally.gaps as i32).sum(),
        }
    }

    fn measured_ms(&self, interval: Interval) -> i64 {
        let Some(register) = self.metered.leading_register() else { return 0 };
        interval.length() - register.unmeasured_millis(interval)
    }

    fn interpolated_ms(&self, interval: Interval) -> i64 {
        let Some(register) = self.metered.leading_register() else { return 0 };
        register.interpolated.iter().filter_map(|span| span.within(interval)).map(Interval::length).sum()
    }
}

/// A list by day is empty where a channel has nothing of its kind.
fn of_days<'a, T>(by_day: &'a [T], days: &Range<usize>) -> &'a [T] {
    by_day.get(days.clone()).unwrap_or(&[])
}

fn share_of(interval: Interval, part_ms: i64) -> Fixed {
    Exact::ratio(part_ms, interval.length()).round(6).shown()
}
