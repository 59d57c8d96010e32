//! Every quarter-hour of a channel, for the evidence page. A summary keeps only each day's highest.

use super::days::MonthDays;
use super::evidence::JudgedChannel;
use super::tracked::TrackedChannel;
use crate::input::{Series, Setup};
use crate::math::quarter_hour_kw;
use crate::register::longest_evidence;
use crate::usage::Verdict;
use meterflow_model::time::QUARTER_HOUR;
use meterflow_model::{Fixed, Interval, Month};

/// A quarter-hour that short spans cover, or that the meter registered.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct JudgedQuarter {
    pub interval: Interval,
    pub kw_as_read: Fixed,
    /// With one step taken off, where that is due.
    pub kw: Fixed,
    pub verdict: Verdict,
}

/// Every quarter-hour of one of a point's channels, in order of time.
pub fn judge_quarters(month: Month, channel: &str, channels: &[(&str, &Series)], setup: &Setup) -> Vec<JudgedQuarter> {
    let Some((name, series)) = channels.iter().find(|(name, _)| *name == channel) else { return Vec::new() };
    let days = MonthDays::new(month, setup);
    let check = TrackedChannel::check_meter(channels, setup, days.whole);
    let tracked = TrackedChannel::new(name, series, setup, days.whole, check.as_ref());
    quarters_of(&tracked, &days)
}

fn quarters_of(tracked: &TrackedChannel<'_>, days: &MonthDays<'_>) -> Vec<JudgedQuarter> {
    let channel = JudgedChannel::new(tracked);
    let evidence = channel.evidence(days.whole, QUARTER_HOUR);
    let judged = days.each().flat_map(|day| evidence.candidates(day)).map(|quarter| JudgedQuarter {
        interval: quarter.interval(),
        kw_as_read: quarter_hour_kw(quarter.amount_as_read()),
        kw: quarter_hour_kw(quarter.amount()),
        verdict: quarter.verdict(),
    });
    judged.collect()
}

/// Times, each with its mean power in kW.
type Powers = Vec<(Interval, Fixed)>;

/// The quarter-hours that are evidence, and then the spans that are too long to show any.
pub fn load_curve(month: Month, channel: &str, series: &Series, setup: &Setup) -> (Powers, Powers) {
    let days = MonthDays::new(month, setup);
    let tracked = TrackedChannel::new(channel, series, setup, days.whole, None);
    let proven = quarters_of(&tracked, &days).into_iter().filter(|quarter| quarter.verdict.is_evidence());
    let quarters = proven.map(|quarter| (quarter.interval, quarter.kw)).collect();

    let mut long_spans = Vec::new();
    for span in tracked.energy().overlapping(days.whole) {
        if span.length() > longest_evidence(QUARTER_HOUR)
            && let Some(interval) = span.interval.within(days.whole)
        {
            long_spans.push((interval, quarter_hour_kw(span.pace().over(QUARTER_HOUR))));
        }
    }
    (quarters, long_spans)
}
