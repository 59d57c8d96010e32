//! Parts a register's values by meter. Each serial has its own track.
//!
//! Two meters can be heard at once: one that was taken out goes on sending its last value, say. Then the one that
//! moves counts. If both move and disagree, nobody knows which is the customer's.

use super::leg::Leg;
use crate::amounts::Pace;
use crate::gauge::RegisterValue;
use crate::spans::Spans;
use crate::{Cause, Series};
use meterflow_model::time::DAY;
use meterflow_model::{Interval, Time};
use std::collections::BTreeMap;
use std::ops::Range;

/// Meters are heard at once if one speaks again within so many turns of others.
const MOST_TURNS_BETWEEN: usize = 4;
/// A meter that is silent for longer, while another sends more than a few readings, was really away.
const LONGEST_SILENCE: i64 = 2 * DAY;
const FEW_READINGS: usize = 2;
/// A, B, A is a meter that was lent, or one wrong serial.
const FEWEST_TURNS: usize = 4;
const FEWEST_MOVES: usize = 2;
const AGREEMENT_PERCENT: i128 = 5;

#[derive(Clone, Copy)]
struct Heard {
    value: RegisterValue,
    meter: u32,
    /// Why it does not count.
    set_aside: Option<Cause>,
}

/// Values in a row from one meter.
struct Turn {
    meter: u32,
    values: Range<usize>,
}

/// One meter's values while several are heard.
struct Speaker {
    meter: u32,
    values: Vec<RegisterValue>,
}

pub fn by_meter(series: &Series, values: Vec<RegisterValue>, spans: &mut Spans) -> Vec<Leg> {
    if series.meters.len() <= 2 {
        return vec![Leg { values, after: None }];
    }
    let mut heard = name_meters(series, values);
    for together in heard_together(&heard) {
        choose_among(&mut heard[together]);
    }
    let mut legs: Vec<Leg> = Vec::new();
    let mut in_place = None;
    let mut has_disagreed = false;
    for Heard { value, meter, set_aside } in heard {
        if let Some(cause) = set_aside {
            spans.suspect(value.row, cause);
            has_disagreed |= cause == Cause::MetersDisagree;
            continue;
        }
        match legs.last_mut() {
            Some(leg) if in_place == Some(meter) && !has_disagreed => leg.values.push(value),
            _ => {
                let cause = if has_disagreed { Cause::MetersDisagree } else { Cause::MeterChanged };
                legs.push(Leg { values: vec![value], after: in_place.map(|_| cause) });
            }
        }
        in_place = Some(meter);
        has_disagreed = false;
    }
    legs
}

/// A value with no serial is from the meter in place, or from the first that is named.
fn name_meters(series: &Series, mut values: Vec<RegisterValue>) -> Vec<Heard> {
    let meter_of = |value: &RegisterValue| series.rows[value.row as usize].meter;
    let mut in_place = values.iter().map(meter_of).find(|meter| *meter != 0).unwrap_or(0);
    let mut heard = Vec::with_capacity(values.len());
    let mut first = 0;
    while let Some(time) = values.get(first).map(|value| value.time) {
        let end = first + values[first..].iter().take_while(|value| value.time == time).count();
        // At an exchange the old meter's last reading comes first, and the new meter is the one that goes on.
        let next = values.get(end).map(meter_of);
        values[first..end].sort_by_key(|value| (meter_of(value) != in_place, Some(meter_of(value)) == next));
        for value in &values[first..end] {
            if meter_of(value) != 0 {
                in_place = meter_of(value);
            }
            heard.push(Heard { value: *value, meter: in_place, set_aside: None });
        }
        first = end;
    }
    heard
}

/// The stretches in which meters take turns.
fn heard_together(heard: &[Heard]) -> Vec<Range<usize>> {
    let mut turns: Vec<Turn> = Vec::new();
    for alike in heard.chunk_by(|one, next| one.meter == next.meter) {
        let first = turns.last().map_or(0, |turn| turn.values.end);
        turns.push(Turn { meter: alike[0].meter, values: first..first + alike.len() });
    }
    let mut stretches: Vec<Range<usize>> = Vec::new();
    for (at, turn) in turns.iter().enumerate() {
        let mut recent = at.saturating_sub(MOST_TURNS_BETWEEN + 1)..at;
        let Some(previous) = recent.rfind(|earlier| turns[*earlier].meter == turn.meter) else { continue };
        let last_heard = turns[previous].values.end - 1;
        let silence = heard[turn.values.start].value.time - heard[last_heard].value.time;
        if silence > LONGEST_SILENCE && turn.values.start - last_heard - 1 > FEW_READINGS {
            continue;
        }
        match stretches.last_mut() {
            Some(open) if previous < open.end => open.end = at + 1,
            _ => stretches.push(previous..at + 1),
        }
    }
    let long_enough = stretches.into_iter().filter(|stretch| stretch.len() >= FEWEST_TURNS);
    long_enough.map(|stretch| turns[stretch.start].values.start..turns[stretch.end - 1].values.end).collect()
}

/// Sets aside all values but those of the meter that counts at each time.
fn choose_among(heard: &mut [Heard]) {
    let mut by_meter: BTreeMap<u32, Vec<RegisterValue>> = BTreeMap::new();
    for one in heard.iter() {
        by_meter.entry(one.meter).or_default().push(one.value);
    }
    let speakers: Vec<Speaker> = by_meter.into_iter().map(|(meter, values)| Speaker { meter, values }).collect();
    let rota = Rota::of(&speakers);
    for one in heard.iter_mut() {
        one.set_aside = rota.objection_to(one);
    }
    // Of two values at one time, that of the meter which goes on counting must come last.
    heard.sort_by_key(|one| {
        (one.value.time, rota.shift_at(one.value.time + 1).map(|shift| shift.meter) == Some(one.meter))
    });
}

impl Speaker {
    /// From its first value to its last, both included.
    fn heard(&self) -> Interval {
        Interval::new(self.values[0].time, self.values[self.values.len() - 1].time + 1)
    }

    fn moves(&self) -> impl DoubleEndedIterator<Item = Interval> {
        let changes = self.values.windows(2).filter(|pair| pair[0].units != pair[1].units);
        changes.map(|pair| Interval::new(pair[0].time, pair[1].time))
    }

    /// From the start of its first move to the end of its last.
    fn moving(&self) -> Option<Interval> {
        Some(self.moves().next()?.hull(self.moves().next_back()?))
    }

    /// Its pace within a time, if it moves there often enough to be counting.
    fn pace_within(&self, time: Interval) -> Option<Pace> {
        let first = self.values.partition_point(|value| value.time < time.from);
        let within = &self.values[first..self.values.partition_point(|value| value.time <= time.to)];
        within.windows(2).filter(|pair| pair[0].units != pair[1].units).nth(FEWEST_MOVES - 1)?;
        Some(within.first()?.pace_to(within.last()?))
    }
}

/// A meter counts until a time, and then hands over to the next.
struct Shift {
    meter: u32,
    heard: Interval,
    until: Time,
}

struct Rota {
    /// In order of time. The last never ends.
    shifts: Vec<Shift>,
    /// Where two meters count and disagree.
    disputed: Option<Interval>,
}

impl Rota {
    fn of(speakers: &[Speaker]) -> Self {
        let mut movers: Vec<(Interval, &Speaker)> =
            speakers.iter().filter_map(|speaker| Some((speaker.moving()?, speaker))).collect();
        movers.sort_by_key(|(moving, speaker)| (*moving, speaker.values[0].row));
        let mut rota = Self { shifts: Vec::new(), disputed: None };
        let mut counting: Option<(Interval, &Speaker)> = None;
        for (moving, speaker) in movers {
            if let Some((earlier_moving, earlier)) = counting {
                if let Some(overlap) = moving.within(earlier_moving).filter(|both| disagree(earlier, speaker, *both)) {
                    rota.disputed = Some(rota.disputed.map_or(overlap, |known| known.hull(overlap)));
                }
                if moving.to <= earlier_moving.to {
                    continue;
                }
                rota.add(earlier, earlier_moving.to);
            }
            counting = Some((moving, speaker));
        }
        // If none moves, the newest is the one in place.
        let newest = || speakers.iter().max_by_key(|speaker| speaker.values[0].row);
        if let Some(last) = counting.map(|(_, speaker)| speaker).or_else(newest) {
            rota.add(last, Time::MAX);
        }
        rota
    }

    fn add(&mut self, speaker: &Speaker, until: Time) {
        self.shifts.push(Shift { meter: speaker.meter, heard: speaker.heard(), until });
    }

    fn shift_at(&self, time: Time) -> Option<&Shift> {
        self.shifts.get(self.shifts.partition_point(|shift| shift.until < time))
    }

    fn objection_to(&self, one: &Heard) -> Option<Cause> {
        let time = one.value.time;
        if self.disputed.is_some_and(|disputed| disputed.from < time && time < disputed.to) {
            return Some(Cause::MetersDisagree);
        }
        let shift = self.shift_at(time)?;
        let takes_over = self.shift_at(time + 1).is_some_and(|next| next.meter == one.meter);
        // At the very time at which a meter is first heard, the one before it gives its last reading.
        let hands_over = time == shift.heard.from;
        let counts = one.meter == shift.meter || takes_over || hands_over || !shift.heard.contains(time);
        (!counts).then_some(Cause::SecondMeter)
    }
}

fn disagree(one: &Speaker, other: &Speaker, time: Interval) -> bool {
    match (one.pace_within(time), other.pace_within(time)) {
        (Some(one), Some(other)) => !one.agrees(AGREEMENT_PERCENT, other),
        _ => false,
    }
}
