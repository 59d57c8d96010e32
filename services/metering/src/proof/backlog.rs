//! Readings that crowd in after a silence are a backlog, stamped on arrival: each holds a whole interval's draw.
//!
//! Six hours of quarter-hourly readings that arrive ten seconds apart put six hours of heat into four minutes. It shows
//! in the readings' times, whatever else is wrong with their values. A window that holds such a *crowd* is in doubt.

use super::window::Window;
use crate::input::Setup;
use crate::math::{Millis, Pace, RawAmount, pairs};
use crate::register::{Track, Witnesses, amount_of, amount_within};
use meterflow_model::time::DAY;
use meterflow_model::{Interval, Time};

// These four are shares of the usual time between readings.
/// A longer wait is a silence.
const SILENCE_PERCENT: i64 = 115;
/// After a silence, a reading that comes so soon is in a crowd.
const CROWDED_PERCENT: i64 = 85;
/// A clock that is set back at the same time hides the silence, so a crowd that is so tight needs none.
const TIGHT_PERCENT: i64 = 25;
/// The first reading after a crowd is on time again, so it comes so soon if the last one was late.
const EARLY_PERCENT: i64 = 98;

/// So many intervals before a silence show the usual one.
const INTERVALS_SAMPLED: usize = 24;
/// Readings are regular if more than so many of those intervals are alike,
const FEW_INTERVALS: usize = INTERVALS_SAMPLED / 4;
/// to within this share.
const ALIKE_PERCENT: i64 = 5;

/// A backlog squeezes the draw by as much as it squeezes the readings. This share of that is enough for doubt.
const SQUEEZE_PERCENT: i128 = 50;
/// Readings whose times are true show about the pace of the silence, and no more than this share of it.
const TRUE_PACE_PERCENT: i128 = 110;
/// No queue holds readings for longer.
const OLDEST_QUEUED: Millis = 365 * DAY;

/// The backlogs of a register, in order of time, and apart.
pub struct Backlogs(Vec<Backlog>);

struct Backlog {
    silence: Interval,
    crowd: Interval,
    /// How many readings came in the crowd, after its first.
    readings: usize,
    /// The crowd, with the first reading that is on time again if that comes early.
    affected: Interval,
    usual_interval: Millis,
}

impl Backlogs {
    pub fn new(track: &Track, witnesses: &Witnesses<'_>) -> Self {
        let rows = witnesses.channel.rows().iter().filter(|row| row.get(witnesses.field).is_some());
        let mut times: Vec<Time> = rows.map(|row| row.time).collect();
        times.dedup();
        let mut backlogs = Vec::new();
        let mut at = 1;
        while at + 1 < times.len() {
            if let Some(backlog) = Backlog::starting_at(&times, at, witnesses.setup) {
                at += backlog.readings;
                if backlog.could_have_queued() && backlog.squeezes_the_draw(track) {
                    backlogs.push(backlog);
                }
            }
            at += 1;
        }
        debug_assert!(pairs(&backlogs).all(|(one, next)| one.affected.to <= next.affected.from), "backlogs overlap");
        Self(backlogs)
    }

    /// Whether a window holds readings that may be from before it.
    pub fn explain(&self, window: &Window<'_>) -> bool {
        let ended = self.0.partition_point(|backlog| backlog.affected.to <= window.interval.from);
        let Some(backlog) = self.0.get(ended) else { return false };
        let Some(crowded) = backlog.affected.within(window.interval) else { return false };
        backlog.oldest_true_time() < window.interval.from && window.is_raised_by(amount_within(window.spans(), crowded))
    }
}

impl Backlog {
    /// The crowd that starts with the reading at `first`, if there is one.
    #[inline]
    fn starting_at(times: &[Time], first: usize, setup: &Setup) -> Option<Self> {
        let silence = Interval::new(times[first - 1], times[first]);
        // Whatever the usual interval is, a crowd's first wait is so much shorter than the one before it.
        let first_wait = times[first + 1] - times[first];
        if first_wait * SILENCE_PERCENT > silence.length() * CROWDED_PERCENT {
            return None;
        }
        let usual_interval = usual_interval(&times[..first], silence, setup);
        let next_comes_within = |percent: i64, at: usize| {
            times.get(at + 1).is_some_and(|next| (*next - times[at]) * 100 <= usual_interval.saturating_mul(percent))
        };
        let follows_a_silence = !next_comes_within(SILENCE_PERCENT, first - 1);
        let crowded_percent = if follows_a_silence { CROWDED_PERCENT } else { TIGHT_PERCENT };
        let is_crowded = |at: usize| next_comes_within(crowded_percent, at);
        if !is_crowded(first) {
            return None;
        }
        // The link may fail again while the queue empties, so one longer wait does not end the crowd.
        let mut last = first + 1;
        while is_crowded(last) || (is_crowded(last + 1) && is_crowded(last + 2)) {
            last += 1;
        }
        let last_affected = if next_comes_within(EARLY_PERCENT, last) { last + 1 } else { last };
        Some(Self {
            silence,
            crowd: Interval::new(times[first], times[last]),
            readings: last - first,
            affected: Interval::new(times[first], times[last_affected]),
            usual_interval,
        })
    }

    /// How long so many readings usually take.
    fn usual_time_of(&self, readings: usize) -> Millis {
        self.usual_interval.saturating_mul(readings as i64)
    }

    /// From when on its readings may really be.
    fn oldest_true_time(&self) -> Time {
        let queued_for = self.usual_time_of(self.readings - 1).min(OLDEST_QUEUED);
        self.silence.from.min(self.crowd.from - queued_for)
    }

    /// Over twice as many readings as were due mean that the meter is read more often now.
    fn could_have_queued(&self) -> bool {
        let due = self.silence.hull(self.crowd).length() / self.usual_interval.max(1) + 1;
        self.readings as i64 <= 2 * due || self.crowd.length() <= self.usual_interval
    }

    /// If the register cannot tell, the times alone decide.
    fn squeezes_the_draw(&self, track: &Track) -> bool {
        let Some(in_silence) = amount_of_whole_spans(track, self.silence) else { return true };
        let Some(in_crowd) = amount_of_whole_spans(track, self.crowd) else { return true };
        let silent_pace = Pace::of(in_silence, self.silence.length());
        let as_stamped = Pace::of(in_crowd, self.crowd.length());
        let unsqueezed = Pace::of(in_crowd, self.usual_time_of(self.readings));
        as_stamped.is_above(TRUE_PACE_PERCENT, silent_pace) && !unsqueezed.is_below(SQUEEZE_PERCENT, silent_pace)
    }
}

/// What the register counted in a time, if spans cover it and none reaches beyond it.
fn amount_of_whole_spans(track: &Track, time: Interval) -> Option<RawAmount> {
    let spans = track.covering(time)?;
    let are_whole = spans.iter().all(|span| span.time_within(time) == span.length());
    if are_whole { Some(amount_of(spans)) } else { None }
}

/// What the readings before a silence show, or the contract says where they are too few or too uneven.
fn usual_interval(before: &[Time], silence: Interval, setup: &Setup) -> Millis {
    let agreed = setup.limits_at(silence.from).reading_interval;
    let sampled = pairs(before).rev().take(INTERVALS_SAMPLED);
    let mut intervals: Vec<Millis> = sampled.map(|(time, next)| *next - *time).collect();
    intervals.sort_unstable();
    // The readings just before may be a crowd themselves, so the upper quartile is taken, and not the median.
    let Some(&typical) = intervals.get(intervals.len() * 3 / 4) else { return agreed };
    let alike = intervals.iter().filter(|interval| (**interval - typical).abs() * 100 <= typical * ALIKE_PERCENT);
    let is_regular = alike.count() > FEW_INTERVALS && typical < silence.length();
    if typical < agreed || is_regular { typical } else { agreed }
}
