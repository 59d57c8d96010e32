//! Another scale or unit: the level and the pace of a register change at once, by about the same factor.
//!
//! 5,243.0 and 5,243.3, then 52,436 and 52,439: both are ten times what they were. If the old track comes back, the
//! values between are ignored. Until then their time is unmeasured, unless a `register_scale` gives the factor.

use super::leg::Leg;
use super::magnitude::Ratio;
use super::stated::Stated;
use crate::Cause;
use crate::amounts::Pace;
use crate::gauge::{Gauge, RegisterValue};
use crate::spans::{Run, Spans};
use meterflow_model::time::HOUR;
use meterflow_model::{Interval, Time};

/// A rise that changes the level by half is a jump only at this multiple of the pace that follows. A new meter's
/// first rises do it at its usual pace.
const JUMP_PERCENT_OF_PACE: i128 = 300;
/// In thousandths: how far the factor of the pace may be from that of the level,
const PACE_TOLERANCE: i128 = 300;
/// the level's factor from a shifted point or another unit,
const ROUND_TOLERANCE: i128 = 10;
/// the jump back from undoing the jump away,
const RETURN_TOLERANCE: i128 = 500;
/// and a later pace from the old one.
const OLD_PACE_TOLERANCE: i128 = 1500;
/// A reset, an exchange or nonsense can hide the factor of the level. The pace alone tells of another scale if from
/// then on it is at these shares of the capacity and of what it was.
const BEYOND_BELIEF_PERCENT_OF_CAPACITY: i128 = 200;
const BEYOND_BELIEF_PERCENT: i128 = 250;
/// A register that was reset holds at most this share of what its next span's pace gives since the last old value.
const FROM_ZERO_PERCENT: i128 = 200;
/// Where the pace shows no other scale, the way back is sought among so many jumps, so that nonsense takes linear time.
const MOST_JUMPS_SEARCHED: usize = 16;
/// A track has at least so many values, and its pace is that of so many spans: as many as any month is metered with.
const STEADY_VALUES: usize = 3;
const SPANS_OF_A_PACE: usize = 2 * super::LONGEST_RUN;

/// The values from one change of level by half or more, to the next.
struct Stretch {
    first: usize,
    count: usize,
    /// Of the level that came, to the one that was due. A meter's first stretch has none.
    level: Option<Ratio>,
    /// The pace at its start and at its end, if it has a span.
    opening_pace: Option<Pace>,
    closing_pace: Option<Pace>,
    /// Whether it has enough values to be a track. Within nonsense, any factor turns up by chance.
    is_track: bool,
}

/// How a stretch leaves the scale of those before it.
#[derive(Clone, Copy)]
struct Departure {
    last_sound: Option<RegisterValue>,
    old_pace: Option<Pace>,
    /// If not, the level alone has jumped.
    changes_scale: bool,
}

struct Ending {
    stretch: usize,
    /// If not, the pace is the old one and the level is not. A meter was exchanged, say.
    is_on_old_track: bool,
}

pub struct Scales<'a> {
    gauge: &'a Gauge,
    stated: &'a Stated<'a>,
    /// The pace of the last sound track, which may be an earlier meter's.
    sound_pace: Option<Pace>,
}

impl<'a> Scales<'a> {
    pub fn new(gauge: &'a Gauge, stated: &'a Stated<'a>) -> Self {
        Self { gauge, stated, sound_pace: None }
    }

    /// Removes one meter's values on other scales. `next_meter_at` is when another meter takes over.
    pub fn cut(&mut self, meter: Leg, next_meter_at: Option<Time>, spans: &mut Spans) -> Vec<Leg> {
        let values = &meter.values;
        let stretches = stretches(self.gauge, values);
        let mut legs = Vec::new();
        let mut leg = Leg { values: Vec::new(), after: meter.after };
        let mut first_undecided = 0;
        let mut at = 0;
        while let Some(stretch) = stretches.get(at) {
            let departure = self.departure(values, &stretches, at);
            let ending = departure.and_then(|departure| self.ending(values, &stretches, at, departure));
            if ending.is_none() && !departure.is_some_and(|departure| departure.changes_scale) {
                self.sound_pace = self.pace_if_sound(values, stretch).or(self.sound_pace);
                at += 1;
                continue;
            }
            leg.values.extend(&values[first_undecided..stretch.first]);
            first_undecided = ending.as_ref().map_or(values.len(), |ending| stretches[ending.stretch].first);
            let is_closed = ending.as_ref().is_some_and(|ending| ending.is_on_old_track);
            let cause = if is_closed { Cause::OffTrack } else { Cause::OtherScale };
            for value in &values[stretch.first..first_undecided] {
                spans.suspect(value.row, cause);
            }
            let from = values[stretch.first.saturating_sub(1)].time;
            let to = values.get(first_undecided).map(|value| value.time).or(next_meter_at).unwrap_or(Time::MAX);
            spans.runs.push(Run { interval: Interval::new(from, to), is_closed });
            if !is_closed {
                legs.push(std::mem::replace(&mut leg, Leg { values: Vec::new(), after: Some(cause) }));
            }
            at = ending.map_or(stretches.len(), |ending| ending.stretch + 1);
        }
        if first_undecided == 0 {
            return vec![meter];
        }
        // If the other scale lasts, its last value marks how far that cause reaches.
        leg.values.extend(&values[first_undecided.min(values.len() - 1)..]);
        legs.push(leg);
        legs
    }

    fn pace_if_sound(&self, values: &[RegisterValue], stretch: &Stretch) -> Option<Pace> {
        let range = self.gauge.until(values[stretch.first].time);
        stretch
            .closing_pace
            .filter(|pace| stretch.is_track && *pace > Pace::ZERO && range.allows(pace.over(HOUR), HOUR))
    }

    fn departure(&self, values: &[RegisterValue], stretches: &[Stretch], at: usize) -> Option<Departure> {
        let stretch = &stretches[at];
        let first = &values[stretch.first];
        let last_sound = values[..stretch.first].last().copied();
        if self.stated.accepts(last_sound.map(|value| value.time), first.time) {
            return None;
        }
        let before = stretches[..at].last();
        let old_pace = before.and_then(|before| before.closing_pace);
        let follows_a_track = before.is_some_and(|before| before.is_track || before.first == 0)
            && self.gauge.until(first.time).allows(old_pace.unwrap_or_default().over(HOUR), HOUR);
        let level_and_pace_agree = stretch.level.is_some_and(|level| {
            follows_a_track && stretch.is_track && is_other_scale(level, ratio(stretch.opening_pace, old_pace))
        });
        if level_and_pace_agree && !restarts_at_zero(values, stretch.first) {
            return Some(Departure { last_sound, old_pace, changes_scale: true });
        }
        if self.is_beyond_belief(values, stretch) {
            return Some(Departure { last_sound, old_pace: self.sound_pace, changes_scale: true });
        }
        stretch.level.map(|_| Departure { last_sound, old_pace, changes_scale: false })
    }

    fn is_beyond_belief(&self, values: &[RegisterValue], stretch: &Stretch) -> bool {
        let own = &values[stretch.first..stretch.first + stretch.count];
        let range = self.gauge.until(own[0].time);
        let (Some(pace), Some(sound), Some(capacity)) = (stretch.opening_pace, self.sound_pace, range.capacity) else {
            return false;
        };
        let is_far_above_capacity = |pace: Pace| pace.is_above(BEYOND_BELIEF_PERCENT_OF_CAPACITY, capacity);
        // A few readings may be a true peak, and one shift may burn a whole day's gas.
        let lasts = stretch.count > SPANS_OF_A_PACE;
        let after_a_period = own.get(own.partition_point(|value| value.time - own[0].time < range.capacity_period));
        let fills_its_period =
            range.capacity_period == 0 || after_a_period.is_some_and(|end| is_far_above_capacity(own[0].pace_to(end)));
        lasts && fills_its_period && is_far_above_capacity(pace) && pace.is_above(BEYOND_BELIEF_PERCENT, sound)
    }

    /// The first stretch that is no longer on the scale of the one at `away`.
    fn ending(
        &self,
        values: &[RegisterValue],
        stretches: &[Stretch],
        away: usize,
        departure: Departure,
    ) -> Option<Ending> {
        let Departure { last_sound, old_pace, changes_scale } = departure;
        let searched = if changes_scale { stretches.len() } else { MOST_JUMPS_SEARCHED };
        let away_pace = ratio(stretches[away].opening_pace, old_pace).or(stretches[away].level).unwrap_or(Ratio::ONE);
        let mut scale = stretches[away].level.unwrap_or(Ratio::ONE);
        for (at, stretch) in stretches.iter().enumerate().skip(away + 1).take(searched) {
            scale = scale.times(stretch.level?);
            let landing = &values[stretch.first];
            if let Some(last_sound) = last_sound.filter(|last_sound| self.gauge.rise(last_sound, landing).is_some()) {
                let is_undone = scale.is_within(RETURN_TOLERANCE, Ratio::ONE) && (stretch.is_track || at == away + 1);
                // Within nonsense the factors do not add up, but the old track can still be told by its pace.
                let usual = old_pace.min(stretch.opening_pace).filter(|_| changes_scale && stretch.is_track);
                let goes_on =
                    usual.is_some_and(|usual| !last_sound.pace_to(landing).is_above(JUMP_PERCENT_OF_PACE, usual));
                if is_undone || goes_on {
                    return Some(Ending { stretch: at, is_on_old_track: true });
                }
            }
            let has_old_pace = ratio(stretch.opening_pace, old_pace).is_some_and(|pace| {
                pace.is_within(OLD_PACE_TOLERANCE, Ratio::ONE) && pace.distance(Ratio::ONE) < pace.distance(away_pace)
            });
            if changes_scale && stretch.is_track && has_old_pace {
                return Some(Ending { stretch: at, is_on_old_track: false });
            }
        }
        None
    }
}

fn stretches(gauge: &Gauge, values: &[RegisterValue]) -> Vec<Stretch> {
    if values.is_empty() {
        return Vec::new();
    }
    let changes_level = |at: &usize| {
        let (from, to) = (&values[at - 1], &values[*at]);
        let (lower, higher) = (from.units.min(to.units), from.units.max(to.units));
        lower > 0 && higher - lower >= lower >> 1 && (gauge.rise(from, to).is_none() || is_sudden(gauge, values, *at))
    };
    let firsts: Vec<usize> = [0].into_iter().chain((1..values.len()).filter(changes_level)).collect();
    let mut stretches: Vec<Stretch> = Vec::with_capacity(firsts.len());
    for (index, &first) in firsts.iter().enumerate() {
        let own = &values[first..firsts.get(index + 1).copied().unwrap_or(values.len())];
        let level = stretches.last().map(|before| {
            let (from, to) = (&values[first - 1], &values[first]);
            let due = from.units.saturating_add(before.closing_pace.unwrap_or_default().over(to.time - from.time));
            Ratio::of(to.units, due)
        });
        stretches.push(Stretch {
            first,
            count: own.len(),
            level,
            opening_pace: typical_pace(own.windows(2)),
            closing_pace: typical_pace(own.windows(2).rev()),
            is_track: own.len() >= STEADY_VALUES || index + 1 == firsts.len(),
        });
    }
    stretches
}

/// Whether the register falls to a value that it can have counted up to from zero meanwhile. On another scale it would
/// still hold its whole past.
fn restarts_at_zero(values: &[RegisterValue], at: usize) -> bool {
    let Some([last_old, first_new, next]) = at.checked_sub(1).and_then(|before| values[before..].first_chunk()) else {
        return false;
    };
    let since_zero = first_new.pace_to(next).percent(FROM_ZERO_PERCENT).over(first_new.time - last_old.time);
    first_new.units <= since_zero.min(last_old.units / 2)
}

/// Whether a plausible rise is a jump all the same.
fn is_sudden(gauge: &Gauge, values: &[RegisterValue], at: usize) -> bool {
    let (from, to) = (&values[at - 1], &values[at]);
    let outruns = |following: Pace| from.pace_to(to).is_above(JUMP_PERCENT_OF_PACE, following);
    gauge.exceeds_capacity(from, to) != Some(false) && typical_pace(values[at..].windows(2)).is_some_and(outruns)
}

/// The median pace of the rises among the first spans. Nights, and another fault beside the jump, do not move it.
fn typical_pace<'a>(spans: impl Iterator<Item = &'a [RegisterValue]>) -> Option<Pace> {
    let mut spans = spans.take(SPANS_OF_A_PACE).peekable();
    spans.peek()?;
    Some(Pace::median(spans.map(|pair| pair[0].pace_to(&pair[1])).filter(|pace| *pace > Pace::ZERO)))
}

/// Of a later pace to an earlier one, if the register moves at both times.
fn ratio(later: Option<Pace>, earlier: Option<Pace>) -> Option<Ratio> {
    let moving = |pace: Option<Pace>| pace.filter(|pace| *pace > Pace::ZERO).map(|pace| pace.over(1));
    Some(Ratio::of(moving(later)?, moving(earlier)?))
}

fn is_other_scale(level: Ratio, pace: Option<Ratio>) -> bool {
    match pace {
        // The load may change at the same time, so a factor that tells so much needs little from the pace.
        Some(pace) if is_round(level) => pace.distance(level) < pace.distance(Ratio::ONE),
        Some(pace) => pace.is_within(PACE_TOLERANCE, level) && !pace.is_within(PACE_TOLERANCE, Ratio::ONE),
        None => is_round(level),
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
