//! Keeps each channel's landmarks, and the runs between them, so that a month can be metered without reading years.
//! `meterflow_metering::context` says what they are.

use crate::point::Channel;
use crate::series;
use crate::store::{State, StoreError};
use meterflow_metering::context::LEAST_REACH;
use meterflow_metering::{Series, Setup, runs_of};
use meterflow_model::{Fixed, Interval, Time};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

/// Runs that are shorter than a neighbourhood may be without number. They matter only where a month's readings could
/// begin within one, which is so long before the month.
const BEFORE_A_MONTH: i64 = 3 * LEAST_REACH;

/// By channel.
pub(crate) type Surveys = BTreeMap<String, Survey>;

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Survey {
    /// In order of time.
    landmarks: Vec<Time>,
    runs: Vec<KnownRun>,
    /// Readings before this may be dropped. No run is under way at it.
    kept_from: Option<Time>,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
struct KnownRun {
    interval: Interval,
    is_closed: bool,
    /// The end of the run before it. Readings that began within that one would take its way back for a way off.
    sound_since: Option<Time>,
}

/// Where a channel's readings are.
#[derive(Clone, Copy)]
pub(crate) struct Source<'a> {
    pub state: &'a State,
    pub point: &'a str,
    pub channel: &'a Channel,
}

impl Source<'_> {
    fn load(&self, interval: Interval) -> Result<(Series, Interval), StoreError> {
        series::load(self.state, self.point, self.channel, interval)
    }
}

impl Survey {
    pub fn set_landmarks(&mut self, month: Interval, landmarks: &[Time]) {
        let first = self.landmarks.partition_point(|time| *time < month.from);
        let end = self.landmarks.partition_point(|time| *time < month.to);
        self.landmarks.splice(first..end, landmarks.iter().copied());
    }

    pub fn has_landmark_near(&self, time: Interval) -> bool {
        let near = Interval::new(time.from - LEAST_REACH, time.to + LEAST_REACH);
        self.landmarks.iter().any(|landmark| near.contains(*landmark))
    }

    pub fn has_landmarks_of(&self, other: &Self) -> bool {
        self.landmarks == other.landmarks
    }

    pub fn find_runs(&mut self, source: Source<'_>, setup: &Setup) -> Result<(), StoreError> {
        let centres: Vec<Time> = self.kept_from.into_iter().chain(self.landmarks.iter().copied()).collect();
        let mut outline = Series::default();
        for near in centres.chunk_by(|one, next| *next - *one <= LEAST_REACH) {
            series::append(&mut outline, &source.load(Interval::new(near[0], near[near.len() - 1] + 1))?.0);
        }
        outline.rows.retain(|row| Some(row.time) >= self.kept_from);

        let found = runs_of(source.channel.name(), &outline, setup);
        let mut ends: Vec<Time> = found.iter().map(|run| run.interval.to).collect();
        ends.sort_unstable();
        let next_month = |time: Time| setup.calendar.start((setup.calendar.date(time).month() + 1).first_day());
        self.runs.clear();
        for run in found {
            let Interval { from, to } = run.interval;
            if !run.is_closed || to - from >= LEAST_REACH || next_month(from) - to <= BEFORE_A_MONTH {
                let sound_since = ends[..ends.partition_point(|end| *end <= from)].last().copied();
                self.runs.push(KnownRun { interval: run.interval, is_closed: run.is_closed, sound_since });
            }
        }
        Ok(())
    }

    /// The runs that some readings hold only a part of.
    fn crossing(&self, readings: Interval) -> impl Iterator<Item = &KnownRun> {
        self.runs.iter().filter(move |run| {
            let needs_end = run.is_closed && run.interval.to >= readings.to;
            run.interval.overlaps(readings) && (run.interval.from < readings.from || needs_end)
        })
    }

    pub fn is_crossed(&self, readings: Interval) -> bool {
        self.crossing(readings).next().is_some()
    }

    /// Adds the readings around the far ends of the runs that cross `series`, which reaches over `own`. Returns how
    /// far it reaches then.
    pub fn add_ends(&self, source: Source<'_>, series: &mut Series, own: Interval) -> Result<Interval, StoreError> {
        let crossing: Vec<&KnownRun> = self.crossing(own).collect();
        let starts = crossing.iter().map(|run| run.interval.from).filter(|from| *from < own.from);
        let ends = crossing.iter().filter(|run| run.is_closed).map(|run| run.interval.to).filter(|to| *to >= own.to);
        let mut centres: Vec<Time> = starts.chain(ends).collect();
        centres.sort_unstable();
        let mut around = Series::default();
        let mut reach = own;
        for centre in centres {
            let (readings, their_reach) = source.load(Interval::instant(centre))?;
            series::append(&mut around, &readings);
            reach = reach.hull(their_reach);
        }
        let first = crossing.first().filter(|run| run.interval.from < own.from);
        let sound_since = first.and_then(|run| run.sound_since).max(self.kept_from);
        around.rows.retain(|row| Some(row.time) >= sound_since);
        series::surround(series, &around);
        Ok(reach)
    }

    pub fn has_runs(&self) -> bool {
        !self.runs.is_empty()
    }

    pub fn has_runs_of(&self, other: &Self) -> bool {
        self.runs == other.runs
    }

    /// The runs that have come or gone since `earlier`, or have one of their ends in the `changed` time.
    pub fn moved_since(&self, earlier: &Self, changed: Option<Interval>) -> Vec<Interval> {
        let has_changed_end = |run: &KnownRun| {
            changed.is_some_and(|changed| changed.contains(run.interval.from) || changed.contains(run.interval.to))
        };
        let come = self.runs.iter().filter(|run| !earlier.runs.contains(run) || has_changed_end(run));
        let gone = earlier.runs.iter().filter(|run| !self.runs.contains(run));
        come.chain(gone).map(|run| run.interval).collect()
    }

    /// Whether a `register_scale`, or the way back, may yet give a time its quantities.
    pub fn is_undecided(&self, time: Interval) -> bool {
        self.runs.iter().any(|run| run.interval.to == Time::MAX && run.interval.overlaps(time))
    }

    /// Forgets what lies before the readings that are `needed`, and returns the time from which they must be kept:
    /// that is earlier if a run reaches into them.
    pub fn forget_before(&mut self, source: Source<'_>, needed: Time) -> Result<Time, StoreError> {
        let mut from = needed;
        while let Some(run) = self.runs.iter().find(|run| run.interval.from < from && from < run.interval.to) {
            let before_it = source.load(Interval::instant(run.interval.from))?.1.from;
            from = run.sound_since.map_or(before_it, |sound_since| sound_since.max(before_it));
        }
        self.kept_from = self.kept_from.max(Some(from.max(source.channel.oldest)));
        self.landmarks.retain(|landmark| Some(*landmark) > self.kept_from);
        self.runs.retain(|run| run.interval.to > from);
        for run in &mut self.runs {
            run.sound_since = run.sound_since.filter(|end| *end > from);
        }
        Ok(from)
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
        add(scale.interval.from.0.into());
        add(scale.interval.to.0.into());
        add(scale.factor.0);
    }
    hash.max(1)
}
