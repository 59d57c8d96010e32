//! How often a table has a temperature. The whole table decides, since a lone row at midnight may be a day's mean or its first hour.

use super::by_day::ByDay;
use super::rows::Observation;
use crate::files::error::FileError;
use crate::files::values::written_time::Moment;
use chrono::{NaiveDateTime, NaiveTime, TimeDelta, Timelike};

#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Spacing {
    /// One row a day.
    #[default]
    Daily,
    /// The three Czech terms, and perhaps the mean at midnight.
    Terms,
    Finer,
}

/// What a row is, in a table that is not `Finer`.
#[derive(Clone, Copy, PartialEq)]
pub enum Term {
    DailyMean,
    At7,
    At14,
    At21,
    Other,
}

impl Term {
    /// ČHMÚ names a term by its own clock or in UTC, which is an hour behind.
    pub fn named(name: &str) -> Self {
        match name.split(':').next().unwrap_or(name).trim_start_matches('0') {
            mean if mean.eq_ignore_ascii_case("AVG") => Self::DailyMean,
            "6" | "7" => Self::At7,
            "13" | "14" => Self::At14,
            "20" | "21" => Self::At21,
            _ => Self::Other,
        }
    }

    pub fn at(moment: Moment) -> Self {
        let time = shown(moment).time();
        let hours_behind = u32::from(matches!(moment, Moment::Instant(_)));
        match (time.hour() + hours_behind, time.minute()) {
            _ if time == NaiveTime::MIN => Self::DailyMean,
            (7, 0) => Self::At7,
            (14, 0) => Self::At14,
            (21, 0) => Self::At21,
            _ => Self::Other,
        }
    }
}

/// The local time, or that in UTC.
pub fn shown(moment: Moment) -> NaiveDateTime {
    match moment {
        Moment::Local(local) => local,
        Moment::Instant(time) => time.utc().naive_utc(),
    }
}

#[derive(Default)]
pub struct SpacingSurvey {
    pub spacing: Spacing,
    first_moments: ByDay<Option<Moment>>,
    previous: Option<NaiveDateTime>,
}

impl SpacingSurvey {
    pub fn add(&mut self, observation: &Observation<'_>) -> Result<(), FileError> {
        let Observation { line, station, moment, term, .. } = *observation;
        if self.spacing == Spacing::Finer || term.is_some() {
            return Ok(());
        }
        let time = shown(moment);
        let step = self.previous.replace(time).map_or(TimeDelta::zero(), |previous| (time - previous).abs());
        let first = *self.first_moments.entry(line, station, time.date())?.get_or_insert(moment);
        // Local midnights with their offsets share a date in UTC when the clocks change.
        let is_another_day = (time - shown(first)).abs() >= TimeDelta::hours(23);
        if !step.is_zero() && step <= TimeDelta::hours(1) {
            self.spacing = Spacing::Finer;
        } else if first != moment && !is_another_day {
            let are_terms = Term::at(first) != Term::Other && Term::at(moment) != Term::Other;
            self.spacing = if are_terms { Spacing::Terms } else { Spacing::Finer };
        }
        Ok(())
    }
}
