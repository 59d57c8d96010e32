//! A channel's readings: blocks in the store, each keyed by the time from which it holds, and a tail in memory.

use crate::entry::Entry;
use crate::point::Channel;
use crate::store::{Direction, State, StoreError};
use crate::{block, keys};
use meterflow_metering::{Row, Series};
use meterflow_model::reading::plain_serial;
use meterflow_model::{Interval, Sample, Time};

/// A last block with fewer rows takes in new ones; a fuller one is left alone.
const SMALL_BLOCK: u32 = 24;
const BUSY_TAIL_BYTES: usize = 2048;
const LARGE_BLOCK: usize = 400;

/// The stored reading with this key, withdrawn or not.
pub fn find(
    state: &State,
    point: &str,
    channel: &Channel,
    time: Time,
    meter: &str,
) -> Result<Option<Sample>, StoreError> {
    let is_meter = |serial: &str| plain_serial(serial) == plain_serial(meter);
    let is_wanted =
        |entry: &Entry<'_>| entry.time == time && entry.decode().is_some_and(|(_, serial)| is_meter(serial));
    if let Some((sample, _)) = Entry::all(&channel.tail).filter(is_wanted).last().and_then(Entry::decode) {
        return Ok(Some(sample));
    }
    let mut series = Series::default();
    if channel.last_block.2 > 0 && time <= channel.last_block.1 {
        covering_block(state, point, channel, time, &mut series)?;
    }
    Ok(series.rows.iter().rfind(|row| row.time == time && is_meter(series.serial(row))).map(|row| row.with_meter(())))
}

/// Decodes the block that holds `time`, and returns its start. There is none before the first block.
fn covering_block(
    state: &State,
    point: &str,
    channel: &Channel,
    time: Time,
    series: &mut Series,
) -> Result<Option<Time>, StoreError> {
    let found = if time >= channel.last_block.0 {
        let key = keys::block(point, channel.name(), channel.last_block.0);
        state.get(&key)?.map(|bytes| (channel.last_block.0, bytes))
    } else {
        blocks(state, (point, channel), Interval::new(Time::MIN, time + 1), Direction::Backward, |_, count| count < 1)?
            .pop()
    };
    found.map(|(start, bytes)| decode(point, channel, (start, &bytes), series).map(|()| start)).transpose()
}

fn decode(
    point: &str,
    channel: &Channel,
    (start, bytes): (Time, &[u8]),
    series: &mut Series,
) -> Result<(), StoreError> {
    block::decode(bytes, series).ok_or_else(|| StoreError::at(&keys::block(point, channel.name(), start)))
}

/// The blocks that start within an interval, for as long as `more` holds of the last one's start and their count.
fn blocks(
    state: &State,
    (point, channel): (&str, &Channel),
    starts: Interval,
    direction: Direction,
    mut more: impl FnMut(Time, usize) -> bool,
) -> Result<Vec<(Time, Vec<u8>)>, StoreError> {
    let mut found = Vec::new();
    if channel.last_block.2 > 0 && starts.overlaps(Interval::new(channel.oldest, channel.last_block.0 + 1)) {
        let [from, to] = [starts.from, starts.to].map(|time| keys::block(point, channel.name(), time));
        state.scan(&from, &to, direction, &mut |key, bytes| {
            found.push((keys::block_start(key), bytes.to_vec()));
            more(keys::block_start(key), found.len())
        })?;
    }
    Ok(found)
}

fn tail_rows(channel: &Channel, within: Interval, series: &mut Series) {
    for entry in Entry::all(&channel.tail).filter(|entry| within.contains(entry.time)) {
        // A row is filled where it will lie, as it is too large to move for nothing.
        let at = series.rows.len();
        series.rows.push(Row::default());
        match entry.fill(&mut series.rows[at]) {
            Some("") => {}
            Some(meter) => series.rows[at].meter = series.meter_index(meter),
            None => series.rows.truncate(at),
        }
    }
}

/// Orders rows by time and meter. Of those with one key, the last stays.
fn put_in_order(series: &mut Series) {
    let Series { rows, meters } = series;
    let serial = |row: &Row| plain_serial(&meters[row.meter as usize]);
    let order = |a: &Row, b: &Row| a.time.cmp(&b.time).then_with(|| serial(a).cmp(serial(b)));
    if rows.is_sorted_by(|a, b| order(a, b).is_lt()) {
        return;
    }
    // Few rows are late, and not by much. Moving just those beats a sort, until there prove to be many.
    let mut moves_left = 4 * rows.len();
    for at in 1..rows.len() {
        if order(&rows[at - 1], &rows[at]).is_gt() {
            let place = rows[..at].partition_point(|row| order(row, &rows[at]).is_le());
            let Some(left) = moves_left.checked_sub(at - place) else {
                rows.sort_by(order);
                break;
            };
            rows[place..=at].rotate_right(1);
            moves_left = left;
        }
    }
    rows.dedup_by(|later, earlier| {
        let same = later.time == earlier.time && later.meter == earlier.meter;
        if same {
            *earlier = *later;
        }
        same
    });
}

/// Moves the tail into the blocks.
pub fn fold(state: &mut State, point: &str, channel: &mut Channel) -> Result<(), StoreError> {
    let mut new = Series::default();
    new.rows.reserve(channel.tail.len() / 20);
    tail_rows(channel, Interval::ALWAYS, &mut new);
    put_in_order(&mut new);
    // A busy channel will need as much room again.
    if channel.tail.len() >= BUSY_TAIL_BYTES {
        channel.tail.clear()
    } else {
        channel.tail = Vec::new()
    }
    // Newest first: the block that holds the last row takes all the rows from its start on.
    while let Some(last) = new.rows.last().map(|row| row.time) {
        let (_, stored_to, last_rows) = channel.last_block;
        let mut merged = Series { rows: Vec::new(), meters: std::mem::take(&mut new.meters) };
        let (start, from) = match last_rows {
            0 => (None, Time::MIN),
            SMALL_BLOCK.. if last > stored_to => (None, stored_to + 1),
            _ => covering_block(state, point, channel, last, &mut merged)
                .map(|start| (start, start.unwrap_or(Time::MIN)))?,
        };
        match new.rows.partition_point(|row| row.time < from) {
            0 if merged.rows.is_empty() => merged.rows = std::mem::take(&mut new.rows),
            first => merged.rows.extend(new.rows.drain(first..)),
        }
        put_in_order(&mut merged);
        write_blocks(state, point, channel, start, &merged);
        new.meters = merged.meters;
    }
    Ok(())
}

fn write_blocks(state: &mut State, point: &str, channel: &mut Channel, mut start: Option<Time>, series: &Series) {
    let mut rest = &series.rows[..];
    while let Some(first) = rest.first() {
        let half = rest.get(LARGE_BLOCK / 2).filter(|_| rest.len() > LARGE_BLOCK);
        let (rows, later) =
            rest.split_at(half.map_or(rest.len(), |half| rest.partition_point(|row| row.time <= half.time)));
        let start = start.take().unwrap_or(first.time);
        state.put(keys::block(point, channel.name(), start), block::encode(rows, series));
        if channel.last_block.2 == 0 || start >= channel.last_block.0 {
            channel.last_block = (start, rows[rows.len() - 1].time, rows.len() as u32);
        }
        rest = later;
    }
}

/// The readings of an interval with the context that decides them, and the time within which a new one would matter.
///
/// The context is cut by count, not by where blocks happen to end, so the result depends on the readings alone.
pub fn load(
    state: &State,
    point: &str,
    channel: &Channel,
    interval: Interval,
) -> Result<(Series, Interval), StoreError> {
    let mut extra = 2;
    loop {
        let mut past_the_end = 0;
        let earlier = blocks(
            state,
            (point, channel),
            Interval::new(Time::MIN, interval.from),
            Direction::Backward,
            |_, count| count < extra,
        )?;
        let mut later = blocks(
            state,
            (point, channel),
            Interval::new(interval.from, Time::MAX),
            Direction::Forward,
            |start, _| {
                past_the_end += usize::from(start >= interval.to);
                past_the_end < extra
            },
        )?;
        let from = earlier.get(extra - 1).map_or(Time::MIN, |(start, _)| *start);
        let to = later.pop_if(|_| past_the_end == extra).map_or(Time::MAX, |(start, _)| start);

        let mut series = Series::default();
        let stored: usize = earlier.iter().chain(&later).map(|(_, bytes)| block::row_count(bytes)).sum();
        series.rows.reserve(stored + Entry::all(&channel.tail).count());
        for (start, bytes) in earlier.iter().rev().chain(&later) {
            decode(point, channel, (*start, bytes), &mut series)?;
        }
        tail_rows(channel, Interval::new(from, to), &mut series);
        put_in_order(&mut series);
        series.rows.retain(|row| !row.void);

        let rows = &mut series.rows;
        let first = channel.registers.reach_back(rows, rows.partition_point(|row| row.time < interval.from));
        let last = channel.registers.reach_ahead(rows, rows.partition_point(|row| row.time < interval.to));
        if (first.is_some() || from == Time::MIN) && (last.is_some() || to == Time::MAX) {
            let reach = Interval::new(
                first.map_or(Time::MIN, |at| rows[at].time),
                last.map_or(Time::MAX, |at| rows[at].time + 1),
            );
            rows.truncate(rows.partition_point(|row| row.time < reach.to));
            rows.drain(..rows.partition_point(|row| row.time < reach.from));
            return Ok((series, reach));
        }
        extra *= 4;
    }
}

/// Every reading that is kept, the withdrawn ones too.
pub fn load_all(state: &State, point: &str, channel: &Channel) -> Result<Series, StoreError> {
    let mut series = Series::default();
    for (start, bytes) in blocks(state, (point, channel), Interval::ALWAYS, Direction::Forward, |_, _| true)? {
        decode(point, channel, (start, &bytes), &mut series)?;
    }
    tail_rows(channel, Interval::ALWAYS, &mut series);
    put_in_order(&mut series);
    Ok(series)
}

/// Adds the readings of `other` that are later than all of `series`.
pub fn append(series: &mut Series, other: &Series) {
    let last = series.rows.last().map(|row| row.time);
    add_rows(series, other, |row| Some(row.time) > last);
}

/// Adds the readings of `other` that lie before or after all of `series`.
pub fn surround(series: &mut Series, other: &Series) {
    let own = series.rows.first().zip(series.rows.last()).map(|(first, last)| Interval::new(first.time, last.time + 1));
    let count = series.rows.len();
    add_rows(series, other, |row| own.is_none_or(|own| !own.contains(row.time)));
    let earlier = series.rows[count..].partition_point(|row| own.is_some_and(|own| row.time < own.from));
    series.rows[..count + earlier].rotate_right(earlier);
}

fn add_rows(series: &mut Series, other: &Series, is_wanted: impl Fn(&Row) -> bool) {
    for row in other.rows.iter().filter(|row| is_wanted(row)) {
        let meter = series.meter_index(other.serial(row));
        series.rows.push(row.with_meter(meter));
    }
}

/// Deletes the blocks that start before a time, but for the last of them, which may reach past it.
pub fn drop_before(state: &mut State, point: &str, channel: &Channel, time: Time) -> Result<(), StoreError> {
    let older = blocks(state, (point, channel), Interval::new(Time::MIN, time), Direction::Backward, |_, _| true)?;
    older.iter().skip(1).for_each(|(start, _)| state.delete(keys::block(point, channel.name(), *start)));
    Ok(())
}
