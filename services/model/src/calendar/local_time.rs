//! Between instants and local dates.

use super::dates::{Date, Days};
use crate::time::{HOUR, Interval, Time};
use chrono::{NaiveTime, TimeDelta, TimeZone};
use chrono_tz::Tz;
use serde::{Deserialize, Serialize};

/// The longest that any zone's clock has jumped ahead: a whole day, on crossing the date line.
const MOST_SKIPPED_HOURS: i64 = 24;

/// Where a set of terms puts the start of a day.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Calendar {
    pub zone: Tz,
    /// The local hour: 0 for heat, 6 for gas.
    pub day_starts_at: u32,
}

impl Default for Calendar {
    /// For a point with no contract yet.
    fn default() -> Self {
        Self { zone: chrono_tz::Europe::Prague, day_starts_at: 0 }
    }
}

impl Calendar {
    /// The instant at which a day starts. If the clock skips that hour, it is the next hour that the clock shows.
    pub fn start(self, date: Date) -> Time {
        let local_start = date.naive().and_time(NaiveTime::MIN) + TimeDelta::hours(self.day_starts_at.into());
        for skipped_hours in 0..=MOST_SKIPPED_HOURS {
            let local = local_start + TimeDelta::hours(skipped_hours);
            if let Some(start) = self.zone.from_local_datetime(&local).earliest() {
                return Time(start.timestamp_millis());
            }
        }
        debug_assert!(false, "{} skips more than a day at {date}", self.zone);
        Time(local_start.and_utc().timestamp_millis())
    }

    pub fn interval(self, days: Days) -> Interval {
        Interval::new(self.start(days.from), self.start(days.to))
    }

    /// The day that an instant falls in.
    pub fn date(self, time: Time) -> Date {
        let local = time.utc().with_timezone(&self.zone).naive_local();
        (local - TimeDelta::hours(self.day_starts_at.into())).date().into()
    }

    /// The days that an interval touches.
    pub fn days(self, interval: Interval) -> Days {
        Days::new(self.date(interval.from), self.date(interval.to - 1) + 1)
    }

    pub fn hours(self, date: Date) -> i64 {
        self.interval(Days::one(date)).length() / HOUR
    }

    /// Local time for people, with its offset so that the repeated autumn hour is plain.
    pub fn show(self, time: Time) -> String {
        time.utc().with_timezone(&self.zone).format("%Y-%m-%d %H:%M %:z").to_string()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const HEAT: Calendar = Calendar { zone: chrono_tz::Europe::Prague, day_starts_at: 0 };
    const GAS: Calendar = Calendar { day_starts_at: 6, ..HEAT };

    fn hours(calendar: Calendar, date: &str) -> i64 {
        calendar.hours(date.parse().unwrap())
    }

    #[test]
    fn days_have_23_and_25_hours() {
        assert_eq!(hours(HEAT, "2017-03-25"), 24);
        assert_eq!(hours(HEAT, "2017-03-26"), 23);
        assert_eq!(hours(HEAT, "2017-10-29"), 25);
    }

    #[test]
    fn a_gas_day_takes_in_the_night_after_it() {
        assert_eq!(hours(GAS, "2017-03-25"), 23);
        assert_eq!(hours(GAS, "2017-10-28"), 25);
        assert_eq!(GAS.date("2017-02-01T05:59:59+01:00".parse().unwrap()).to_string(), "2017-01-31");
    }

    #[test]
    fn a_day_that_a_zone_skipped_has_no_hours() {
        let samoa = Calendar { zone: chrono_tz::Pacific::Apia, day_starts_at: 0 };
        assert_eq!(hours(samoa, "2011-12-30"), 0);
    }
}
