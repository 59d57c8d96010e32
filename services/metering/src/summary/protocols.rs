//! Finds the protocols that settle nothing.
//!
//! A protocol confirms a peak at 9:00, but the meter is read only daily. It cannot stand in for readings, so it has no
//! effect, and someone must be told.

use super::days::MonthDays;
use super::evidence::JudgedChannel;
use super::whole_days::spans_that_show;
use meterflow_model::time::{HOUR, QUARTER_HOUR};
use meterflow_model::{Field, Interval, Time};

/// The times of the month's protocols at which no channel has a window.
pub fn idle_protocols(channels: &[JudgedChannel<'_>], days: &MonthDays<'_>) -> Vec<Time> {
    // A protocol's time belongs to the window that it ends.
    let times = days.setup.protocols.iter().map(|protocol| protocol.time);
    let mut idle: Vec<Time> = times.filter(|time| days.whole.contains(*time - 1)).collect();
    // A protocol can strike a `peak_kw` of any time.
    if idle.is_empty() || channels.iter().any(|channel| channel.tracked.screened.has(Field::Peak)) {
        return Vec::new();
    }
    for channel in channels {
        let windows = judged_windows(channel, days);
        idle.retain(|time| !windows.iter().any(|window| window.contains(*time - 1)));
    }
    idle
}

fn judged_windows(channel: &JudgedChannel<'_>, days: &MonthDays<'_>) -> Vec<Interval> {
    let mut windows: Vec<Interval> = channel.evidence(days.whole, QUARTER_HOUR).intervals().collect();
    if days.on_any_day(|limits| limits.steam) {
        windows.extend(channel.evidence(days.whole, HOUR).intervals());
    }
    if days.on_any_day(|limits| limits.bounds.judges_days)
        && let Some(track) = channel.tracked.track(channel.tracked.billed_field())
    {
        windows.extend(days.each().filter(|day| spans_that_show(track, *day).is_some()));
    }
    windows
}
