//! Days whose mean is given, or comes from the three Czech terms: (T7 + T14 + 2 × T21) / 4.

use super::by_day::ByDay;
use super::clock::Clock;
use super::facts::DayMean;
use super::rows::Observation;
use super::spacing::{Term, shown};
use crate::files::error::{FileError, RowError};
use crate::files::values::written_time::Moment;
use chrono::{Datelike, NaiveDate, NaiveTime, TimeDelta};
use meterflow_model::Fixed;

/// A local midnight with its offset is up to so long before midnight in UTC.
const MOST_HOURS_AHEAD_OF_UTC: i64 = 3;

#[derive(Default)]
struct Day {
    /// Of its last row.
    line: usize,
    heating: Option<bool>,
    mean: Option<Fixed>,
    at_7: Option<Fixed>,
    at_14: Option<Fixed>,
    at_21: Option<Fixed>,
}

pub struct DailyMeans<'a> {
    clock: &'a Clock,
    /// Whether a row is its day's mean, whatever its time of day.
    has_only_means: bool,
    days: ByDay<Day>,
}

impl<'a> DailyMeans<'a> {
    pub fn new(clock: &'a Clock, has_only_means: bool) -> Self {
        Self { clock, has_only_means, days: ByDay::default() }
    }

    pub fn add(&mut self, observation: &Observation<'_>) -> Result<(), RowError> {
        let Observation { line, station, moment, temperature, heating, .. } = *observation;
        let (date, term) = self.date_and_term(moment, observation.term);
        let date = date.pred_opt().filter(|_| observation.ends_its_day && term == Term::DailyMean).unwrap_or(date);
        let day = self.days.entry(line, station, date)?;
        day.line = line;
        day.heating = heating.or(day.heating);
        let known = match term {
            Term::DailyMean => &mut day.mean,
            Term::At7 => &mut day.at_7,
            Term::At14 => &mut day.at_14,
            Term::At21 => &mut day.at_21,
            Term::Other => return Ok(()),
        };
        if known.zip(temperature).is_some_and(|(known, new)| known != new) {
            let cause = format!(
                "{date} has more than one mean temperature; a day needs one row, which --where HEADER=VALUE can pick"
            );
            return Err(FileError::at_line(line, cause).into());
        }
        *known = temperature.or(*known);
        Ok(())
    }

    fn date_and_term(&self, moment: Moment, named_term: Option<&str>) -> (NaiveDate, Term) {
        let date = shown(moment).date();
        if let Some(name) = named_term {
            return (date, Term::named(name));
        }
        let Moment::Instant(time) = moment else {
            return (date, if self.has_only_means { Term::DailyMean } else { Term::at(moment) });
        };
        let local = time.utc().with_timezone(&self.clock.days);
        if local.time() == NaiveTime::MIN {
            (local.date_naive(), Term::DailyMean)
        } else if self.has_only_means {
            ((shown(moment) + TimeDelta::hours(MOST_HOURS_AHEAD_OF_UTC)).date(), Term::DailyMean)
        } else {
            (date, Term::at(moment))
        }
    }

    /// Whether there are several dates, and all are the first of a month, or all the last.
    pub fn are_months(&self) -> bool {
        let dates = || self.days.iter().map(|(_, date, _)| date);
        let has_several = dates().min() != dates().max();
        let is_first = |date: NaiveDate| date.day() == 1;
        has_several && (dates().all(is_first) || dates().all(|date| date.succ_opt().is_some_and(is_first)))
    }

    pub fn means(&self) -> impl Iterator<Item = DayMean<'_>> {
        self.days.iter().map(|(station, date, day)| DayMean {
            line: day.line,
            station,
            date,
            mean: day.mean.or_else(|| Some(Fixed((day.at_7?.0 + day.at_14?.0 + 2 * day.at_21?.0) / 4))),
            heating: day.heating,
        })
    }
}
