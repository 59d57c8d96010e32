//! Keeps each channel's landmarks, and the runs between them, so that a month can be metered without reading years.
//! `meterflow_metering::context` says what they are.

use crate::point::Channel;
use crate::series;
use crate::store::{State, StoreError};
use meterflow_metering::context::LEAST_REACH;
use meterflow_metering::{Run, Series, Setup, runs_of};
use meterflow_model::{Fixed, Interval, Time};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

/// By channel.
pub(crate) type Surveys = BTreeMap<String, Survey>;

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Survey {
    /// In order of time.
    landmarks: Vec<Time>,
    /// Those that reach beyond a neighbourhood, or have not ended.
    long_runs: Vec<Run>,
    /// Where the others lie. They may be without number, so those within a day of each other are joined.
    short_runs: Vec<Interval>,
    /// Readings before this may be dropped, and with them the start of a run.
    kept_from: Option<Time>,
}

impl Survey {
    pub fn set_landmarks(&mut self, month: Interval, landmarks: &[Time]) {
        let first = self.landmarks.partition_point(|time| *time < month.from);
        let end = self.landmarks.partition_point(|time| *time < month.to);
        self.landmarks.splice(first..end, landmarks.iter().copied());
    }

    pub fn has_landmark_in(&self, time: Interval) -> bool {
        self.landmarks.iter().any(|landmark| time.contains(*landmark))
    }

    /// The readings around all landmarks.
    pub fn outline(&self, state: &State, point: &str, channel: &Channel) -> Result<Series, StoreError> {
        let mut outline = Series::default();
        for near in self.landmarks.chunk_by(|one, next| *next - *one <= 2 * LEAST_REACH) {
            let (around, _) = series::load(state, point, channel, Interval::new(near[0], near[near.len() - 1] + 1))?;
            series::append(&mut outline, &around);
        }
        outline.rows.retain(|row| Some(row.time) >= self.kept_from);
        Ok(outline)
    }

    pub fn find_runs(&mut self, channel: &str, outline: &Series, setup: &Setup) {
        self.long_runs.clear();
        self.short_runs.clear();
        for run in runs_of(channel, outline, setup) {
            match self.short_runs.last_mut() {
                _ if !run.is_closed || run.interval.length() >= LEAST_REACH => self.long_runs.push(run),
                Some(last) if run.interval.from - last.to <= LEAST_REACH => *last = last.hull(run.interval),
                _ => self.short_runs.push(run.interval),
            }
        }
    }

    fn runs(&self) -> impl Iterator<Item = Interval> {
        self.long_runs.iter().map(|run| run.interval).chain(self.short_runs.iter().copied())
    }

    pub fn has_runs(&self) -> bool {
        self.runs().next().is_some()
    }

    pub fn has_run_in(&self, time: Interval) -> bool {
        self.runs().any(|run| run.overlaps(time))
    }

    /// The long runs that have come or gone since `earlier`, or have a `changed` reading at one of their ends.
    pub fn moved_since(&self, earlier: &Self, changed: Option<Interval>) -> Vec<Interval> {
        let has_changed_end = |run: &Run| {
            changed.is_some_and(|changed| changed.contains(run.interval.from) || changed.contains(run.interval.to))
        };
        let come = self.long_runs.iter().filter(|run| !earlier.long_runs.contains(run) || has_changed_end(run));
        let gone = earlier.long_runs.iter().filter(|run| !self.long_runs.contains(run));
        come.chain(gone).map(|run| run.interval).collect()
    }

    /// The time up to which a month's quantities may still depend on readings to come, or on a `register_scale`.
    pub fn undecided_until(&self, month: Interval) -> Option<Time> {
        self.long_runs.iter().filter(|run| run.interval.overlaps(month)).map(|run| run.interval.to).max()
    }

    /// Forgets what lies before the readings that are `needed`, and returns the time from which they must be kept:
    /// that is earlier if a run reaches into them.
    pub fn forget_before(&mut self, needed: Time) -> Time {
        let mut from = needed;
        while let Some(run) = self.runs().find(|run| run.from < from && from < run.to) {
            from = run.from;
        }
        let last_end = self.runs().map(|run| run.to).filter(|end| *end <= from).max();
        self.kept_from = self.kept_from.max(last_end);
        self.landmarks.retain(|landmark| *landmark > from);
        self.long_runs.retain(|run| run.interval.to > from);
        self.short_runs.retain(|run| run.to > from);
        from
    }
}

/// Of all in a setup that can move a landmark or a run. It is never zero.
pub(crate) fn fingerprint(setup: &Setup) -> u32 {
    // FNV-1a, as the value is stored and must not change with the compiler.
    let mut hash: u32 = 0x811c_9dc5;
    let mut add = |number: i128| {
        for byte in number.to_le_bytes() {
            hash = (hash ^ u32::from(byte)).wrapping_mul(0x0100_0193);
        }
    };
    for (from, limits) in &setup.limits {
        let bounds = &limits.bounds;
        let of_power = [limits.highest_kw(), bounds.capacity_kw, bounds.energy_step];
        let of_gas = [limits.max_m3_day.or(bounds.implied_max_m3_day), bounds.capacity_m3_day, bounds.volume_step];
        add(from.0.into());
        of_power
            .into_iter()
            .chain(of_gas)
            .chain(limits.rollover)
            .for_each(|figure| add(figure.unwrap_or(Fixed::ZERO).0));
    }
    for scale in &setup.scales {
        [scale.interval.from.0.into(), scale.interval.to.0.into(), scale.factor.0].into_iter().for_each(&mut add);
    }
    hash.max(1)
}
