//! Finds the sections that are on another scale, and removes their values.
//!
//! | The register reads | The run | Its time is |
//! |---|---|---|
//! | 5,243, then 52,440 … 52,900, then 5,291 | Comes back to the old track | Measured across it |
//! | 5,243, then 52,440 … 52,900, then 12, 13, 14 | Ends at the old pace, on another level | Unmeasured |
//! | 5,243, then 52,440 … 52,900 | Goes on | Unmeasured |

use super::factor::{is_other_scale, pace_factor};
use super::sections::{JUMP_PERCENT_OF_PACE, SPANS_OF_A_PACE, Section, sections_of};
use super::stated::StatedScales;
use crate::math::{Pace, Ratio};
use crate::register::{FaultRun, Plausibility, RegisterValue, Track};
use crate::track::leg::Leg;
use crate::usage::Cause;
use meterflow_model::time::HOUR;
use meterflow_model::{Interval, Time};

/// A reset, an exchange or nonsense can hide the factor of the level. The pace alone tells of another scale if from
/// then on it is at this share of the capacity,
const BEYOND_BELIEF_PERCENT_OF_CAPACITY: i128 = 200;
/// and at this share of what it was.
const BEYOND_BELIEF_PERCENT_OF_PACE: i128 = 250;
/// A register that was reset holds at most this share of what its next span's pace gives since the last old value.
const FROM_ZERO_PERCENT: i128 = 200;

/// How far the jumps since the old track may be from undoing each other.
const RETURN_TOLERANCE_PER_MILLE: i128 = 500;
/// How far a later pace may be from the old one. The load may have changed much meanwhile.
const OLD_PACE_TOLERANCE_PER_MILLE: i128 = 1500;
/// Where the pace shows no other scale, the way back is sought among so many jumps, so that nonsense takes linear time.
const MOST_JUMPS_SEARCHED: usize = 16;

/// How a section leaves the track of those before it.
#[derive(Clone, Copy)]
struct Departure {
    kind: DepartureKind,
    old_pace: Option<Pace>,
}

#[derive(Clone, Copy, PartialEq)]
enum DepartureKind {
    OtherScale,
    /// The level alone has jumped. That starts a run only if the old track comes back.
    Jump,
}

/// How a run ends, with the position of the first section after it.
#[derive(Clone, Copy)]
enum Ending {
    OnOldTrack(usize),
    /// The pace is the old one, and the level is not. A meter was exchanged, say.
    AtOldPace(usize),
    NotYet,
}

pub struct ScaleSearch<'a> {
    plausibility: &'a Plausibility,
    stated: &'a StatedScales<'a>,
    /// The pace of the last sound section, which may be an earlier meter's.
    sound_pace: Option<Pace>,
}

impl<'a> ScaleSearch<'a> {
    pub fn new(plausibility: &'a Plausibility, stated: &'a StatedScales<'a>) -> Self {
        Self { plausibility, stated, sound_pace: None }
    }

    /// Takes each meter's values, in order of time, and cuts them where a run does not come back to the old track.
    pub fn remove_other_scales(&mut self, meter: Leg, next_meter_starts: Option<Time>, track: &mut Track) -> Vec<Leg> {
        let values = &meter.values;
        let sections = sections_of(self.plausibility, values);
        let mut legs = Vec::new();
        let mut leg = Leg { values: Vec::new(), break_before: meter.break_before };
        // The position of the first value after the last run.
        let mut resumes_at = 0;
        let mut at = 0;
        while let Some(section) = sections.get(at) {
            let Some(ending) = self.run_starting_at(&sections, at) else {
                self.note_sound_pace(section);
                at += 1;
                continue;
            };
            leg.values.extend(&values[resumes_at..section.start]);
            match ending {
                Ending::OnOldTrack(next) | Ending::AtOldPace(next) => {
                    resumes_at = sections[next].start;
                    at = next + 1;
                }
                Ending::NotYet => {
                    resumes_at = values.len();
                    at = sections.len();
                }
            }
            let is_closed = matches!(ending, Ending::OnOldTrack(_));
            let from = section.previous.unwrap_or(section.first()).time;
            let to = values.get(resumes_at).map(|value| value.time).or(next_meter_starts).unwrap_or(Time::MAX);
            track.runs.push(FaultRun { interval: Interval::new(from, to), is_closed });

            let run = &values[section.start..resumes_at];
            if is_closed {
                track.flag_values(run, Cause::OffTrack);
            } else {
                track.flag_values(run, Cause::OtherScale);
                legs.push(leg);
                leg = Leg { values: Vec::new(), break_before: Some(Cause::OtherScale) };
            }
        }
        let has_no_run = resumes_at == 0;
        if has_no_run {
            return vec![meter];
        }
        // If the other scale lasts, its last value marks how far that cause reaches.
        leg.values.extend(&values[resumes_at.min(values.len() - 1)..]);
        legs.push(leg);
        legs
    }

    /// If a run starts with the section at a position, how it ends.
    fn run_starting_at(&self, sections: &[Section<'_>], at: usize) -> Option<Ending> {
        let departure = self.departure(sections, at)?;
        match (departure.kind, self.ending(sections, at, departure)) {
            (DepartureKind::Jump, Ending::NotYet) => None,
            (_, ending) => Some(ending),
        }
    }

    fn note_sound_pace(&mut self, section: &Section<'_>) {
        if let Some(pace) = section.closing_pace
            && section.is_steady
            && pace.is_moving()
            && self.is_plausible(pace, section.first().time)
        {
            self.sound_pace = Some(pace);
        }
    }

    fn is_plausible(&self, pace: Pace, time: Time) -> bool {
        self.plausibility.limits_until(time).allows(pace.over(HOUR), HOUR)
    }

    fn departure(&self, sections: &[Section<'_>], at: usize) -> Option<Departure> {
        let section = &sections[at];
        if self.stated.accepts(section.previous, section.first()) {
            return None;
        }
        let before = sections[..at].last();
        let old_pace = before.and_then(|before| before.closing_pace);
        if before.is_some_and(|before| self.level_and_pace_change_alike(before, section)) && !restarts_at_zero(section)
        {
            return Some(Departure { kind: DepartureKind::OtherScale, old_pace });
        }
        if self.is_beyond_belief(section) {
            return Some(Departure { kind: DepartureKind::OtherScale, old_pace: self.sound_pace });
        }
        // A meter's first section follows no jump.
        before.is_some().then_some(Departure { kind: DepartureKind::Jump, old_pace })
    }

    fn level_and_pace_change_alike(&self, before: &Section<'_>, section: &Section<'_>) -> bool {
        let Some(level_factor) = section.level_factor else { return false };
        let old_pace = before.closing_pace;
        let follows_a_track = (before.is_steady || before.start == 0)
            && self.is_plausible(old_pace.unwrap_or(Pace::ZERO), section.first().time);
        follows_a_track
            && section.is_steady
            && is_other_scale(level_factor, pace_factor(section.opening_pace, old_pace))
    }

    /// With a capacity of 400 kW, the old meter showed 300 kW and the new one shows 3,000, span after span.
    fn is_beyond_belief(&self, section: &Section<'_>) -> bool {
        let first = section.first();
        let limits = self.plausibility.limits_until(first.time);
        let (Some(pace), Some(sound_pace), Some(capacity)) = (section.opening_pace, self.sound_pace, limits.capacity)
        else {
            return false;
        };
        let is_far_above_capacity = |pace: Pace| pace.is_above(BEYOND_BELIEF_PERCENT_OF_CAPACITY, capacity);
        // A few readings may be a true peak.
        let lasts = section.values.len() > SPANS_OF_A_PACE;
        // One shift may burn a whole day's gas, so gas must keep its pace up for the day.
        let within_period = section.values.partition_point(|value| first.time_to(value) < limits.capacity_period);
        let fills_its_period = limits.capacity_period == 0
            || section.values.get(within_period).is_some_and(|end| is_far_above_capacity(first.pace_to(end)));
        lasts
            && fills_its_period
            && is_far_above_capacity(pace)
            && pace.is_above(BEYOND_BELIEF_PERCENT_OF_PACE, sound_pace)
    }

    /// Looks for the first section that is no longer on the scale of the one at `away`.
    fn ending(&self, sections: &[Section<'_>], away: usize, departure: Departure) -> Ending {
        let departed = &sections[away];
        let is_other_scale = departure.kind == DepartureKind::OtherScale;
        let searched = if is_other_scale { sections.len() } else { MOST_JUMPS_SEARCHED };
        // The product of all the jumps since the old track.
        let mut level_factor = departed.level_factor.unwrap_or(Ratio::ONE);
        let away_factor = pace_factor(departed.opening_pace, departure.old_pace).unwrap_or(level_factor);
        for (at, section) in sections.iter().enumerate().skip(away + 1).take(searched) {
            debug_assert!(section.level_factor.is_some(), "only a meter's first section has no factor");
            level_factor = level_factor.times(section.level_factor.unwrap_or(Ratio::ONE));
            let is_steady_after_other_scale = is_other_scale && section.is_steady;
            if let Some(last_sound) = departed.previous
                && self.plausibility.allows(last_sound, section.first())
            {
                let jumps_cancel = level_factor.is_within(RETURN_TOLERANCE_PER_MILLE, Ratio::ONE);
                let is_undone = jumps_cancel && (section.is_steady || at == away + 1);
                if is_undone || (is_steady_after_other_scale && old_track_leads_to(section, last_sound, departure)) {
                    return Ending::OnOldTrack(at);
                }
            }
            if is_steady_after_other_scale && has_old_pace(section, departure, away_factor) {
                return Ending::AtOldPace(at);
            }
        }
        Ending::NotYet
    }
}

/// Within nonsense the factors do not add up, but the old track can still be told by its pace.
fn old_track_leads_to(section: &Section<'_>, last_sound: &RegisterValue, departure: Departure) -> bool {
    let (Some(old_pace), Some(new_pace)) = (departure.old_pace, section.opening_pace) else { return false };
    !last_sound.pace_to(section.first()).is_above(JUMP_PERCENT_OF_PACE, old_pace.min(new_pace))
}

/// Whether a section's pace is near the old one, and nearer to it than to that of the run, `away_factor` times as high.
fn has_old_pace(section: &Section<'_>, departure: Departure, away_factor: Ratio) -> bool {
    let Some(factor) = pace_factor(section.opening_pace, departure.old_pace) else { return false };
    factor.is_within(OLD_PACE_TOLERANCE_PER_MILLE, Ratio::ONE)
        && factor.distance(Ratio::ONE) < factor.distance(away_factor)
}

/// Whether a section starts at a value that the register can have counted up to from zero meanwhile.
/// On another scale it would still hold its whole past.
fn restarts_at_zero(section: &Section<'_>) -> bool {
    let (Some(last_old), [first_new, next, ..]) = (section.previous, section.values) else { return false };
    let since_zero = first_new.pace_to(next).percent(FROM_ZERO_PERCENT).over(last_old.time_to(first_new));
    first_new.level <= since_zero.min(last_old.level / 2)
}
