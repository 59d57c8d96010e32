//! One month of one register.

use super::cause::Unmeasured;
use super::cited::CitedValue;
use super::curve::Curve;
use super::verdict::{Judgement, Verdict};
use crate::math::Millis;
use meterflow_model::{Exact, Interval, Time};
use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct RegisterUsage {
    /// GJ or m³.
    pub curve: Curve,
    /// In order of time, and apart.
    pub unmeasured: Vec<Unmeasured>,
    /// Measured spans that are longer than a gap.
    pub interpolated: Vec<Interval>,
    /// Measured spans that are too long to prove a day's mean.
    pub coarse: Vec<Interval>,
    /// The values around each day's edge and each unmeasured time, in order of time.
    pub marks: Vec<CitedValue>,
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

impl RegisterUsage {
    /// How much of an interval is unmeasured.
    pub fn unmeasured_millis(&self, interval: Interval) -> Millis {
        let first = self.unmeasured.partition_point(|unmeasured| unmeasured.interval.to <= interval.from);
        let parts = self.unmeasured[first..].iter().map_while(|unmeasured| unmeasured.interval.within(interval));
        parts.map(Interval::length).sum()
    }

    /// Whether short enough spans cover a day for its mean to be known. `judgement` says whether it is proven.
    pub fn is_evidence(&self, day: Interval) -> bool {
        self.unmeasured_millis(day) == 0 && !self.coarse.iter().any(|span| span.overlaps(day))
    }

    /// The verdict on the day at a position, which is `day`, if its mean is known.
    pub fn judgement(&self, position: usize, day: Interval) -> Option<Judgement> {
        match self.days.get(position) {
            Some(judged) => judged.clone(),
            // The days were not judged: no rule read them, or the summary is of format 1.
            None if self.is_evidence(day) => Some(Judgement { verdict: Verdict::Unrecorded, step: None }),
            None => None,
        }
    }

    /// The values on which the quantity of an interval of whole days rests: those at its ends, and those at the ends
    /// of the unmeasured times within it.
    pub fn cited_values(&self, interval: Interval) -> impl Iterator<Item = &CitedValue> {
        let unmeasured_ends = self.unmeasured.iter().flat_map(|time| [time.interval.from, time.interval.to]);
        let inner_ends = unmeasured_ends.filter(move |time| interval.contains(*time));
        [interval.from, interval.to].into_iter().chain(inner_ends).flat_map(|time| self.values_deciding(time))
    }

    /// The values that were read at just that time, or else those at both ends of the measured span around it.
    fn values_deciding(&self, time: Time) -> &[CitedValue] {
        let first = self.marks.partition_point(|cited| cited.time < time);
        let count = self.marks[first..].partition_point(|cited| cited.time == time);
        let is_inside_a_span = count == 0 && self.unmeasured_millis(Interval::new(time - 1, time + 1)) == 0;
        if is_inside_a_span {
            &self.marks[first.saturating_sub(1)..self.marks.len().min(first + 1)]
        } else {
            &self.marks[first..first + count]
        }
    }
}
