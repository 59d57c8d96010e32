//! The heating days of decree 194/2007.
//!
//! Heating first starts on the day after two days below 13 °C. It stops on the day after two days above 13 °C, and
//! resumes on the day after one day below. A weather fact's own `heating` overrides that.

use crate::facts::DayWeather;
use meterflow_model::quantity::Measure;
use meterflow_model::{Date, Days};
use std::cmp::Ordering::{self, Equal, Greater, Less};
use std::collections::BTreeSet;

const THRESHOLD_C: i64 = 13;

/// The heating days of one station in one season.
pub(super) struct Season {
    first_day: Date,
    /// `None` for a day that gaps in the weather leave open.
    heating_days: Vec<Option<bool>>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Heating {
    NotStarted,
    On,
    Paused,
}

/// One way in which the season may have gone up to some day.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Course {
    heating: Heating,
    /// How the day before compares with the threshold.
    day_before: Ordering,
}

impl Season {
    /// A day is decided by so many days before it.
    pub const DAYS_LOOKED_BACK: i32 = 2;

    /// Follows every course that the days without weather leave open. A day is known when all of them agree on it.
    pub fn of(days: Days, weather: impl Fn(Date) -> Option<DayWeather>) -> Self {
        let possible_sides = |date| match weather(date) {
            Some(day) => vec![day.mean.exact().cmp(&THRESHOLD_C.into())],
            None => vec![Less, Equal, Greater],
        };
        let mut courses: BTreeSet<Course> = possible_sides(days.from - Self::DAYS_LOOKED_BACK)
            .into_iter()
            .map(|day_before| Course { heating: Heating::NotStarted, day_before })
            .collect();
        let mut heating_days = Vec::new();
        for date in days.iter() {
            let stated = weather(date).and_then(|day| day.is_heating_day);
            let mut continued = BTreeSet::new();
            for yesterday in possible_sides(date - 1) {
                continued.extend(courses.iter().map(|course| course.next_day(yesterday, stated)));
            }
            courses = continued;
            heating_days.push(agreed_by_all(&courses));
        }
        Self { first_day: days.from, heating_days }
    }

    pub fn is_heating_day(&self, date: Date) -> Option<bool> {
        *self.heating_days.get((date - self.first_day) as usize)?
    }
}

impl Course {
    fn next_day(self, yesterday: Ordering, stated: Option<bool>) -> Self {
        let last_two_days = [self.day_before, yesterday];
        let heating = match (stated, self.heating) {
            (Some(true), _) => Heating::On,
            (Some(false), Heating::On) => Heating::Paused,
            (None, Heating::NotStarted) if last_two_days == [Less, Less] => Heating::On,
            (None, Heating::On) if last_two_days == [Greater, Greater] => Heating::Paused,
            (None, Heating::Paused) if yesterday == Less => Heating::On,
            (_, unchanged) => unchanged,
        };
        Self { heating, day_before: yesterday }
    }
}

/// Whether the heating is on, if all courses say the same.
fn agreed_by_all(courses: &BTreeSet<Course>) -> Option<bool> {
    match courses.iter().filter(|course| course.heating == Heating::On).count() {
        0 => Some(false),
        on if on == courses.len() => Some(true),
        _ => None,
    }
}
