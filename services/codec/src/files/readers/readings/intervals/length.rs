//! How long a row's interval is, which only the times of the rows around it can tell.
//!
//! An interval lasts until the next row, unless that is much further off than the rows around it are. Then rows are
//! missing, and the interval is as long as its neighbours.

use chrono::{Days, Months, TimeZone};
use chrono_tz::Tz;
use meterflow_model::Time;
use meterflow_model::time::{DAY, HOUR};

/// Which end of its interval a row's time is.
#[derive(Clone, Copy, PartialEq)]
pub enum StampedAt {
    Start,
    End,
}

/// So many steps on each side of a step tell whether it is a usual one.
const NEIGHBOURING_STEPS: usize = 4;
/// So many rows on each side of a row tell the length of its interval.
pub const NEIGHBOURING_ROWS: usize = NEIGHBOURING_STEPS + 1;

/// The milliseconds between the rows that have one row in their middle, in order of time.
pub struct RowSpacings {
    /// `None` where the series ends.
    pub steps: [Option<i64>; 2 * NEIGHBOURING_ROWS],
    pub lengths: Lengths,
}

/// What tells how long an interval is.
#[derive(Clone, Copy, PartialEq)]
pub enum Lengths {
    ByNeighbours,
    /// Each row is followed by a hole at its end, unless another row starts there.
    UntilNextRow,
    /// So many milliseconds, or the days or months that are about as long.
    Given(i64),
}

/// The steps that lead to the row in the middle, and from it.
const BEFORE: usize = NEIGHBOURING_ROWS - 1;
const AFTER: usize = NEIGHBOURING_ROWS;

pub struct RowInterval {
    pub start: Time,
    pub end: Time,
}

impl RowSpacings {
    /// Whether the row before it in time is there.
    pub fn joins_previous_row(&self, time: Time, stamped_at: StampedAt, zone: Tz) -> bool {
        let Lengths::Given(nominal) = self.lengths else { return self.unbroken(BEFORE).is_some() };
        // The step is the interval of the row before, if that is stamped at its start.
        self.steps[BEFORE].is_some_and(|step| {
            let stamp = if stamped_at == StampedAt::Start { time - step } else { time };
            step == calendar_length(stamp, stamped_at, nominal, zone).unwrap_or(nominal)
        })
    }

    /// A step, unless rows are missing in it. Judged from the row at either of its ends, it comes out the same.
    fn unbroken(&self, index: usize) -> Option<i64> {
        let step = self.steps[index]?;
        let earlier = &self.steps[index - NEIGHBOURING_STEPS..index];
        let later = &self.steps[index + 1..=index + NEIGHBOURING_STEPS];
        let is_much_longer_than = |usual: Option<i64>| usual.is_some_and(|usual| 2 * step > 3 * usual);
        let adjacent = self.steps[index - 1].max(self.steps[index + 1]);
        // Where holes lie close together, the adjacent steps are long too.
        let usual = median(earlier).zip(median(later)).map(|(earlier, later)| earlier.max(later));
        let usual = usual.filter(|usual| is_regular(*usual, earlier, later));
        let is_broken =
            self.lengths == Lengths::ByNeighbours && (is_much_longer_than(adjacent) || is_much_longer_than(usual));
        if is_broken { None } else { Some(step) }
    }

    /// The interval of the row in the middle, whose time is `time`. Or else why it is not known.
    pub fn interval(&self, time: Time, stamped_at: StampedAt, zone: Tz) -> Result<RowInterval, &'static str> {
        let (own, other) = match stamped_at {
            StampedAt::Start => (AFTER, BEFORE),
            StampedAt::End => (BEFORE, AFTER),
        };
        let like = |step: i64| calendar_length(time, stamped_at, step, zone).unwrap_or(step);
        let room = self.steps[own].unwrap_or(i64::MAX);
        let length = match (self.lengths, self.unbroken(own)) {
            (Lengths::Given(nominal), _) if like(nominal) > room => {
                return Err("the row beside it is nearer than an interval's length");
            }
            (Lengths::Given(nominal), _) => like(nominal),
            (_, Some(step)) => step,
            (_, None) => {
                let farther = [&self.steps[..BEFORE], &self.steps[AFTER + 1..]].concat();
                let step = self.unbroken(other).or(median(&farther));
                like(step.ok_or("one row does not tell how long its interval is; give --interval-length")?).min(room)
            }
        };
        Ok(match stamped_at {
            StampedAt::Start => RowInterval { start: time, end: time + length },
            StampedAt::End => RowInterval { start: time - length, end: time },
        })
    }
}

/// The lower, of two in the middle.
fn median(steps: &[Option<i64>]) -> Option<i64> {
    let mut steps: Vec<i64> = steps.iter().flatten().copied().collect();
    steps.sort_unstable();
    steps.get(steps.len().checked_sub(1)? / 2).copied()
}

/// Whether at least half of the steps are the usual one, give or take the eighth by which months differ.
fn is_regular(usual: i64, earlier: &[Option<i64>], later: &[Option<i64>]) -> bool {
    let steps = || earlier.iter().chain(later).flatten();
    let alike = steps().filter(|step| 8 * (**step - usual).abs() <= usual).count();
    alike >= 2 && 2 * alike >= steps().count()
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
