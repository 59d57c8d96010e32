//! Dates, runs of dates and months, in no time zone.

use crate::limits::{FIRST_YEAR, LAST_YEAR};
use crate::text::invalid::quoted;
use chrono::{Datelike, NaiveDate};
use serde::{Deserialize, Serialize};
use std::fmt;
use std::ops::{Add, Sub};
use std::str::FromStr;

/// The first day of 1970, as chrono counts days.
const EPOCH_IN_COMMON_ERA: i32 = 719_163;

/// Any number makes a `Date` or a `Month`, and printing one must not fail. So one beyond chrono's 262,000 years reads
/// as this day.
const BEYOND_THE_CALENDAR: NaiveDate = chrono::DateTime::UNIX_EPOCH.naive_utc().date();

/// A local date, as days since 1970.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Date(pub i32);

impl Date {
    /// The first day of `FIRST_YEAR`.
    pub const MIN: Self = Self(-25_567);
    /// The last day of `LAST_YEAR`.
    pub const MAX: Self = Self(84_005);

    pub fn naive(self) -> NaiveDate {
        NaiveDate::from_num_days_from_ce_opt(self.0.saturating_add(EPOCH_IN_COMMON_ERA)).unwrap_or(BEYOND_THE_CALENDAR)
    }

    pub fn month(self) -> Month {
        let date = self.naive();
        Month::new(date.year(), date.month())
    }

    pub fn year(self) -> i32 {
        self.naive().year()
    }

    /// The same day of the month, or the month's last, so many months on.
    pub fn plus_months(self, months: i32) -> Self {
        let days_into_month = self - self.month().first_day();
        let target = (self.month() + months).days();
        (target.from + days_into_month).min(target.last())
    }
}

impl From<NaiveDate> for Date {
    fn from(date: NaiveDate) -> Self {
        Self(date.num_days_from_ce() - EPOCH_IN_COMMON_ERA)
    }
}

impl Add<i32> for Date {
    type Output = Self;
    fn add(self, days: i32) -> Self {
        Self(self.0.saturating_add(days))
    }
}

impl Sub<i32> for Date {
    type Output = Self;
    fn sub(self, days: i32) -> Self {
        Self(self.0.saturating_sub(days))
    }
}

impl Sub for Date {
    type Output = i32;
    fn sub(self, earlier: Self) -> i32 {
        self.0.saturating_sub(earlier.0)
    }
}

impl FromStr for Date {
    type Err = String;
    fn from_str(text: &str) -> Result<Self, String> {
        let date: NaiveDate = text.parse().map_err(|_| format!("{} is not a date such as 2017-01-31", quoted(text)))?;
        if !(FIRST_YEAR..=LAST_YEAR).contains(&date.year()) {
            return Err(format!("{date} lies outside the years {FIRST_YEAR} to {LAST_YEAR}"));
        }
        Ok(date.into())
    }
}

impl fmt::Display for Date {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.naive().fmt(f)
    }
}

impl fmt::Debug for Date {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

serde_as_text!(Date);

/// A run of dates: `from` is included and `to` is not.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Days {
    pub from: Date,
    pub to: Date,
}

impl Days {
    pub fn new(from: Date, to: Date) -> Self {
        Self { from, to }
    }

    pub fn one(date: Date) -> Self {
        Self::new(date, date + 1)
    }

    pub fn year(year: i32) -> Self {
        Self::new(Month::new(year, 1).first_day(), Month::new(year + 1, 1).first_day())
    }

    pub fn count(self) -> i64 {
        (self.to - self.from).max(0).into()
    }

    pub fn last(self) -> Date {
        self.to - 1
    }

    pub fn contains(self, date: Date) -> bool {
        self.from <= date && date < self.to
    }

    /// The days that `other` has too, if there are any.
    pub fn within(self, other: Self) -> Option<Self> {
        let shared = Self::new(self.from.max(other.from), self.to.min(other.to));
        if shared.count() > 0 { Some(shared) } else { None }
    }

    /// The shortest run that holds both.
    pub fn hull(self, other: Self) -> Self {
        Self::new(self.from.min(other.from), self.to.max(other.to))
    }

    pub fn iter(self) -> impl DoubleEndedIterator<Item = Date> + Clone {
        (self.from.0..self.to.0).map(Date)
    }

    /// The calendar months that these days touch.
    pub fn months(self) -> impl DoubleEndedIterator<Item = Month> + Clone {
        let first = self.from.month();
        let end = if self.from < self.to { self.last().month() + 1 } else { first };
        (first.0..end.0).map(Month)
    }

    /// These days in pieces, with a new piece starting at each of `dates` that lies inside.
    pub fn cut_at(self, dates: impl IntoIterator<Item = Date>) -> Vec<Self> {
        let mut edges: Vec<Date> = dates.into_iter().filter(|date| self.contains(*date)).collect();
        edges.extend([self.from, self.to]);
        edges.sort();
        edges.dedup();
        edges.windows(2).map(|pair| Self::new(pair[0], pair[1])).collect()
    }
}

impl fmt::Display for Days {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.count() == 1 { self.from.fmt(f) } else { write!(f, "{} through {}", self.from, self.last()) }
    }
}

/// A calendar month, counted from the year 0.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Month(pub i32);

impl Month {
    /// `number` is 1 for January.
    pub fn new(year: i32, number: u32) -> Self {
        Self(year.saturating_mul(12).saturating_add(number as i32 - 1))
    }

    pub fn year(self) -> i32 {
        self.0.div_euclid(12)
    }

    /// 1 for January.
    pub fn number(self) -> u32 {
        self.0.rem_euclid(12) as u32 + 1
    }

    pub fn first_day(self) -> Date {
        NaiveDate::from_ymd_opt(self.year(), self.number(), 1).unwrap_or(BEYOND_THE_CALENDAR).into()
    }

    pub fn days(self) -> Days {
        Days::new(self.first_day(), (self + 1).first_day())
    }
}

impl Add<i32> for Month {
    type Output = Self;
    fn add(self, months: i32) -> Self {
        Self(self.0.saturating_add(months))
    }
}

impl Sub<i32> for Month {
    type Output = Self;
    fn sub(self, months: i32) -> Self {
        Self(self.0.saturating_sub(months))
    }
}

impl FromStr for Month {
    type Err = String;
    fn from_str(text: &str) -> Result<Self, String> {
        match format!("{text}-01").parse::<Date>() {
            Ok(first_day) => Ok(first_day.month()),
            Err(_) => Err(format!("{} is not a month such as 2017-01", quoted(text))),
        }
    }
}

impl fmt::Display for Month {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:04}-{:02}", self.year(), self.number())
    }
}

serde_as_text!(Month);

#[cfg(test)]
mod tests {
    use super::*;

    fn date(text: &str) -> Date {
        text.parse().unwrap()
    }

    #[test]
    fn the_limits_are_those_of_the_years() {
        assert_eq!(Date::MIN, date("1900-01-01"));
        assert_eq!(Date::MAX, date("2199-12-31"));
    }

    #[test]
    fn a_month_on_from_the_31st_is_that_months_last_day() {
        assert_eq!(date("2017-01-31").plus_months(1), date("2017-02-28"));
    }

    #[test]
    fn days_touch_the_months_of_their_first_and_last() {
        let months = |from, to| Days::new(date(from), date(to)).months().count();
        assert_eq!(months("2017-01-31", "2017-02-01"), 1);
        assert_eq!(months("2017-01-31", "2017-02-02"), 2);
        assert_eq!(months("2017-01-15", "2017-01-15"), 0);
    }
}
