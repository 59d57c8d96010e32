//! How long a row's interval is, which only the times of the rows around it can tell.
//!
//! An interval lasts until the next row, unless that is much further off than the rows around it are. Then rows are
//! missing, and the interval is as long as its neighbours.

use chrono::{Days, Months, TimeZone};
use chrono_tz::Tz;
use meterflow_model::Time;
use meterflow_model::time::{DAY, HOUR};

/// Which end of its interval a row's time is.
#[derive(Clone, Copy)]
pub enum StampedAt {
    Start,
    End,
}

/// The milliseconds between the five rows that have one row in their middle, in order of time.
/// `None` where the series ends.
pub struct RowSpacings {
    pub far_before: Option<i64>,
    pub before: Option<i64>,
    pub after: Option<i64>,
    pub far_after: Option<i64>,
}

pub struct RowInterval {
    pub start: Time,
    pub end: Time,
}

impl RowSpacings {
    /// Whether the row before it in time is there.
    pub fn joins_previous_row(&self) -> bool {
        self.unbroken_before().is_some()
    }

    fn unbroken_before(&self) -> Option<i64> {
        unbroken(self.before?, self.far_before, self.after)
    }

    fn unbroken_after(&self) -> Option<i64> {
        unbroken(self.after?, self.before, self.far_after)
    }

    /// The interval of the row in the middle, whose time is `time`. `None` if nothing tells its length.
    pub fn interval(&self, time: Time, stamped_at: StampedAt, zone: Tz) -> Option<RowInterval> {
        let like_neighbour = |step: Option<i64>| {
            let step = step?;
            Some(calendar_length(time, stamped_at, step, zone).unwrap_or(step))
        };
        match stamped_at {
            StampedAt::Start => {
                let neighbour = self.unbroken_before().or(self.far_after).or(self.far_before);
                let length = self.unbroken_after().or_else(|| like_neighbour(neighbour))?;
                Some(RowInterval { start: time, end: time + length })
            }
            StampedAt::End => {
                let neighbour = self.unbroken_after().or(self.far_before).or(self.far_after);
                let length = self.unbroken_before().or_else(|| like_neighbour(neighbour))?;
                Some(RowInterval { start: time - length, end: time })
            }
        }
    }
}

/// The step, unless it is over 1.5 times as long as both its neighbours.
fn unbroken(step: i64, previous: Option<i64>, next: Option<i64>) -> Option<i64> {
    match previous.max(next) {
        Some(usual) if 2 * step > 3 * usual => None,
        _ => Some(step),
    }
}

/// Days and months differ in length. This is the length of those at `time` that are about as long as `step`.
/// `None` if `step` is no whole number of days, give or take a change of the clock.
fn calendar_length(time: Time, stamped_at: StampedAt, step: i64, zone: Tz) -> Option<i64> {
    let days = (step + HOUR) / DAY;
    if days == 0 || (step - days * DAY).abs() > HOUR {
        return None;
    }
    // Rows at midnight UTC count their days in UTC.
    let zone = if time == time.floor(DAY) { chrono_tz::UTC } else { zone };
    let local = time.utc().with_timezone(&zone).naive_local();
    let months = match days {
        28..=31 => Some(Months::new(1)),
        89..=92 => Some(Months::new(3)),
        365 | 366 => Some(Months::new(12)),
        _ => None,
    };
    let days = Days::new(days.unsigned_abs());
    let other_end = match (stamped_at, months) {
        (StampedAt::Start, Some(months)) => local.checked_add_months(months)?,
        (StampedAt::Start, None) => local.checked_add_days(days)?,
        (StampedAt::End, Some(months)) => local.checked_sub_months(months)?,
        (StampedAt::End, None) => local.checked_sub_days(days)?,
    };
    Some((zone.from_local_datetime(&other_end).earliest()?.timestamp_millis() - time.0).abs())
}
