//! Reports on a channel's readings: which were suspect and why, and how many came on each day.
//!
//! Zeros at 8:00, 8:15 and 8:30 make one flag, `zero` from 8:00 to 8:30 with a count of 3.

use super::days::MonthDays;
use super::tracked::TrackedChannel;
use crate::input::Row;
use crate::math::{Millis, pairs};
use crate::register::Suspect;
use crate::screen::{SENSORS, sensor_value};
use crate::usage::{Cause, Flag, ReadingCounts};
use meterflow_model::time::DAY;
use meterflow_model::{Field, Interval};

/// Where a cause's readings are scattered, those that are no further apart than this make one flag.
const LONGEST_HOLE_IN_A_FLAG: Millis = DAY;

/// In order of their first readings.
pub fn flags_of(tracked: &TrackedChannel<'_>, month: Interval) -> Vec<Flag> {
    let channel = &tracked.screened;
    let rows = channel.rows();
    let in_month = channel.positions_in(month);
    let mut flags = Vec::new();

    let ignored = in_month.clone().filter_map(|row| Some(Suspect { row, cause: channel.ignored[row]? }));
    join_into_flags(rows, None, ignored, &mut flags);

    let tampered = in_month.clone().filter(|row| rows[*row].tamper);
    join_into_flags(rows, None, tampered.map(|row| Suspect { row, cause: Cause::Tamper }), &mut flags);

    for field in SENSORS.into_iter().filter(|field| channel.has(*field)) {
        let is_sentinel = |row: &Row| {
            row.get(field).is_some() && sensor_value(row, field, tracked.setup.limits_at(row.time)).is_none()
        };
        let sentinels = in_month.clone().filter(|row| is_sentinel(&rows[*row]));
        join_into_flags(rows, Some(field), sentinels.map(|row| Suspect { row, cause: Cause::Sentinel }), &mut flags);
    }
    for (field, track) in tracked.tracks() {
        join_into_flags(rows, Some(field), track.suspects_in(in_month.clone()).iter().copied(), &mut flags);
    }
    flags.sort_by_key(|flag| (flag.first, flag.cause));
    flags
}

/// The newest flag of a cause.
#[derive(Clone, Copy)]
struct OpenFlag {
    /// Its position among the flags.
    at: usize,
    last_row: usize,
}

/// Takes suspect rows in order.
fn join_into_flags(rows: &[Row], field: Option<Field>, suspects: impl Iterator<Item = Suspect>, flags: &mut Vec<Flag>) {
    let mut open_by_cause = [None::<OpenFlag>; Cause::ALL.len()];
    for Suspect { row, cause } in suspects {
        let time = rows[row].time;
        let goes_on = |open: OpenFlag| {
            open.last_row + 1 == row || (is_scattered(cause) && time - flags[open.at].last <= LONGEST_HOLE_IN_A_FLAG)
        };
        let at = match open_by_cause[cause as usize] {
            Some(open) if goes_on(open) => open.at,
            _ => {
                flags.push(Flag { cause, field, first: time, last: time, count: 0 });
                flags.len() - 1
            }
        };
        flags[at].last = time;
        flags[at].count += 1;
        open_by_cause[cause as usize] = Some(OpenFlag { at, last_row: row });
    }
}

/// Whether a cause's readings lie between sound ones by their nature.
fn is_scattered(cause: Cause) -> bool {
    use Cause::*;
    matches!(cause, Stalled | Dead | Standstill | SecondMeter | MetersDisagree | OtherScale | BelowWitness)
}

pub fn reading_counts(tracked: &TrackedChannel<'_>, days: &MonthDays<'_>) -> Vec<ReadingCounts> {
    days.each().map(|day| reading_counts_of(tracked, day)).collect()
}

fn reading_counts_of(tracked: &TrackedChannel<'_>, day: Interval) -> ReadingCounts {
    let of_day = tracked.screened.positions_in(day);
    let ignored = tracked.is_distrusted[of_day.clone()].iter().filter(|is_distrusted| **is_distrusted);
    let gap_after = tracked.setup.limits_at(day.from).gap_after();
    let with_the_row_before = &tracked.screened.rows()[of_day.start.saturating_sub(1)..of_day.end];
    let gaps = pairs(with_the_row_before).filter(|(row, next)| next.time - row.time > gap_after);
    ReadingCounts { readings: of_day.len() as u32, ignored: ignored.count() as u32, gaps: gaps.count() as u32 }
}
