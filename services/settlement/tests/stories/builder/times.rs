//! Reads the times and spans of a story.

use meterflow_model::time::{HOUR, MINUTE};
use meterflow_model::{Calendar, Days, Interval, Period, Time};

/// A time in Prague or Warsaw, for a field of a fact. A day alone means its midnight.
pub fn at(text: &str) -> Time {
    time(text, Calendar::default())
}

/// A day alone means its start, which for gas is 06:00.
pub fn time(text: &str, calendar: Calendar) -> Time {
    let Some((day, clock)) = text.split_once(' ') else { return calendar.start(text.parse().unwrap()) };
    let day = day.parse().unwrap();
    let midnights = Calendar { day_starts_at: 0, ..calendar };
    assert_eq!(midnights.hours(day), 24, "the clocks change on {day}, so its times cannot be counted from midnight");
    let (hours, minutes) = clock.split_once(':').unwrap();
    midnights.start(day) + hours.parse::<i64>().unwrap() * HOUR + minutes.parse::<i64>().unwrap() * MINUTE
}

pub fn interval(span: &str, calendar: Calendar) -> Interval {
    match span.split_once("..") {
        Some((from, to)) => Interval::new(time(from, calendar), time(to, calendar)),
        None => calendar.interval(days(span)),
    }
}

pub fn days(span: &str) -> Days {
    if let Some((from, to)) = span.split_once("..") {
        return Days::new(from.parse().unwrap(), to.parse().unwrap());
    }
    match span.parse() {
        Ok(day) => Days::one(day),
        Err(_) => span.parse::<Period>().unwrap().days(),
    }
}
