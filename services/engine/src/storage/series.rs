//! Puts the rows of a series in order, and joins two series.

use meterflow_metering::{Row, Series};
use meterflow_model::Interval;
use meterflow_model::reading::plain_serial;
use std::cmp::Ordering;

/// Once late rows have shifted each row so many times on average, a sort is quicker.
const MOST_SHIFTS_PER_ROW: usize = 4;

/// Orders rows by time and meter. Of those with the same time and meter, the last stays.
pub(super) fn put_in_order(series: &mut Series) {
    let Series { rows, meters } = series;
    let serial = |row: &Row| plain_serial(&meters[row.meter as usize]);
    let order = |a: &Row, b: &Row| a.time.cmp(&b.time).then_with(|| serial(a).cmp(serial(b)));
    if rows.is_sorted_by(|a, b| order(a, b).is_lt()) {
        return;
    }
    sort_nearly_sorted(rows, order);
    rows.dedup_by(|later, earlier| {
        let is_repeat = later.time == earlier.time && later.meter == earlier.meter;
        if is_repeat {
            *earlier = *later;
        }
        is_repeat
    });
}

/// A stable sort. Rows are large, and usually few are late, and not by much. So it moves just those.
pub(super) fn sort_nearly_sorted(rows: &mut [Row], order: impl Fn(&Row, &Row) -> Ordering) {
    let mut shifts = 0;
    for position in 1..rows.len() {
        if order(&rows[position - 1], &rows[position]).is_le() {
            continue;
        }
        let place = rows[..position].partition_point(|row| order(row, &rows[position]).is_le());
        shifts += position - place;
        if shifts > MOST_SHIFTS_PER_ROW * rows.len() {
            rows.sort_by(order);
            return;
        }
        rows[place..=position].rotate_right(1);
    }
}

/// Adds the readings of `other` that are later than all of `series`.
pub(crate) fn append(series: &mut Series, other: &Series) {
    let last_time = series.rows.last().map(|row| row.time);
    push_rows(series, other, |row| last_time.is_none_or(|last_time| row.time > last_time));
}

/// Adds the readings of `other` that lie before or after all of `series`.
pub(crate) fn surround(series: &mut Series, other: &Series) {
    let (Some(first), Some(last)) = (series.rows.first(), series.rows.last()) else {
        return append(series, other);
    };
    let own_time = Interval::new(first.time, last.time + 1);
    let own_count = series.rows.len();
    push_rows(series, other, |row| !own_time.contains(row.time));
    // The earlier ones were pushed to the end too, and belong in front.
    let earlier_count = series.rows[own_count..].partition_point(|row| row.time < own_time.from);
    series.rows[..own_count + earlier_count].rotate_right(earlier_count);
}

fn push_rows(series: &mut Series, other: &Series, is_wanted: impl Fn(&Row) -> bool) {
    for row in other.rows.iter().filter(|row| is_wanted(row)) {
        let meter = series.meter_index(other.serial(row));
        series.rows.push(row.with_meter(meter));
    }
}
