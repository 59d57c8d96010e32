//! Another scale or unit: the level and the pace of a register change at once, by about the same factor.
//!
//! 5,243.0 and 5,243.3, then 52,436 and 52,439: both are ten times what they were. If the old track comes back, the
//! values between are ignored. Until then their time is unmeasured, unless a `register_scale` gives the factor.

use super::leg::{Leg, closing_pace, opening_pace};
use super::magnitude::Ratio;
use crate::amounts::Pace;
use crate::gauge::{Gauge, RegisterValue};
use crate::spans::{Run, Spans};
use crate::{Cause, Scale, Setup};
use meterflow_model::{Exact, Field, Fixed, Interval, Time};

/// A rise that changes the level by half is a jump only at this multiple of the pace that follows. A new meter's
/// first rises do it at its usual pace.
const JUMP_PERCENT_OF_PACE: i128 = 300;
/// How far the factor of the pace may be from that of the level, in thousandths.
const PACE_TOLERANCE: i128 = 300;
/// How far the level's factor may be from a shifted point or another unit, in thousandths.
const ROUND_TOLERANCE: i128 = 10;
/// How far the jump back may be from undoing the jump away, in thousandths.
const RETURN_TOLERANCE: i128 = 500;
/// Where the pace shows no other scale, the way back is sought among so many jumps, so that nonsense takes linear time.
const MOST_JUMPS_SEARCHED: usize = 16;
const STEADY_VALUES: usize = 3;
/// Twice the largest value that a reading can have, in MWh.
const LARGEST_UNITS: i128 = 2 * 36_000 * Fixed::LIMIT.0;

/// The `register_scale` facts of one register.
pub struct Stated<'a>(Vec<&'a Scale>);

impl<'a> Stated<'a> {
    pub fn new(setup: &'a Setup, channel: &str, field: Field) -> Self {
        Self(setup.scales.iter().filter(|scale| scale.channel == channel && scale.register == field).collect())
    }

    /// Where facts overlap, the one that starts last stands.
    fn at(&self, time: Time) -> Option<&Scale> {
        self.0.iter().copied().filter(|scale| scale.interval.contains(time)).max_by_key(|scale| scale.interval.from)
    }

    pub fn multiply(&self, values: &mut [RegisterValue]) {
        if self.0.is_empty() {
            return;
        }
        for value in values {
            if let Some(scale) = self.at(value.time) {
                let product = Exact::ratio(value.units, 1) * Exact::from(scale.factor);
                value.units = product.scaled(0).unwrap_or(LARGEST_UNITS).clamp(-1, LARGEST_UNITS);
            }
        }
    }

    /// A factor of 1 that starts at a jump says that the new scale is the right one.
    fn accepts(&self, from: &RegisterValue, to: &RegisterValue) -> bool {
        self.at(to.time).is_some_and(|scale| scale.factor == Fixed::ONE && scale.interval.from > from.time)
    }
}

/// The level changes by half or more between the value before `at` and the value at it.
struct Jump {
    at: usize,
    /// Of the level that came, to the one that was due.
    level: Ratio,
    pace_before: Option<Pace>,
    pace_after: Option<Pace>,
    /// Whether the register counts steadily on both sides. Within nonsense, any factor turns up by chance.
    is_between_tracks: bool,
}

enum Ending {
    BackOnTrack,
    /// The pace is the old one, and the level is not. A meter was exchanged, say.
    OnNewTrack,
}

/// Removes the values on other scales. `next_meter_at` is when another meter takes over.
pub fn cut_at_changes(
    gauge: &Gauge,
    stated: &Stated<'_>,
    meter: Leg,
    next_meter_at: Option<Time>,
    spans: &mut Spans,
) -> Vec<Leg> {
    let jumps = jumps(gauge, &meter.values);
    if jumps.is_empty() {
        return vec![meter];
    }
    let values = &meter.values;
    let mut legs = Vec::new();
    let mut leg = Leg { values: Vec::new(), after: meter.after };
    let mut first_undecided = 0;
    for (index, jump) in jumps.iter().enumerate() {
        if jump.at <= first_undecided || stated.accepts(&values[jump.at - 1], &values[jump.at]) {
            continue;
        }
        let ending = find_ending(gauge, values, jump, &jumps[index + 1..]);
        if ending.is_none() && !jump.changes_scale() {
            continue;
        }
        leg.values.extend(&values[first_undecided..jump.at]);
        first_undecided = ending.as_ref().map_or(values.len(), |(at, _)| *at);
        let is_closed = matches!(ending, Some((_, Ending::BackOnTrack)));
        let cause = if is_closed { Cause::OffTrack } else { Cause::OtherScale };
        for value in &values[jump.at..first_undecided] {
            spans.suspect(value.row, cause);
        }
        let end = values.get(first_undecided).map(|value| value.time).or(next_meter_at).unwrap_or(Time::MAX);
        spans.runs.push(Run { interval: Interval::new(values[jump.at - 1].time, end), is_closed });
        if !is_closed {
            legs.push(std::mem::replace(&mut leg, Leg { values: Vec::new(), after: Some(cause) }));
        }
    }
    // If the other scale lasts, its last value marks how far that cause reaches.
    leg.values.extend(&values[first_undecided.min(values.len() - 1)..]);
    legs.push(leg);
    legs
}

fn jumps(gauge: &Gauge, values: &[RegisterValue]) -> Vec<Jump> {
    let changes_level = |at: &usize| {
        let (from, to) = (&values[at - 1], &values[*at]);
        let (lower, higher) = (from.units.min(to.units), from.units.max(to.units));
        lower > 0 && higher - lower >= lower >> 1 && (to.units > from.units || gauge.falls(from, to))
    };
    let places: Vec<usize> = (1..values.len()).filter(changes_level).collect();
    let mut jumps = Vec::new();
    for (index, &at) in places.iter().enumerate() {
        let since = index.checked_sub(1).map_or(0, |previous| places[previous]);
        let until = places.get(index + 1).copied().unwrap_or(values.len());
        let (from, to) = (&values[at - 1], &values[at]);
        let pace_before = closing_pace(&values[since..at]);
        let pace_after = opening_pace(&values[at..until]);
        let is_sudden = pace_after.is_some_and(|after| from.pace_to(to).is_above(JUMP_PERCENT_OF_PACE, after))
            && gauge.exceeds_capacity(from, to) != Some(false);
        if is_sudden || gauge.rise(from, to).is_none() {
            let due = from.units.saturating_add(pace_before.unwrap_or_default().over(to.time - from.time));
            let before = &values[since.max(at.saturating_sub(STEADY_VALUES))..at];
            let after = &values[at..until.min(at + STEADY_VALUES)];
            let is_between_tracks = (since == 0 || before.len() == STEADY_VALUES)
                && (until == values.len() || after.len() == STEADY_VALUES)
                && before.windows(2).all(|pair| gauge.rise(&pair[0], &pair[1]).is_some())
                && after.is_sorted_by_key(|value| value.units);
            jumps.push(Jump { at, level: Ratio::of(to.units, due), pace_before, pace_after, is_between_tracks });
        }
    }
    jumps
}

impl Jump {
    fn changes_scale(&self) -> bool {
        match self.pace_from(self.pace_before) {
            _ if !self.is_between_tracks => false,
            // The load may change at the same time, so a factor that tells so much needs little from the pace.
            Some(pace) if is_round(self.level) => pace.distance(self.level) < pace.distance(Ratio::ONE),
            Some(pace) => pace.is_within(PACE_TOLERANCE, self.level) && !pace.is_within(PACE_TOLERANCE, Ratio::ONE),
            None => is_round(self.level),
        }
    }

    /// The pace after the jump over an earlier one, if the register moves at both times.
    fn pace_from(&self, earlier: Option<Pace>) -> Option<Ratio> {
        let moving = |pace: Option<Pace>| pace.filter(|pace| *pace > Pace::ZERO).map(|pace| pace.over(1));
        Some(Ratio::of(moving(self.pace_after)?, moving(earlier)?))
    }
}

/// A shifted decimal point, with or without a change between joules and watt-hours.
fn is_round(factor: Ratio) -> bool {
    let watt_hour = Ratio::of(36, 10);
    let size = factor.distance(Ratio::ONE);
    (0..=9).map(|zeros| Ratio::of(10i128.pow(zeros), 1)).any(|shift| {
        let units = [shift, shift.times(watt_hour), shift.times(watt_hour.inverse())];
        units.into_iter().any(|round| round > Ratio::ONE && size.is_within(ROUND_TOLERANCE, round))
    })
}

/// The first value that is no longer on the scale that `away` leads to.
fn find_ending(gauge: &Gauge, values: &[RegisterValue], away: &Jump, later: &[Jump]) -> Option<(usize, Ending)> {
    let last_sound = &values[away.at - 1];
    let changes_scale = away.changes_scale();
    let searched = if changes_scale { later.len() } else { MOST_JUMPS_SEARCHED };
    let mut scale = away.level;
    for jump in later.iter().take(searched) {
        scale = scale.times(jump.level);
        let landing = &values[jump.at];
        // Within nonsense the factors do not add up, but the old track can still be told by its pace.
        let goes_on = |(before, after): (Pace, Pace)| !last_sound.pace_to(landing).is_above(JUMP_PERCENT_OF_PACE, before.min(after));
        let is_back = scale.is_within(RETURN_TOLERANCE, Ratio::ONE)
            || (changes_scale && away.pace_before.zip(jump.pace_after).is_some_and(goes_on));
        if is_back && gauge.rise(last_sound, landing).is_some() {
            return Some((jump.at, Ending::BackOnTrack));
        }
        let has_old_pace = |pace: Ratio| pace.distance(Ratio::ONE) < pace.distance(away.level);
        if changes_scale && jump.pace_from(away.pace_before).is_some_and(has_old_pace) {
            return Some((jump.at, Ending::OnNewTrack));
        }
    }
    None
}
