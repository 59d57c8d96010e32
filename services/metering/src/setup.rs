//! What metering needs to know of a point's contracts and of the facts about its meters.

use meterflow_model::point_facts::ProtocolVerdict;
use meterflow_model::time::QUARTER_HOUR;
use meterflow_model::{Calendar, Field, Fixed, Interval, Time};
use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Setup {
    pub calendar: Calendar,
    /// Each contract's limits with its start, oldest first. Time before or between contracts takes the nearest.
    pub limits: Vec<(Time, Limits)>,
    /// Meter faults, by channel.
    pub faults: Vec<(String, Interval)>,
    /// Time in which a peak is not the customer's doing.
    pub excused: Vec<Interval>,
    /// In order of time.
    #[serde(default)]
    pub protocols: Vec<Protocol>,
    #[serde(default)]
    pub scales: Vec<Scale>,
}

/// The parties' word on the window that `time` ends or falls in.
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

/// What a register's values of some time are multiplied by.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Scale {
    pub channel: String,
    pub register: Field,
    pub interval: Interval,
    pub factor: Fixed,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Limits {
    pub reading_interval: i64,
    /// The highest plausible power.
    pub max_kw: Option<Fixed>,
    /// The highest plausible flow of gas.
    pub max_m3_day: Option<Fixed>,
    /// By register, in the readings' unit.
    pub rollover: [Option<Fixed>; 4],
    pub return_temp_limit: Option<Fixed>,
    /// Whether the `hot_water` channel adds to `main`.
    pub hot_water_meter: bool,
    pub steam: bool,
    /// Whether a rule judges the flow by its temperatures.
    pub flow_temps: bool,
    #[serde(default)]
    pub bounds: Bounds,
}

/// The contract's figures for proof, and the plausible limits of a contract that has no capacity.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub struct Bounds {
    pub capacity_kw: Option<Fixed>,
    pub capacity_m3_day: Option<Fixed>,
    /// From the declared loads or the annual consumption.
    pub implied_max_kw: Option<Fixed>,
    pub implied_max_m3_day: Option<Fixed>,
    /// As the contract states them, in the readings' unit.
    pub energy_step: Option<Fixed>,
    pub volume_step: Option<Fixed>,
    /// Whether `volume` is gas, and not the water that carries heat.
    pub gas: bool,
    /// Whether a rule reads the mean of whole days.
    pub judges_days: bool,
}

static NO_CONTRACT: Limits = Limits {
    reading_interval: QUARTER_HOUR,
    max_kw: None,
    max_m3_day: None,
    rollover: [None; 4],
    return_temp_limit: None,
    hot_water_meter: false,
    steam: false,
    flow_temps: false,
    bounds: Bounds {
        capacity_kw: None,
        capacity_m3_day: None,
        implied_max_kw: None,
        implied_max_m3_day: None,
        energy_step: None,
        volume_step: None,
        gas: false,
        judges_days: false,
    },
};

impl Default for Limits {
    fn default() -> Self {
        NO_CONTRACT.clone()
    }
}

impl Setup {
    #[inline]
    pub fn limits_at(&self, time: Time) -> &Limits {
        let in_force = self.limits.iter().rev().find(|(from, _)| *from <= time);
        in_force.or(self.limits.first()).map_or(&NO_CONTRACT, |(_, limits)| limits)
    }

    pub fn faults_of(&self, channel: &str) -> Vec<Interval> {
        self.faults.iter().filter(|(name, _)| name == channel).map(|(_, interval)| *interval).collect()
    }

    /// What the protocols say of a window. If they disagree, it is struck.
    pub(crate) fn protocol_for(&self, window: Interval) -> Option<ProtocolVerdict> {
        let first = self.protocols.partition_point(|protocol| protocol.time <= window.from);
        let settling = self.protocols[first..].iter().take_while(|protocol| protocol.settles(window));
        let verdicts = settling.map(|protocol| protocol.verdict);
        verdicts.max_by_key(|verdict| *verdict == ProtocolVerdict::Struck)
    }

    /// All that bears on the time before `end`.
    pub fn before(&self, end: Time) -> Self {
        let past = Interval::new(Time::MIN, end);
        let mut limits: Vec<_> = self.limits.iter().filter(|(from, _)| *from < end).cloned().collect();
        limits.dedup_by(|later, earlier| later.1 == earlier.1);
        let faults = self.faults.iter().filter_map(|(channel, fault)| Some((channel.clone(), fault.within(past)?)));
        let excused = self.excused.iter().filter_map(|interval| interval.within(past));
        let protocols = self.protocols.iter().filter(|protocol| protocol.time < end).copied();
        let scales = self
            .scales
            .iter()
            .filter_map(|scale| Some(Scale { interval: scale.interval.within(past)?, ..scale.clone() }));
        Self {
            calendar: self.calendar,
            limits,
            faults: faults.collect(),
            excused: excused.collect(),
            protocols: protocols.collect(),
            scales: scales.collect(),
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

impl Limits {
    /// The highest plausible power, from whatever the contract has.
    #[inline]
    pub fn highest_kw(&self) -> Option<Fixed> {
        self.max_kw.or(self.bounds.implied_max_kw)
    }

    /// A gap is a silence of three reading intervals.
    pub fn gap_after(&self) -> i64 {
        3 * self.reading_interval
    }
}
