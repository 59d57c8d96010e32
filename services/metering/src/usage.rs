//! The summary of a month, day by day. It holds all that any rule needs, so it can outlive the readings.

use crate::{Curve, Flag, Judgement, Row, Unmeasured, Verdict};
use meterflow_model::events::CitedReading;
use meterflow_model::{Days, EnergyUnit, Exact, Field, Fixed, Interval, Month, Time};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::ops::Range;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct MonthUsage {
    pub month: Month,
    /// The start of each day, and the end of the last.
    pub edges: Vec<Time>,
    pub channels: BTreeMap<String, ChannelUsage>,
    /// Each day's highest chargeable quarter-hour of `main` and `hot_water` together. Empty with one meter.
    pub joint_quarters: Vec<Option<Vec<Peak>>>,
    /// Each day's highest clock hour, with a part for each billing channel. Empty unless the medium is steam.
    pub hours: Vec<Option<Vec<Peak>>>,
    /// Each day's GJ on channel `check` in the time that `main` left unmeasured, if it covers all of that time.
    pub checked: Vec<Option<Exact>>,
    /// For each day of `joint_quarters` and `hours`, the highest window above that one which is in doubt.
    #[serde(default)]
    pub joint_quarters_in_doubt: Vec<Option<Vec<Peak>>>,
    #[serde(default)]
    pub hours_in_doubt: Vec<Option<Vec<Peak>>>,
    /// The times of protocols that settle nothing, as no window is measured there.
    #[serde(default)]
    pub idle_protocols: Vec<Time>,
    /// False for a summary of format 1, which asked for no proof.
    #[serde(default)]
    pub is_examined: bool,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct ChannelUsage {
    pub meters: Vec<String>,
    /// By `Field`; `None` for a register that had never been read by the month's end.
    pub registers: [Option<Register>; 4],
    /// Each day's highest quarter-hour that is evidence.
    pub quarters: Vec<Option<Peak>>,
    /// The same without excused time, where any is excused.
    pub unexcused_quarters: Option<Vec<Option<Peak>>>,
    /// Each day's highest `peak_kw`.
    pub instants: Vec<Option<Mark>>,
    /// GJ of short spans that ended with the return too warm.
    pub too_warm: Option<Curve>,
    /// The return temperature weighted by `return_volume`: Σ °C × m³, and Σ m³.
    pub condensate_temp: Option<[Curve; 2]>,
    /// Both temperatures weighted by `volume`: Σ supply °C × m³, Σ return °C × m³, and Σ m³.
    pub flow_temps: Option<[Curve; 3]>,
    pub tallies: Vec<Tally>,
    pub flags: Vec<Flag>,
    /// Each day's highest quarter-hour that is in doubt, not excused, and above the chargeable one.
    #[serde(default)]
    pub quarters_in_doubt: Vec<Option<Peak>>,
    /// See [`crate::context`]. In order of time.
    #[serde(skip)]
    pub landmarks: Vec<Time>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Register {
    /// GJ or m³.
    pub curve: Curve,
    /// In order of time, and apart.
    pub unmeasured: Vec<Unmeasured>,
    /// Measured spans that are longer than a gap.
    pub interpolated: Vec<Interval>,
    /// Measured spans that are too long to prove a day's mean.
    pub coarse: Vec<Interval>,
    /// The readings around each day's edge and each unmeasured time.
    pub marks: Vec<Mark>,
    /// The smallest change that the register's digits can show, in GJ or m³.
    pub step: Exact,
    /// The verdict on each day that short enough spans cover. Empty unless a rule reads whole days.
    #[serde(default)]
    pub days: Vec<Option<Judgement>>,
    /// For a volume whose temperature is read.
    #[serde(default)]
    pub mass: Option<Mass>,
}

/// A volume register in tonnes, each span at the density of its own temperature.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Mass {
    pub tonnes: Curve,
    /// The m³ that had no temperature, if there are any.
    pub unweighed: Option<Curve>,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub struct Tally {
    pub readings: u32,
    pub ignored: u32,
    /// Silences of more than three reading intervals that ended on the day.
    pub gaps: u32,
}

/// The energy of a window.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Peak {
    pub interval: Interval,
    /// Without the step that the judgement takes off.
    pub gigajoules: Exact,
    pub marks: [Mark; 2],
    #[serde(default)]
    pub judgement: Judgement,
}

impl Peak {
    pub fn kilowatts(&self) -> Exact {
        self.as_kilowatts(&self.gigajoules)
    }

    /// The mean power of so many GJ over this window.
    pub fn as_kilowatts(&self, gigajoules: &Exact) -> Exact {
        gigajoules * &Exact::ratio(1_000_000_000, self.interval.length())
    }

    pub fn is_registered(&self) -> bool {
        self.marks[0].field == Field::QuarterMax
    }
}

/// One value of one reading, as the meter gave it.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Mark {
    pub time: Time,
    pub field: Field,
    pub value: Fixed,
    pub unit: Option<EnergyUnit>,
    pub meter: u32,
}

impl Mark {
    pub(crate) fn of(row: &Row, field: Field) -> Self {
        Self {
            time: row.time,
            field,
            value: row.get(field).unwrap_or_default(),
            unit: row.energy_unit,
            meter: row.meter,
        }
    }
}

impl MonthUsage {
    /// The positions of those of `days` that lie in this month.
    pub fn positions(&self, days: Days) -> Range<usize> {
        let month = self.month.days();
        days.within(month).map_or(0..0, |days| (days.from - month.from) as usize..(days.to - month.from) as usize)
    }

    pub fn interval(&self, positions: Range<usize>) -> Interval {
        let edge = |at: usize| self.edges.get(at).copied().unwrap_or_default();
        Interval::new(edge(positions.start), edge(positions.end))
    }

    pub fn register(&self, channel: &str, field: Field) -> Option<&Register> {
        self.channels.get(channel)?.register(field)
    }
}

impl ChannelUsage {
    pub fn register(&self, field: Field) -> Option<&Register> {
        self.registers.get(field as usize)?.as_ref()
    }

    /// The register that tells whether the channel is measured: energy, or volume where there is none.
    pub fn leading_register(&self) -> Option<&Register> {
        self.registers.iter().flatten().next()
    }

    pub fn chargeable_quarters(&self) -> &[Option<Peak>] {
        self.unexcused_quarters.as_ref().unwrap_or(&self.quarters)
    }

    pub fn cite(&self, channel: &str, mark: &Mark) -> CitedReading {
        let unit = match (mark.field, mark.unit) {
            (Field::Energy, Some(unit)) => unit.name(),
            (field, _) if field.is_register() => "m³",
            _ => "kW",
        };
        let meter = self.meters.get(mark.meter as usize).filter(|serial| !serial.is_empty()).cloned();
        CitedReading {
            channel: channel.into(),
            field: mark.field.name().into(),
            time: mark.time,
            meter,
            value: mark.value,
            unit: unit.into(),
        }
    }
}

impl Register {
    pub fn unmeasured_millis(&self, interval: Interval) -> i64 {
        let first = self.unmeasured.partition_point(|unmeasured| unmeasured.interval.to <= interval.from);
        self.unmeasured[first..]
            .iter()
            .map_while(|unmeasured| unmeasured.interval.within(interval))
            .map(Interval::length)
            .sum()
    }

    /// Whether short enough spans cover a day for its mean to be known. `judgement` says whether it is proven.
    pub fn is_evidence(&self, day: Interval) -> bool {
        self.unmeasured_millis(day) == 0 && !self.coarse.iter().any(|span| span.overlaps(day))
    }

    /// The verdict on the day at a position, which is `day`, if its mean is known.
    pub fn judgement(&self, position: usize, day: Interval) -> Option<Judgement> {
        match self.days.get(position) {
            Some(judged) => judged.clone(),
            None => self.is_evidence(day).then_some(Judgement { verdict: Verdict::Unrecorded, step: None }),
        }
    }

    /// The readings on which the quantity of an interval of whole days rests.
    pub fn marks_for(&self, interval: Interval) -> impl Iterator<Item = &Mark> {
        let ends = self.unmeasured.iter().flat_map(|unmeasured| [unmeasured.interval.from, unmeasured.interval.to]);
        let inner = ends.filter(move |time| interval.contains(*time));
        [interval.from, interval.to].into_iter().chain(inner).flat_map(|time| {
            let (earlier, later) = self.marks.split_at(self.marks.partition_point(|mark| mark.time < time));
            let at_that_time = &later[..later.partition_point(|mark| mark.time == time)];
            let is_inside_a_span =
                at_that_time.is_empty() && self.unmeasured_millis(Interval::new(time - 1, time + 1)) == 0;
            let on_both_sides = earlier.last().into_iter().chain(later.first());
            at_that_time.iter().chain(on_both_sides.filter(move |_| is_inside_a_span))
        })
    }
}
