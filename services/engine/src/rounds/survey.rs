//! A channel's landmarks and the runs between them, kept so that a month can be metered without reading years.
//!
//! A *run* is a time in which a register is stalled, misread or on another scale. It shows only at its two ends, and a
//! *landmark* is a reading at which one could start or end. `meterflow_metering` finds both.

use crate::fleet::Channel;
use crate::storage::{Loaded, Readings, StoreError, series};
use meterflow_metering::neighbourhood::LEAST_REACH;
use meterflow_metering::{Series, Setup, runs_of};
use meterflow_model::{Calendar, Fixed, Interval, Time};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::num::NonZeroU32;

/// The readings that a month is metered with can begin so long before it.
const BEFORE_A_MONTH_MS: i64 = 3 * LEAST_REACH;

/// A point's surveys, by the name of the channel. They are stored as JSON, under the names of the fields.
pub(super) type Surveys = BTreeMap<String, Survey>;

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct Survey {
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
    /// The end of the run before it. Earlier readings are left out when this run is judged: if they began within that
    /// other run, the register's return to its track would look like a departure from it.
    sound_since: Option<Time>,
}

impl Survey {
    // Landmarks.

    /// Replaces those of one month.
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

    // Runs.

    pub fn find_runs(&mut self, channel: &Channel, readings: Readings<'_>, setup: &Setup) -> Result<(), StoreError> {
        let found = runs_of(channel.name(), &self.outline(readings)?, setup);
        let mut ends: Vec<Time> = found.iter().map(|run| run.interval.to).collect();
        ends.sort_unstable();

        self.runs.clear();
        for run in found {
            let earlier_ends = &ends[..ends.partition_point(|end| *end <= run.interval.from)];
            let sound_since = earlier_ends.last().copied();
            let run = KnownRun { interval: run.interval, is_closed: run.is_closed, sound_since };
            if run.is_worth_keeping(setup.calendar) {
                self.runs.push(run);
            }
        }
        Ok(())
    }

    /// The readings around each landmark, joined into one short series in which the runs show.
    fn outline(&self, readings: Readings<'_>) -> Result<Series, StoreError> {
        let centres: Vec<Time> = self.kept_from.iter().chain(&self.landmarks).copied().collect();
        let mut outline = Series::default();
        for cluster in centres.chunk_by(|one, next| *next - *one <= LEAST_REACH) {
            let time = Interval::new(cluster[0], cluster[cluster.len() - 1] + 1);
            series::append(&mut outline, &readings.load(time)?.series);
        }
        drop_rows_before(&mut outline, self.kept_from);
        Ok(outline)
    }

    pub fn has_runs(&self) -> bool {
        !self.runs.is_empty()
    }

    pub fn has_runs_of(&self, other: &Self) -> bool {
        self.runs == other.runs
    }

    /// The runs that have come or gone since `earlier`, and those with a changed reading at one of their ends.
    pub fn runs_moved_since(&self, earlier: &Self, has_changed_end: impl Fn(Interval) -> bool) -> Vec<Interval> {
        let come = self.runs.iter().filter(|run| !earlier.runs.contains(run) || has_changed_end(run.interval));
        let gone = earlier.runs.iter().filter(|run| !self.runs.contains(run));
        come.chain(gone).map(|run| run.interval).collect()
    }

    /// Whether a time lies in a run that has not ended. The register's return to its track, or a `register_scale`,
    /// may yet give that time its quantities.
    pub fn is_undecided(&self, time: Interval) -> bool {
        self.runs.iter().any(|run| run.interval.to == Time::MAX && run.interval.overlaps(time))
    }

    // Metering a month that a run crosses.

    /// Whether the readings of a time hold only a part of some run.
    pub fn has_run_across(&self, time: Interval) -> bool {
        self.runs.iter().any(|run| run.crosses(time))
    }

    /// Adds the readings around the far ends of the runs that cross the loaded ones.
    pub fn add_far_ends(&self, loaded: &mut Loaded, readings: Readings<'_>) -> Result<(), StoreError> {
        let own = loaded.reach;
        let crossing: Vec<&KnownRun> = self.runs.iter().filter(|run| run.crosses(own)).collect();
        let mut far_ends = Vec::new();
        for run in &crossing {
            if run.starts_before(own) {
                far_ends.push(run.interval.from);
            }
            if run.ends_after(own) {
                far_ends.push(run.interval.to);
            }
        }
        far_ends.sort_unstable();

        let mut far_readings = Series::default();
        for end in far_ends {
            let around_end = readings.load(Interval::instant(end))?;
            series::append(&mut far_readings, &around_end.series);
            loaded.reach = loaded.reach.hull(around_end.reach);
        }
        drop_rows_before(&mut far_readings, self.kept_from);
        if let Some(first) = crossing.first()
            && first.starts_before(own)
        {
            drop_rows_before(&mut far_readings, first.sound_since);
        }
        series::surround(&mut loaded.series, &far_readings);
        Ok(())
    }

    // Dropping old readings.

    /// Forgets what lies before the readings that are needed, and returns the time from which they must be kept. That
    /// is earlier than `needed_from` if a run reaches into them.
    pub fn forget_before(
        &mut self,
        needed_from: Time,
        channel: &Channel,
        readings: Readings<'_>,
    ) -> Result<Time, StoreError> {
        let mut from = needed_from;
        while let Some(run) = self.runs.iter().find(|run| run.interval.from < from && from < run.interval.to) {
            from = readings.load(Interval::instant(run.interval.from))?.reach.from;
            if let Some(sound_since) = run.sound_since {
                from = from.max(sound_since);
            }
        }

        let mut kept_from = from.max(channel.oldest());
        if let Some(known) = self.kept_from {
            kept_from = kept_from.max(known);
        }
        self.kept_from = Some(kept_from);
        self.landmarks.retain(|landmark| *landmark > kept_from);
        self.runs.retain(|run| run.interval.to > from);
        for run in &mut self.runs {
            run.sound_since = run.sound_since.filter(|end| *end > from);
        }
        Ok(from)
    }
}

impl KnownRun {
    fn crosses(&self, time: Interval) -> bool {
        self.interval.overlaps(time) && (self.starts_before(time) || self.ends_after(time))
    }

    fn starts_before(&self, time: Interval) -> bool {
        self.interval.from < time.from
    }

    fn ends_after(&self, time: Interval) -> bool {
        self.is_closed && self.interval.to >= time.to
    }

    /// There may be any number of short runs, and a month that has both ends of one needs no record of it. So a short
    /// one is kept only if the next month's readings could begin within it.
    fn is_worth_keeping(&self, calendar: Calendar) -> bool {
        let Interval { from, to } = self.interval;
        let is_short = self.is_closed && to - from < LEAST_REACH;
        if !is_short {
            return true;
        }
        let next_month = calendar.date(from).month() + 1;
        calendar.start(next_month.first_day()) - to <= BEFORE_A_MONTH_MS
    }
}

fn drop_rows_before(series: &mut Series, time: Option<Time>) {
    if let Some(time) = time {
        series.rows.retain(|row| row.time >= time);
    }
}

/// Of all in a setup that can move a landmark or a run.
pub(super) fn setup_fingerprint(setup: &Setup) -> NonZeroU32 {
    let mut hash = Fnv1a::default();
    for (from, limits) in &setup.limits {
        let bounds = &limits.bounds;
        let of_power = [limits.highest_kw(), bounds.capacity_kw, bounds.energy_step];
        let of_gas = [limits.max_m3_day.or(bounds.implied_max_m3_day), bounds.capacity_m3_day, bounds.volume_step];
        hash.add(from.0.into());
        for figure in of_power.into_iter().chain(of_gas).chain(limits.rollover) {
            hash.add(figure.unwrap_or(Fixed::ZERO).0);
        }
    }
    for scale in &setup.scales {
        hash.add(scale.interval.from.0.into());
        hash.add(scale.interval.to.0.into());
        hash.add(scale.factor.0);
    }
    // Zero is stored for a point that has never been surveyed.
    NonZeroU32::new(hash.0).unwrap_or(NonZeroU32::MIN)
}

/// The fingerprint is stored, and the standard library's hash may change with the compiler.
struct Fnv1a(u32);

impl Fnv1a {
    const OFFSET_BASIS: u32 = 0x811c_9dc5;
    const PRIME: u32 = 0x0100_0193;

    fn add(&mut self, number: i128) {
        for byte in number.to_le_bytes() {
            self.0 = (self.0 ^ u32::from(byte)).wrapping_mul(Self::PRIME);
        }
    }
}

impl Default for Fnv1a {
    fn default() -> Self {
        Self(Self::OFFSET_BASIS)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_stored_names_stay() {
        let stored = concat!(
            r#"{"main":{"landmarks":["2017-01-02T00:00:00Z"],"#,
            r#""runs":[{"interval":[1,2],"is_closed":true,"sound_since":null}],"kept_from":"2017-01-01T00:00:00Z"}}"#
        );
        let surveys: Surveys = serde_json::from_str(stored).unwrap();
        assert_eq!(serde_json::to_string(&surveys).unwrap(), stored);
    }
}
