//! What a table's times have in common.

use crate::files::error::RowError;
use crate::files::grid::row::Row;
use crate::files::table::layout::Table;
use crate::files::table::notation::Notation;
use crate::files::table::role::Role;
use crate::files::values::written_time::Moment;
use chrono::{Datelike, NaiveDate, NaiveDateTime, NaiveTime, TimeDelta, Timelike, Weekday};
use meterflow_model::Time;
use meterflow_model::time::DAY;
use std::collections::BTreeMap;

/// The autumn's long day has so many quarter-hours.
pub const MOST_NUMBERED: u8 = 100;

#[derive(Default)]
pub struct TimeSurvey {
    /// Rows with a time of day other than midnight.
    pub after_midnight: u64,
    /// Rows whose time is written as a date alone.
    pub bare_dates: u64,
    /// Where the time of day is a bare number: those that each day has.
    pub numbered_hours: BTreeMap<NaiveDate, HourNumbers>,
    pub first_numbered_hour: Option<u8>,
    /// How often a date's last hours are followed by its own midnight, and how often by that of the next date.
    midnights_of_own_date: u64,
    midnights_of_next_date: u64,
    /// Whether it is known from the start that midnight is the last time of its date.
    puts_midnight_last: bool,
    /// The last two different times, of which the second is the later in the file.
    recent: [Option<NaiveDateTime>; 2],
}

/// A set of the numbers up to `MOST_NUMBERED`.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct HourNumbers(u128);

impl HourNumbers {
    pub fn from_one_to(last: u8) -> Self {
        Self((1 << (last + 1)) - 2)
    }

    pub fn highest(self) -> u32 {
        self.0.checked_ilog2().unwrap_or(0)
    }

    pub fn contains(self, hour: u8) -> bool {
        self.0 & 1 << hour != 0
    }
}

/// The date and time that a row shows. For one with an offset, that is the time in UTC.
pub fn shown(moment: Moment) -> NaiveDateTime {
    match moment {
        Moment::Local(local) => local,
        Moment::Instant(time) => time.utc().naive_utc(),
    }
}

/// Whether a clock may show this time twice, on an autumn Sunday in Europe or America. It then tells no order.
pub fn may_come_twice(clock_millis: i64) -> bool {
    let time = Time(clock_millis).utc();
    let is_in_the_week = matches!((time.month(), time.day()), (10, 25..) | (11, ..=7));
    is_in_the_week && time.weekday() == Weekday::Sun && (1..=4).contains(&time.hour())
}

pub fn is_bare_date(text: &str) -> bool {
    /// As in `17. 12. 2017`.
    const LONGEST_DATE_BYTES: usize = 12;
    let is_unix_time = text.len() > "20171217".len() && text.bytes().all(|byte| byte.is_ascii_digit());
    let has_month_name = text.chars().filter(|c| c.is_alphabetic()).count() >= "May".len();
    !text.contains(':') && !is_unix_time && (text.len() <= LONGEST_DATE_BYTES || has_month_name)
}

impl TimeSurvey {
    pub(super) fn with_midnight_last() -> Self {
        Self { puts_midnight_last: true, ..Self::default() }
    }

    /// Whether its days are written `01:00` to `23:00` and then `00:00`, all under one date.
    pub fn midnight_ends_its_date(&self) -> bool {
        self.midnights_of_own_date > self.midnights_of_next_date
    }

    fn follow_midnights(&mut self, time: NaiveDateTime) {
        if self.recent[1] == Some(time) {
            return;
        }
        let [first, second] = self.recent;
        self.recent = [second, Some(time)];
        let Some((first, second)) = first.zip(second) else { return };
        // The rows may be oldest first or newest first.
        for [earlier, late, midnight] in [[first, second, time], [time, second, first]] {
            let is_evening = earlier.date() == late.date() && earlier < late && earlier.hour() >= 20;
            if is_evening && midnight.time() == NaiveTime::MIN {
                self.midnights_of_own_date += u64::from(midnight.date() == late.date());
                self.midnights_of_next_date += u64::from(midnight.date() > late.date());
            }
        }
    }

    /// Returns what the row's clock showed, in milliseconds.
    pub(super) fn add_row(
        &mut self,
        table: &Table<'_>,
        notation: &mut Notation<'_>,
        line: usize,
        row: &Row,
    ) -> Result<i64, RowError> {
        if let Some((date, hour @ ..=MOST_NUMBERED)) = table.time.numbered_hour(row) {
            let day = shown(notation.moment(line, &date, Role::Time)?);
            self.numbered_hours.entry(day.date()).or_default().0 |= 1 << hour;
            self.first_numbered_hour.get_or_insert(hour);
            self.after_midnight += 1;
            self.follow_midnights(day + TimeDelta::hours(hour.into()));
            // The numbers may be those of quarter-hours, and must not run into the next day.
            let number = if hour == 0 && self.puts_midnight_last { 24 } else { hour };
            return Ok(day.and_utc().timestamp_millis() + i64::from(number) * DAY / (i64::from(MOST_NUMBERED) + 1));
        }
        let text = table.time.text(row);
        let time = shown(notation.moment(line, &text, Role::Time)?);
        self.follow_midnights(time);
        let is_midnight = time.time() == NaiveTime::MIN;
        self.after_midnight += u64::from(!is_midnight);
        self.bare_dates += u64::from(is_midnight && is_bare_date(&text));
        let shift_millis = if is_midnight && self.puts_midnight_last { DAY } else { 0 };
        Ok(time.and_utc().timestamp_millis() + shift_millis)
    }
}
