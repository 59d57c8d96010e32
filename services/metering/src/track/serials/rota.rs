//! Decides which of the meters that are heard at once counts at each time.
//!
//! Meter A was taken out and goes on sending 5,000 GJ, while B counts 3, 4, 5 GJ. The one that moves counts. If both
//! move, at 300 and 305 kW, one of them counts. At 300 and 350 kW they disagree, and nobody knows which is the
//! customer's.

use super::turns::HeardValue;
use crate::math::{Pace, pairs};
use crate::register::RegisterValue;
use crate::usage::Cause;
use meterflow_model::{Interval, Time};
use std::collections::BTreeMap;

/// A meter that moves only once may just have given its last reading, so it cannot disagree with another.
const FEWEST_MOVES: usize = 2;
/// Two sound meters on one pipe differ by no more.
pub const AGREEMENT_PERCENT: i128 = 5;

/// Which meter counts when.
pub struct Rota {
    /// In order of time. The last never ends.
    shifts: Vec<Shift>,
    /// Where two meters count and disagree.
    disputed: Option<Interval>,
}

/// A meter counts until a time, and then hands over to the next.
struct Shift {
    meter: u32,
    heard: Interval,
    until: Time,
}

/// One meter's values. There is at least one.
struct Meter {
    index: u32,
    values: Vec<RegisterValue>,
}

/// A meter that moves.
#[derive(Clone, Copy)]
struct Mover<'a> {
    meter: &'a Meter,
    /// From the start of its first move to the end of its last.
    moving: Interval,
}

impl Rota {
    /// The meter that moves first counts for as long as it moves. Then one that moves for longer takes over.
    pub fn new(heard: &[HeardValue]) -> Self {
        let meters = meters_of(heard);
        let mut movers: Vec<Mover<'_>> = meters.iter().filter_map(Meter::as_mover).collect();
        movers.sort_by_key(|mover| (mover.moving, mover.meter.first_row()));

        let mut rota = Self { shifts: Vec::new(), disputed: None };
        let Some((first_mover, later_movers)) = movers.split_first() else {
            // If none moves, the newest is the one in place.
            if let Some(newest) = meters.iter().max_by_key(|meter| meter.first_row()) {
                rota.add_shift(newest, Time::MAX);
            }
            return rota;
        };
        let mut counting = *first_mover;
        for &mover in later_movers {
            rota.note_any_dispute(counting, mover);
            if mover.moving.to > counting.moving.to {
                rota.add_shift(counting.meter, counting.moving.to);
                counting = mover;
            }
        }
        rota.add_shift(counting.meter, Time::MAX);
        rota
    }

    fn add_shift(&mut self, meter: &Meter, until: Time) {
        self.shifts.push(Shift { meter: meter.index, heard: meter.heard(), until });
    }

    fn note_any_dispute(&mut self, one: Mover<'_>, other: Mover<'_>) {
        if let Some(both_move) = other.moving.within(one.moving)
            && let Some(pace) = one.meter.pace_within(both_move)
            && let Some(other_pace) = other.meter.pace_within(both_move)
            && !pace.agrees(AGREEMENT_PERCENT, other_pace)
        {
            self.disputed = Some(self.disputed.map_or(both_move, |known| known.hull(both_move)));
        }
    }

    fn shift_at(&self, time: Time) -> Option<&Shift> {
        self.shifts.get(self.shifts.partition_point(|shift| shift.until < time))
    }

    /// Whether a value's meter is the one that counts from that value's time on.
    pub fn counts_just_after(&self, heard: &HeardValue) -> bool {
        self.shift_at(heard.value.time + 1).is_some_and(|shift| shift.meter == heard.meter)
    }

    /// Why a value does not count, if it does not.
    pub fn objection_to(&self, heard: &HeardValue) -> Option<Cause> {
        let time = heard.value.time;
        if self.disputed.is_some_and(|disputed| disputed.from < time && time < disputed.to) {
            return Some(Cause::MetersDisagree);
        }
        let shift = self.shift_at(time)?;
        let is_own_shift = heard.meter == shift.meter || self.counts_just_after(heard);
        // At the very time at which a meter is first heard, the one before it gives its last reading.
        let hands_over = time == shift.heard.from;
        let has_no_rival = !shift.heard.contains(time);
        if is_own_shift || hands_over || has_no_rival { None } else { Some(Cause::SecondMeter) }
    }
}

fn meters_of(heard: &[HeardValue]) -> Vec<Meter> {
    let mut by_index: BTreeMap<u32, Vec<RegisterValue>> = BTreeMap::new();
    for one in heard {
        by_index.entry(one.meter).or_default().push(one.value);
    }
    by_index.into_iter().map(|(index, values)| Meter { index, values }).collect()
}

impl Meter {
    fn first_row(&self) -> u32 {
        self.values[0].row
    }

    /// From its first value to its last, both included.
    fn heard(&self) -> Interval {
        Interval::new(self.values[0].time, self.values[self.values.len() - 1].time + 1)
    }

    fn as_mover(&self) -> Option<Mover<'_>> {
        let first = moves_of(&self.values).next()?;
        let last = moves_of(&self.values).next_back()?;
        Some(Mover { meter: self, moving: first.hull(last) })
    }

    /// Its pace within a time, if it moves there often enough to be counting.
    fn pace_within(&self, time: Interval) -> Option<Pace> {
        let first = self.values.partition_point(|value| value.time < time.from);
        let end = self.values.partition_point(|value| value.time <= time.to);
        let within = &self.values[first..end];
        if moves_of(within).take(FEWEST_MOVES).count() < FEWEST_MOVES {
            return None;
        }
        Some(within.first()?.pace_to(within.last()?))
    }
}

fn moves_of(values: &[RegisterValue]) -> impl DoubleEndedIterator<Item = Interval> {
    pairs(values).filter(|(from, to)| from.level != to.level).map(|(from, to)| Interval::new(from.time, to.time))
}
