//! Meters one month of one point.

use super::channel::summarise_channel;
use super::curves::gigajoules_in;
use super::days::MonthDays;
use super::evidence::JudgedChannel;
use super::peaks::{DailyPeaks, joint_peaks};
use super::protocols::idle_protocols;
use super::tracked::TrackedChannel;
use crate::input::{Series, Setup};
use crate::register::Track;
use crate::usage::{ChannelUsage, MonthUsage};
use meterflow_model::reading::{CHECK, HOT_WATER, MAIN};
use meterflow_model::time::{HOUR, QUARTER_HOUR};
use meterflow_model::{Exact, Field, Interval, Month};
use std::collections::BTreeMap;

/// Takes each channel's name and readings. Those must reach as far beyond the month as [`crate::neighbourhood`] asks.
pub fn meter(month: Month, channels: &[(&str, &Series)], setup: &Setup) -> MonthUsage {
    let days = MonthDays::new(month, setup);
    // The check meter is a witness of `main`, so it is tracked first.
    let check = TrackedChannel::check_meter(channels, setup, days.whole);
    let mut others = Vec::new();
    for (name, series) in channels.iter().filter(|(name, _)| *name != CHECK) {
        others.push(TrackedChannel::new(name, series, setup, days.whole, check.as_ref()));
    }
    let judged: Vec<JudgedChannel<'_>> = others.iter().chain(&check).map(JudgedChannel::new).collect();

    let mut summaries = BTreeMap::new();
    for channel in &judged {
        summaries.insert(channel.tracked.name().to_owned(), summarise_channel(channel, &days));
    }
    let checked = match &check {
        Some(check) => checked_gigajoules(check.energy(), summaries.get(MAIN), &days),
        None => Vec::new(),
    };

    let named = |name: &str| judged.iter().find(|channel| channel.tracked.name() == name);
    let mut joint_quarters = DailyPeaks::default();
    let mut hours = DailyPeaks::default();
    if let Some(main) = named(MAIN) {
        if days.on_any_day(|limits| limits.hot_water_meter) {
            joint_quarters = joint_peaks(main, named(HOT_WATER), &days, QUARTER_HOUR);
        }
        if days.on_any_day(|limits| limits.steam) {
            hours = joint_peaks(main, named(HOT_WATER), &days, HOUR);
        }
    }
    let idle_protocols = idle_protocols(&judged, &days);
    MonthUsage {
        month,
        edges: days.edges,
        channels: summaries,
        joint_quarters: joint_quarters.proven,
        joint_quarters_in_doubt: joint_quarters.in_doubt,
        hours: hours.proven,
        hours_in_doubt: hours.in_doubt,
        checked,
        idle_protocols,
        is_examined: true,
    }
}

/// Each day's GJ on the check meter in the time that `main` left unmeasured, if it covers all of that time.
fn checked_gigajoules(check: &Track, main: Option<&ChannelUsage>, days: &MonthDays<'_>) -> Vec<Option<Exact>> {
    let register = main.and_then(|main| main.register(Field::Energy).or(main.register(Field::ReturnVolume)));
    let unmeasured: Vec<Interval> = match register {
        Some(register) => register.unmeasured.iter().map(|unmeasured| unmeasured.interval).collect(),
        None => vec![Interval::ALWAYS],
    };
    let checked_in = |time: Interval| Some(gigajoules_in(check.covering(time)?, time));
    let checked_on = |day: Interval| unmeasured.iter().filter_map(|time| time.within(day)).map(checked_in).sum();
    days.each().map(checked_on).collect()
}
