//! A row's moment, where its date is a gas day or its hour is a number.
//!
//! A gas day starts at 06:00. Hours that are numbered from 1 to 24 are named by their ends. They are either those of
//! the clock, or counted from the day's start, which differs on the two days when the clock changes.

use crate::files::error::RowError;
use crate::files::grid::row::Row;
use crate::files::options::IntervalStamp;
use crate::files::table::layout::Table;
use crate::files::table::notation::Notation;
use crate::files::table::qualifiers::names_a_gas_day;
use crate::files::table::role::Role;
use crate::files::table::survey::times::{HourNumbers, TimeSurvey, is_bare_date, shown};
use crate::files::values::written_time::Moment;
use chrono::{NaiveDate, NaiveDateTime, NaiveTime, TimeDelta, TimeZone};
use chrono_tz::Tz;
use meterflow_model::time::{DAY, HOUR, MINUTE};
use meterflow_model::{Invalid, Time};
use std::ops::RangeInclusive;

const GAS_DAY_START: TimeDelta = TimeDelta::hours(6);
/// A whole day has so many, give or take a change of the clock.
const LEAST_QUARTER_HOURS: u32 = 92;
const HALF_HOURS: RangeInclusive<u32> = 46..=50;

pub struct RowClock {
    days: Days,
    hours: Hours,
    midnights: Midnights,
    zone: Tz,
    is_stamped_at_start: bool,
    is_stamped_at_end: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Days {
    Calendar,
    /// Every row is at midnight, as a spreadsheet shows a date, and is a gas day.
    AllOfGas,
    /// A row that has a date alone is a gas day.
    BareDatesOfGas,
    /// The date is a gas day, and its times of day before 06:00 lie in the next morning.
    OfGasWithTimes,
}

/// Which rows at midnight are at the end of their date.
#[derive(Clone, Copy, PartialEq)]
enum Midnights {
    None,
    OfBareDates,
    All,
}

#[derive(Clone, Copy, PartialEq)]
enum Hours {
    AsWritten,
    ClockFromOne,
    /// From the day's start, in steps of an hour or less.
    Counted {
        step_millis: i64,
    },
}

impl RowClock {
    /// `times` is `None` for a table that is in meterflow's own names, and has no flags.
    /// With `is_end_of_day`, a date with no time is the end of that day.
    pub fn new(table: &Table<'_>, times: Option<&TimeSurvey>, zone: Tz, is_end_of_day: bool) -> Result<Self, String> {
        let days = times.map_or(Ok(Days::Calendar), |times| Days::of(table, times))?;
        let midnights = match times {
            Some(times) if is_end_of_day && times.after_midnight == 0 => Midnights::All,
            Some(times) if is_end_of_day && times.bare_dates > 0 => Midnights::OfBareDates,
            Some(_) if is_end_of_day => {
                return Err("--end-of-day is for dates with no time, and every row has its time of day".into());
            }
            Some(times) if times.midnight_ends_its_date() && days != Days::OfGasWithTimes => Midnights::All,
            _ => Midnights::None,
        };
        Ok(Self {
            days,
            midnights,
            hours: times.map_or(Hours::AsWritten, |times| Hours::of(times, days, zone)),
            zone,
            is_stamped_at_start: table.options.intervals == Some(IntervalStamp::Start),
            is_stamped_at_end: table.options.intervals == Some(IntervalStamp::End),
        })
    }

    pub fn notes(&self) -> Vec<String> {
        let of_days = (self.days != Days::Calendar).then_some("each date is taken for a gas day, from 06:00");
        let of_hours = match self.hours {
            Hours::AsWritten => None,
            Hours::ClockFromOne => Some("hour 1 is taken to end at 01:00"),
            Hours::Counted { step_millis: HOUR } => {
                Some("the hours are counted from the start of their day, which may have 23 or 25")
            }
            Hours::Counted { .. } => {
                Some("the numbers are taken to count the half-hours or quarter-hours of their day")
            }
        };
        let of_midnights = (self.midnights != Midnights::None).then_some("midnight is taken for the end of its date");
        of_days.into_iter().chain(of_hours).chain(of_midnights).map(str::to_owned).collect()
    }

    #[inline(always)]
    pub fn moment(
        &self,
        table: &Table<'_>,
        notation: &mut Notation<'_>,
        line: usize,
        row: &Row,
    ) -> Result<Moment, RowError> {
        if self.days == Days::Calendar && self.hours == Hours::AsWritten && self.midnights == Midnights::None {
            return notation.moment(line, &table.time.text(row), Role::Time);
        }
        self.shifted_moment(table, notation, line, row)
    }

    fn shifted_moment(
        &self,
        table: &Table<'_>,
        notation: &mut Notation<'_>,
        line: usize,
        row: &Row,
    ) -> Result<Moment, RowError> {
        if self.hours != Hours::AsWritten
            && let Some((date, number)) = table.time.numbered_hour(row)
        {
            let midnight = shown(notation.moment(line, &date, Role::Time)?);
            return self.numbered_hour(midnight, number);
        }
        let text = table.time.text(row);
        let moment = notation.moment(line, &text, Role::Time)?;
        if self.days == Days::OfGasWithTimes
            && let Moment::Local(local) = moment
            && let Some(date) = table.time.date_text(row)
        {
            let midnight = shown(notation.moment(line, &date, Role::Time)?);
            return Ok(self.within_gas_day(midnight, local));
        }
        Ok(self.of_date(&text, moment))
    }

    pub fn start_of(&self, date: NaiveDate) -> Moment {
        let midnight = date.and_time(NaiveTime::MIN);
        Moment::Local(if self.days == Days::Calendar { midnight } else { midnight + GAS_DAY_START })
    }

    /// The moment of a date, or of a whole time, that was written as `text`.
    fn of_date(&self, text: &str, moment: Moment) -> Moment {
        if shown(moment).time() != NaiveTime::MIN {
            return moment;
        }
        let is_gas_day = self.days == Days::AllOfGas || (self.days == Days::BareDatesOfGas && is_bare_date(text));
        let ends_its_date =
            self.midnights == Midnights::All || (self.midnights == Midnights::OfBareDates && is_bare_date(text));
        let days = i64::from(ends_its_date);
        match moment {
            _ if is_gas_day => Moment::Local(shown(moment) + TimeDelta::days(days) + GAS_DAY_START),
            Moment::Local(local) => Moment::Local(local + TimeDelta::days(days)),
            Moment::Instant(time) => Moment::Instant(time + days * DAY),
        }
    }

    fn within_gas_day(&self, midnight: NaiveDateTime, local: NaiveDateTime) -> Moment {
        let start = midnight + GAS_DAY_START;
        let is_next_morning = local < start || (local == start && self.is_stamped_at_end);
        Moment::Local(if is_next_morning { local + TimeDelta::days(1) } else { local })
    }

    fn numbered_hour(&self, midnight: NaiveDateTime, number: u8) -> Result<Moment, RowError> {
        let steps = i64::from(number) - i64::from(self.is_stamped_at_start);
        let is_gas_day = self.days == Days::OfGasWithTimes;
        let no_such_hour = || Invalid::field(Role::Time, format!("{} has no hour or period {number}", midnight.date()));
        let Hours::Counted { step_millis } = self.hours else {
            if !(1..=24).contains(&number) {
                return Err(no_such_hour().into());
            }
            let local = midnight + TimeDelta::hours(steps);
            return Ok(if is_gas_day { self.within_gas_day(midnight, local) } else { Moment::Local(local) });
        };
        let day = Day::starting(if is_gas_day { midnight + GAS_DAY_START } else { midnight }, self.zone);
        match day {
            Some(day) if (1..=day.hours * HOUR / step_millis).contains(&i64::from(number)) => {
                Ok(Moment::Instant(day.start + steps * step_millis))
            }
            _ => Err(no_such_hour().into()),
        }
    }
}

impl Days {
    fn of(table: &Table<'_>, times: &TimeSurvey) -> Result<Self, String> {
        let header = &table.header;
        let is_named_so = |role| header.column(role).is_some_and(|column| names_a_gas_day(header.phrase(column)));
        // The flag alone must not move the hours of a table that has calendar dates and clock times.
        let has_hours_of_gas_days = times.midnight_ends_its_date() || times.first_numbered_hour.is_some();
        let are_gas_days = is_named_so(Role::Date) || (table.options.gas_days && has_hours_of_gas_days);
        if are_gas_days && table.time.has_separate_time() && times.after_midnight > 0 {
            return Ok(Self::OfGasWithTimes);
        }
        if !table.options.gas_days && !is_named_so(Role::Date) && !is_named_so(Role::Time) {
            return Ok(Self::Calendar);
        }
        match times {
            TimeSurvey { after_midnight: 0, .. } => Ok(Self::AllOfGas),
            TimeSurvey { bare_dates: 1.., .. } => Ok(Self::BareDatesOfGas),
            _ if !table.options.gas_days => Ok(Self::Calendar),
            _ => Err("--gas-days is for dates with no time, and every row has its time of day; leave it out".into()),
        }
    }
}

impl Hours {
    fn of(times: &TimeSurvey, days: Days, zone: Tz) -> Self {
        let any_has = |number: u8| times.numbered_hours.values().any(|hours| hours.contains(number));
        let counts_a_short_day = |(date, hours): (&NaiveDate, &HourNumbers)| {
            *hours == HourNumbers::from_one_to(23)
                && Day::starting((*date).into(), zone).is_some_and(|day| day.hours == 23)
        };
        let counts_a_gas_day = days == Days::OfGasWithTimes && matches!(times.first_numbered_hour, Some(1 | 24));
        let highest = times.numbered_hours.values().map(|hours| hours.highest()).max().unwrap_or(0);
        if any_has(0) {
            Self::AsWritten
        } else if highest >= LEAST_QUARTER_HOURS {
            Self::Counted { step_millis: 15 * MINUTE }
        } else if HALF_HOURS.contains(&highest) {
            Self::Counted { step_millis: 30 * MINUTE }
        } else if highest == 25 || counts_a_gas_day || times.numbered_hours.iter().any(counts_a_short_day) {
            Self::Counted { step_millis: HOUR }
        } else if any_has(24) {
            Self::ClockFromOne
        } else {
            Self::AsWritten
        }
    }
}

struct Day {
    start: Time,
    hours: i64,
}

impl Day {
    fn starting(local: NaiveDateTime, zone: Tz) -> Option<Self> {
        let instant = |local| Some(Time(zone.from_local_datetime(&local).earliest()?.timestamp_millis()));
        let start = instant(local)?;
        Some(Self { start, hours: (instant(local + TimeDelta::days(1))? - start) / HOUR })
    }
}
