//! All that metering knows of a point besides its readings: its contracts, and the facts about its meters.

use super::limits::{Bounds, Limits, NO_CONTRACT};
use meterflow_model::point_facts::ProtocolVerdict;
use meterflow_model::{Calendar, Field, Fixed, Interval, Time};
use serde::{Deserialize, Serialize};

/// The engine stores it as JSON, under the names of these fields.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Setup {
    pub calendar: Calendar,
    /// Each contract's start and limits, oldest first.
    pub limits: Vec<(Time, Limits)>,
    /// Each meter fault's channel and time.
    pub faults: Vec<(String, Interval)>,
    /// Time in which a peak is not the customer's doing.
    pub excused: Vec<Interval>,
    /// In order of time.
    #[serde(default)]
    pub protocols: Vec<Protocol>,
    #[serde(default)]
    pub scales: Vec<Scale>,
    /// Where several overlap, the last counts.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub corrections: Vec<Correction>,
    /// Time without supply. It only says where the check meter's days are to be cut.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub outages: Vec<Interval>,
}

/// A `peak_protocol`: the parties' word on the window that `time` ends or falls in.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Protocol {
    pub time: Time,
    pub verdict: ProtocolVerdict,
}

impl Protocol {
    pub fn settles(&self, window: Interval) -> bool {
        window.from < self.time && self.time <= window.to
    }
}

/// A `register_scale`: what a register's values of some time are multiplied by.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Scale {
    pub channel: String,
    pub register: Field,
    pub interval: Interval,
    pub factor: Fixed,
}

/// A `meter_error` of a channel's energy. Summaries keep what was read, so it only decides which window of two
/// channels together is the highest.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Correction {
    pub channel: String,
    pub interval: Interval,
    /// What the meter reads for each true GJ.
    pub divisor: Fixed,
}

impl Setup {
    /// The limits of the last contract that had started. Those of the first contract hold before it too.
    #[inline]
    pub fn limits_at(&self, time: Time) -> &Limits {
        let last_started = self.limits.iter().rev().find(|(start, _)| *start <= time);
        match last_started.or(self.limits.first()) {
            Some((_, limits)) => limits,
            None => &NO_CONTRACT,
        }
    }

    pub(crate) fn any_contract(&self, test: impl Fn(&Limits) -> bool) -> bool {
        self.limits.iter().any(|(_, limits)| test(limits))
    }

    pub fn faults_of(&self, channel: &str) -> Vec<Interval> {
        self.faults.iter().filter(|(name, _)| name == channel).map(|(_, interval)| *interval).collect()
    }

    /// What a channel's energy of some instant is divided by, if its meter was wrong then.
    pub(crate) fn divisor_at(&self, channel: &str, time: Time) -> Option<Fixed> {
        let applies = |correction: &&Correction| correction.channel == channel && correction.interval.contains(time);
        self.corrections.iter().rfind(applies).map(|correction| correction.divisor)
    }

    /// What the protocols say of a window. If they disagree, it is struck.
    pub(crate) fn protocol_for(&self, window: Interval) -> Option<ProtocolVerdict> {
        let first = self.protocols.partition_point(|protocol| protocol.time <= window.from);
        let mut verdict = None;
        for protocol in self.protocols[first..].iter().take_while(|protocol| protocol.settles(window)) {
            verdict = Some(protocol.verdict);
            if protocol.verdict == ProtocolVerdict::Struck {
                break;
            }
        }
        verdict
    }

    /// All that bears on the time before `end`.
    pub fn before(&self, end: Time) -> Self {
        let past = Interval::new(Time::MIN, end);
        let mut limits: Vec<_> = self.limits.iter().filter(|(start, _)| *start < end).cloned().collect();
        limits.dedup_by(|(_, later), (_, earlier)| later == earlier);
        let past_fault = |(channel, fault): &(String, Interval)| Some((channel.clone(), fault.within(past)?));
        let past_scale = |scale: &Scale| Some(Scale { interval: scale.interval.within(past)?, ..scale.clone() });
        Self {
            calendar: self.calendar,
            limits,
            faults: self.faults.iter().filter_map(past_fault).collect(),
            excused: self.excused.iter().filter_map(|interval| interval.within(past)).collect(),
            protocols: self.protocols.iter().filter(|protocol| protocol.time < end).copied().collect(),
            scales: self.scales.iter().filter_map(past_scale).collect(),
            // A test's result must be accepted however late it comes, and a summary can be corrected as it is.
            corrections: Vec::new(),
            // So must an outage. A summary's day that was not cut for it is divided by time.
            outages: Vec::new(),
        }
    }

    /// As format 1 stored it: without the figures that follow from a contract of that time.
    pub fn without_derived_bounds(&self) -> Self {
        let mut setup = self.clone();
        for (_, limits) in &mut setup.limits {
            let Bounds { energy_step, volume_step, .. } = limits.bounds;
            limits.bounds = Bounds { energy_step, volume_step, ..Bounds::default() };
        }
        setup
    }
}
