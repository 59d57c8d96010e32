//! Gives readings their instants. One in the repeated autumn hour waits until the rows around it tell its offset.

use super::autumn_hour::{RepeatedHour, SinglePass, TimedRegister, Values};
use super::series::{NumberedReading, SeriesKey};
use crate::files::error::FileError;
use crate::files::options::IntervalStamp;
use crate::files::sink::{Listener, NextStage};
use crate::files::values::written_time::Moment;
use chrono::{LocalResult, NaiveDateTime, TimeDelta, TimeZone};
use chrono_tz::Tz;
use meterflow_model::{Input, Invalid, Reading, Time};
use std::collections::BTreeMap;

pub const DEFAULT_ZONE: Tz = chrono_tz::Europe::Prague;

pub struct LocalTimes<'a> {
    zone: Tz,
    /// Whether the zone is assumed, and the user has not heard so yet.
    must_note_zone: bool,
    listener: &'a dyn Listener,
    intervals: Option<IntervalStamp>,
    series: BTreeMap<SeriesKey, Series>,
}

/// What a moment can be. The two differ only in the repeated hour.
#[derive(Clone, Copy)]
pub struct Instants {
    pub earlier: Time,
    pub later: Time,
}

#[derive(Default)]
struct Series {
    /// Of its last row outside the repeated hour.
    previous: Option<TimedRegister>,
    waiting: Option<RepeatedHour>,
    /// What became of its last repeated hour that the file has only once.
    single_pass: Option<SinglePass>,
}

impl<'a> LocalTimes<'a> {
    pub fn new(zone: Option<Tz>, intervals: Option<IntervalStamp>, listener: &'a dyn Listener) -> Self {
        Self {
            zone: zone.unwrap_or(DEFAULT_ZONE),
            must_note_zone: zone.is_none(),
            listener,
            intervals,
            series: BTreeMap::new(),
        }
    }

    #[inline]
    pub fn instants(&mut self, moment: Moment) -> Result<Instants, String> {
        match moment {
            Moment::Instant(time) => Time::checked(time.0).map(|time| Instants { earlier: time, later: time }),
            Moment::Local(local) => self.instants_in_zone(local),
        }
    }

    pub fn is_in_skipped_hour(&mut self, moment: Moment) -> bool {
        matches!(moment, Moment::Local(local) if self.zone.from_local_datetime(&local) == LocalResult::None)
            && self.instants(moment).is_err()
    }

    fn instants_in_zone(&mut self, local: NaiveDateTime) -> Result<Instants, String> {
        let zone = self.zone;
        if self.must_note_zone {
            self.must_note_zone = false;
            self.listener.note(&format!("times with no offset are taken as {zone}; --zone names another zone"));
        }
        // An interval that ends just as the clock jumps may be stamped by the clock that it ran on.
        let by_clock_before = if self.intervals == Some(IntervalStamp::End) {
            let second = TimeDelta::seconds(1);
            zone.from_local_datetime(&(local - second)).map(|time| time + second)
        } else {
            LocalResult::None
        };
        let (earlier, later) = match (zone.from_local_datetime(&local), by_clock_before) {
            (LocalResult::Ambiguous(earlier, later), _) | (_, LocalResult::Ambiguous(earlier, later)) => {
                (earlier, later)
            }
            (LocalResult::Single(time), _) | (_, LocalResult::Single(time)) => (time, time),
            (LocalResult::None, LocalResult::None) => {
                return Err(format!(
                    "{local} does not exist in {zone}: the clock skipped that hour. \
                     For a logger that keeps winter time, give --zone Etc/GMT-1"
                ));
            }
        };
        Ok(Instants { earlier: Time::checked(earlier.timestamp_millis())?, later: Time(later.timestamp_millis()) })
    }

    /// Sets a reading's time, checks the reading, and passes it on now or later.
    #[inline(always)]
    pub fn push(
        &mut self,
        line: usize,
        moment: Moment,
        input: &mut Input<'_>,
        next: &mut NextStage<'_>,
    ) -> Result<(), FileError> {
        let Input::Reading(reading) = input else { return next(line, Ok(input)) };
        let instants = match self.instants(moment) {
            Ok(instants) => instants,
            Err(cause) => return next(line, Err(Invalid::field("time", cause))),
        };
        reading.sample.time = instants.earlier;
        if let Err(invalid) = reading.finish() {
            return next(line, Err(invalid));
        }
        if let Moment::Local(_) = moment {
            if instants.earlier != instants.later {
                return self.hold_back(line, reading, instants, next);
            }
            let series = self.series.entry(SeriesKey::of(reading)).or_default();
            let value = TimedRegister::of(reading);
            series.release(Some(&value), next)?;
            series.previous = Some(value);
        }
        next(line, Ok(input))
    }

    #[cold]
    fn hold_back(
        &mut self,
        line: usize,
        reading: &Reading<'_>,
        instants: Instants,
        next: &mut NextStage<'_>,
    ) -> Result<(), FileError> {
        let values = match self.intervals {
            Some(IntervalStamp::Start) => Values::PerInterval { is_stamped_at_end: false },
            Some(IntervalStamp::End) => Values::PerInterval { is_stamped_at_end: true },
            Some(IntervalStamp::None) | None => Values::Cumulative,
        };
        let series = self.series.entry(SeriesKey::of(reading)).or_default();
        // The rows that wait may be of another year's autumn.
        if series.waiting.as_ref().is_some_and(|hour| !hour.contains(instants.earlier)) {
            series.release(Some(&TimedRegister::of(reading)), next)?;
        }
        let row = NumberedReading { line, reading: reading.clone().into_owned() };
        match &mut series.waiting {
            Some(hour) => hour.push(row),
            None => series.waiting = Some(RepeatedHour::new(row, instants.later - instants.earlier, values)),
        }
        Ok(())
    }

    /// Passes on the readings that still wait.
    pub fn finish(self, next: &mut NextStage<'_>) -> Result<(), FileError> {
        let mut single_passes = Vec::new();
        for mut series in self.series.into_values() {
            series.release(None, next)?;
            single_passes.extend(series.single_pass);
        }
        if single_passes.contains(&SinglePass::Unfolded) {
            self.listener.note("the rows of the repeated autumn hour hold both its passes, and each pass gets half");
        }
        if single_passes.contains(&SinglePass::OtherIsMissing) {
            self.listener
                .note("the rows of the repeated autumn hour hold one of its passes, and the other is unmeasured");
        }
        Ok(())
    }
}

impl Series {
    /// Passes on the readings that wait, given the row that follows them in the file.
    fn release(&mut self, following: Option<&TimedRegister>, next: &mut NextStage<'_>) -> Result<(), FileError> {
        if let Some(hour) = self.waiting.take() {
            self.single_pass = hour.resolve(self.previous.as_ref(), following, next)?.or(self.single_pass);
        }
        Ok(())
    }
}
