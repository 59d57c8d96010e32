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
use meterflow_model::{Exact, Field, Interval, Month, Time};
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
    let mut checked = Vec::new();
    let mut checked_parts = Vec::new();
    if let Some(check) = &check {
        let unmeasured = unmeasured_heat(summaries.get(MAIN));
        checked = checked_gigajoules(check.energy(), &unmeasured, &days);
        checked_parts = checked_around_outages(check.energy(), &unmeasured, &days, &setup.outages);
    }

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
        checked_parts,
        idle_protocols,
        is_examined: true,
    }
}

fn unmeasured_heat(main: Option<&ChannelUsage>) -> Vec<Interval> {
    match main.and_then(|main| main.register(Field::Energy).or(main.register(Field::ReturnVolume))) {
        Some(register) => register.unmeasured.iter().map(|unmeasured| unmeasured.interval).collect(),
        None => vec![Interval::ALWAYS],
    }
}

/// Each day's GJ on the check meter in the time that `main` left unmeasured, if it covers all of that time.
fn checked_gigajoules(check: &Track, unmeasured: &[Interval], days: &MonthDays<'_>) -> Vec<Option<Exact>> {
    let checked_on =
        |day: Interval| unmeasured.iter().filter_map(|time| time.within(day)).map(|time| checked_in(check, time)).sum();
    days.each().map(checked_on).collect()
}

/// The same for each part into which outages cut a day.
fn checked_around_outages(
    check: &Track,
    unmeasured: &[Interval],
    days: &MonthDays<'_>,
    outages: &[Interval],
) -> Vec<(Interval, Exact)> {
    let mut parts = Vec::new();
    for day in days.each() {
        let ends = outages.iter().flat_map(|outage| [outage.from, outage.to]);
        let mut edges: Vec<Time> = ends.filter(|end| day.from < *end && *end < day.to).collect();
        if edges.is_empty() {
            continue;
        }
        edges.extend([day.from, day.to]);
        edges.sort_unstable();
        for part in edges.windows(2).map(|pair| Interval::new(pair[0], pair[1])) {
            let times = unmeasured.iter().filter_map(|time| time.within(part));
            parts.extend(times.filter_map(|time| Some((time, checked_in(check, time)?))));
        }
    }
    parts
}

fn checked_in(check: &Track, time: Interval) -> Option<Exact> {
    Some(gigajoules_in(check.covering(time)?, time))
}
