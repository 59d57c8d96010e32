//! The times of a month in which something was wrong with a channel's readings.

use crate::rounds::MeteredMonths;
use meterflow_metering::{Cause, Flag, MonthUsage};
use meterflow_model::{Field, Interval, Month, Time};
use meterflow_settlement::PointFacts;
use serde::Serialize;

/// Time that no short span measures, or readings that were not accepted.
#[derive(Debug, Serialize)]
pub struct Irregularity {
    pub channel: String,
    pub from: Time,
    pub to: Time,
    /// `interpolated` for a silence that the register bridged.
    pub cause: &'static str,
    pub about: String,
}

impl Irregularity {
    fn unmeasured(channel: &str, Interval { from, to }: Interval, cause: Cause) -> Self {
        Self { channel: channel.into(), from, to, cause: cause.name(), about: cause.describe().into() }
    }

    fn interpolated(channel: &str, Interval { from, to }: Interval) -> Self {
        let about = "no reading was accepted, but the register kept counting";
        Self { channel: channel.into(), from, to, cause: "interpolated", about: about.into() }
    }

    pub(super) fn flagged(channel: &str, flag: &Flag) -> Self {
        let what = flag.field.map_or("reading", Field::name);
        let about = format!("{} × {what}: {}", flag.count, flag.cause.describe());
        Self { channel: channel.into(), from: flag.first, to: flag.last, cause: flag.cause.name(), about }
    }
}

/// The gaps of each channel in a month, as far as they lie in the past and within the supply.
pub(super) fn gaps(months: &MeteredMonths<'_>, facts: &PointFacts, month: Month, now: Time) -> Vec<Irregularity> {
    let contract_times = facts.contracts().into_iter().map(|(_, days)| months.calendar().interval(days));
    let supplied = contract_times.reduce(Interval::hull).unwrap_or(Interval::ALWAYS);
    let usage = months.usage(month);

    let mut gaps = Vec::new();
    for channel in months.point().channels() {
        for gap in metered_gaps(channel.name(), &usage, months.interval(month)) {
            let Some(time) = Interval::new(gap.from, gap.to.min(now)).within(supplied) else { continue };
            // The time since the newest reading is a gap only once the next reading is overdue.
            let is_overdue = gap.to <= now || time.length() > months.setup().limits_at(time.from).gap_after();
            if is_overdue {
                gaps.push(Irregularity { from: time.from, to: time.to, ..gap });
            }
        }
    }
    gaps
}

/// In order of time.
fn metered_gaps(channel: &str, usage: &MonthUsage, whole_month: Interval) -> Vec<Irregularity> {
    let Some(register) = usage.channels.get(channel).and_then(|metered| metered.leading_register()) else {
        return vec![Irregularity::unmeasured(channel, whole_month, Cause::NoReading)];
    };
    let unmeasured =
        register.unmeasured.iter().map(|hole| Irregularity::unmeasured(channel, hole.interval, hole.cause));
    let interpolated = register.interpolated.iter().map(|time| Irregularity::interpolated(channel, *time));
    let mut gaps: Vec<Irregularity> = unmeasured.chain(interpolated).collect();
    gaps.sort_by_key(|gap| gap.from);
    gaps
}
