//! A row's time as one text, however many columns hold it.

use super::header::Header;
use super::qualifiers::names_an_end;
use super::role::Role;
use crate::files::grid::row::{NumberedRow, Row};
use crate::files::options::IntervalStamp;
use crate::files::values::number::parse_ungrouped;
use crate::files::values::time_of_day::days_to_seconds;
use crate::files::values::written_time::is_time;
use meterflow_model::Fixed;
use std::borrow::Cow;
use std::collections::BTreeSet;

/// A text that is longer than `23:59:59` may have a date in it.
const TIME_OF_DAY_BYTES: usize = 8;

pub struct TimeColumns {
    date: DateColumns,
    time: Option<usize>,
    /// With it, the time column holds the hour.
    minute: Option<usize>,
    form: TimeForm,
}

/// Where the date is.
#[derive(Clone, Copy)]
enum DateColumns {
    /// In the time column, if anywhere.
    None,
    Whole(usize),
    Parts {
        year: usize,
        month: usize,
        day: usize,
    },
    /// Each row is a whole month.
    Month {
        year: Option<usize>,
        month: usize,
    },
}

/// What the time column holds.
#[derive(Clone, Copy)]
enum TimeForm {
    Plain,
    /// Ends of intervals beside the date of their start, so that midnight closes the day.
    Ends,
    /// Such as `23:45-00:00`, of which the start is wanted.
    RangeStarts,
    RangeEnds,
    /// A spreadsheet's `0.25` for six o'clock.
    DayFractions,
}

impl TimeColumns {
    pub fn new(header: &Header, head: &[NumberedRow], intervals: Option<IntervalStamp>) -> Self {
        let time = header.column(Role::Time);
        let form = match time {
            Some(column) => {
                let rows = head.iter().filter(|numbered| numbered.line > header.last_line);
                let cells: Vec<&str> = rows.map(|numbered| numbered.row.cell(column)).collect();
                TimeForm::of(&cells, header, intervals)
            }
            None => TimeForm::Plain,
        };
        Self { date: DateColumns::of(header), time, minute: header.column(Role::Minute), form }
    }

    /// Whether each row is a whole month.
    pub fn is_monthly(&self) -> bool {
        matches!(self.date, DateColumns::Month { .. })
    }

    /// The date and the hour, where the row has a date of its own and a bare number for its time.
    pub fn numbered_hour(&self, row: &Row) -> Option<(String, u8)> {
        let column = self.time.filter(|_| !matches!(self.form, TimeForm::DayFractions))?;
        let hour = row.cell(column).trim_end_matches('.').parse().ok()?;
        Some((self.date_text(row).filter(|_| self.minute.is_none())?, hour))
    }

    /// `None` if the date has no columns of its own.
    pub fn date_text(&self, row: &Row) -> Option<String> {
        Some(without_midnight(&self.date.text(row)?).to_owned())
    }

    /// Whether the date and the time of day are in different columns.
    pub fn has_separate_time(&self) -> bool {
        self.time.is_some() && !matches!(self.date, DateColumns::None)
    }

    /// Whether each cell gives both ends of its interval, as in `23:45-00:00`.
    pub fn has_ranges(&self) -> bool {
        matches!(self.form, TimeForm::RangeStarts | TimeForm::RangeEnds)
    }

    #[inline(always)]
    pub fn text<'r>(&self, row: &'r Row) -> Cow<'r, str> {
        match self {
            Self { date: DateColumns::None, time: Some(column), minute: None, form: TimeForm::Plain } => {
                row.cell(*column).into()
            }
            _ => self.joined_text(row),
        }
    }

    fn joined_text<'r>(&self, row: &'r Row) -> Cow<'r, str> {
        let time = self.time_text(row);
        let Some(date) = self.date.text(row) else { return time };
        // A spreadsheet gives a time of day a date in 1899, and a date the time of midnight.
        let has_own_date = time.len() > TIME_OF_DAY_BYTES && !time.starts_with("1899-") && is_time(&time);
        if has_own_date {
            return time;
        }
        let time = time.trim_start_matches("1899-12-31 ").trim_start_matches("1899-12-30 ");
        format!("{} {time}", without_midnight(&date)).trim().to_owned().into()
    }

    fn time_text<'r>(&self, row: &'r Row) -> Cow<'r, str> {
        let time = self.time.map_or("", |column| row.cell(column));
        if let Some(minute) = self.minute
            && (1..=2).contains(&time.len())
        {
            return format!("{time}:{}", row.cell(minute)).into();
        }
        // A cell that does not have the column's form is left as it is.
        match self.form {
            TimeForm::Plain => time.into(),
            TimeForm::Ends => as_end_of_interval(time).into(),
            TimeForm::DayFractions => day_fraction_as_time(time).map_or(time.into(), Cow::from),
            TimeForm::RangeStarts => TimeRange::parse(time).map_or(time, |range| range.start).into(),
            TimeForm::RangeEnds => TimeRange::parse(time).map_or(time.into(), |range| range.end_with_date()),
        }
    }
}

impl DateColumns {
    fn of(header: &Header) -> Self {
        if let Some(date) = header.column(Role::Date) {
            return Self::Whole(date);
        }
        match [Role::Year, Role::Month, Role::Day].map(|role| header.column(role)) {
            [Some(year), Some(month), Some(day)] => Self::Parts { year, month, day },
            [year, Some(month), None] if !header.has(Role::Time) => Self::Month { year, month },
            _ => Self::None,
        }
    }

    fn text(self, row: &Row) -> Option<Cow<'_, str>> {
        Some(match self {
            Self::None => return None,
            Self::Whole(column) => row.cell(column).into(),
            Self::Parts { year, month, day } => [year, month, day].map(|column| row.cell(column)).join("-").into(),
            Self::Month { year, month } => first_day_of(row.cell(month), year.map(|column| row.cell(column))).into(),
        })
    }
}

/// A month may have its year in its own cell, as in `2017-03` or `únor 2017`.
fn first_day_of(month: &str, year: Option<&str>) -> String {
    match (month.split_once(['/', '.', '-', ' ']), year) {
        (Some((year, month)), _) if year.parse::<u16>().is_ok_and(|year| year > 1000) => format!("{year}-{month}-1"),
        (Some((month, year)), _) if !year.is_empty() => format!("1.{month}.{year}"),
        (_, Some(year)) => format!("{year}-{month}-1"),
        (_, None) => month.to_owned(),
    }
}

fn without_midnight(date: &str) -> &str {
    let midnights = [" 00:00:00", " 0:00:00", " 00:00", " 0:00", "T00:00:00"];
    midnights.iter().find_map(|midnight| date.strip_suffix(midnight)).unwrap_or(date)
}

impl TimeForm {
    /// `cells` are the first of the time column.
    fn of(cells: &[&str], header: &Header, intervals: Option<IntervalStamp>) -> Self {
        let is_an_end = |role| header.column(role).is_some_and(|column| names_an_end(header.phrase(column)));
        if holds_ranges(cells) {
            if intervals == Some(IntervalStamp::Start) { Self::RangeStarts } else { Self::RangeEnds }
        } else if holds_day_fractions(cells) {
            Self::DayFractions
        } else if is_an_end(Role::Time) && !is_an_end(Role::Date) {
            Self::Ends
        } else {
            Self::Plain
        }
    }
}

fn holds_ranges(cells: &[&str]) -> bool {
    let mut ends = BTreeSet::new();
    for text in cells {
        let Some(range) = TimeRange::parse(text) else { continue };
        if range.start.len() <= TIME_OF_DAY_BYTES || text.contains(" - ") {
            return true;
        }
        ends.insert(range.end);
    }
    // After a date, `10:00-05:00` could have an offset. But a column has no more than two offsets.
    ends.len() > 2
}

fn holds_day_fractions(cells: &[&str]) -> bool {
    let is_fraction = |text: &str| day_fraction_as_time(text).is_some();
    // `0.25` could be 25 minutes past midnight, but `0.5` and `0.75` could not.
    let must_be_fraction = |text: &str| {
        let decimals = text.strip_prefix("0.").or(text.strip_prefix("0,"));
        decimals.is_some_and(|decimals| decimals.len() != 2 || decimals >= "60") && is_fraction(text)
    };
    if cells.iter().any(|text| must_be_fraction(text)) {
        return true;
    }
    cells.iter().any(|text| text.starts_with("0,")) && cells.iter().all(|text| text.is_empty() || is_fraction(text))
}

fn day_fraction_as_time(text: &str) -> Option<String> {
    let days = parse_ungrouped(text)?;
    if !(Fixed::ZERO..=Fixed::ONE).contains(&days) {
        return None;
    }
    let seconds = days_to_seconds(days);
    Some(format!("{}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60))
}

/// An interval that ends at midnight ends with its day.
fn as_end_of_interval(time: &str) -> &str {
    let is_midnight = !time.is_empty() && time.bytes().all(|byte| b"0:.".contains(&byte));
    if is_midnight { "24:00" } else { time }
}

/// Such as `23:45-00:00`. Either side may have a date.
struct TimeRange<'a> {
    start: &'a str,
    end: &'a str,
}

impl<'a> TimeRange<'a> {
    fn parse(text: &'a str) -> Option<Self> {
        let (start, end) = text.split_once(" - ").or_else(|| text.rsplit_once(['-', '–']))?;
        if !start.contains(':') || !end.contains(':') {
            return None;
        }
        Some(Self { start: start.trim(), end: end.trim() })
    }

    /// An end with no date has that of the start.
    fn end_with_date(&self) -> Cow<'a, str> {
        if self.end.len() > TIME_OF_DAY_BYTES {
            return self.end.into();
        }
        let date = self.start.trim_end_matches(|c: char| c.is_ascii_digit() || c == ':');
        format!("{date}{}", as_end_of_interval(self.end)).into()
    }
}
