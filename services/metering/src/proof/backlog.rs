//! Readings that crowd in after a silence are a backlog, stamped on arrival: each holds a whole interval's draw.
//!
//! Six hours of quarter-hourly readings that arrive ten seconds apart put six hours of heat into four minutes. It shows
//! in the readings' times, whatever else is wrong with their values.

use super::trace::Window;
use crate::Setup;
use crate::amounts::Pace;
use crate::spans::Spans;
use crate::witness::Witnesses;
use meterflow_model::time::DAY;
use meterflow_model::{Interval, Time};

/// Of the usual time between readings: a silence is at least the first, and a crowded reading comes within the second.
const SILENCE_PERCENT: i64 = 115;
const CROWDED_PERCENT: i64 = 85;
const TIGHT_PERCENT: i64 = 25;
const ON_TIME_PERCENT: i64 = 98;
/// The readings before a silence that show the usual time between them.
const USUAL_READINGS: usize = 24;
/// A backlog squeezes the draw by as much as it squeezes the readings. Half of that is enough for doubt. Readings
/// whose times are true show the same pace as the silence.
const SQUEEZE_PERCENT: i128 = 50;
const FASTER_PERCENT: i128 = 110;

struct Backlog {
    silence: Interval,
    crowd: Interval,
    readings: i64,
    /// The crowd with the first reading that is on time again, if that comes early by what the last one was late.
    reach: Interval,
    usual_interval: i64,
}

/// In order of time, and apart.
pub struct Backlogs(Vec<Backlog>);

impl Backlogs {
    pub fn new(spans: &Spans, witnesses: &Witnesses<'_>) -> Self {
        let rows = witnesses.screened.series.rows.iter().filter(|row| row.get(witnesses.field).is_some());
        let mut times: Vec<Time> = rows.map(|row| row.time).collect();
        times.dedup();
        let mut backlogs = Vec::new();
        let mut at = 1;
        while at + 1 < times.len() {
            let backlog = Backlog::from(&times, at, witnesses.setup);
            at += backlog.as_ref().map_or(1, |backlog| backlog.readings as usize + 1);
            backlogs.extend(backlog.filter(|backlog| backlog.could_have_queued() && backlog.is_squeezed(spans)));
        }
        Self(backlogs)
    }

    /// Whether a window holds readings that may be from before it.
    pub fn reach_into(&self, window: &Window<'_>) -> bool {
        let first = self.0.partition_point(|backlog| backlog.reach.to <= window.interval.from);
        let Some(backlog) = self.0.get(first).filter(|backlog| backlog.oldest() < window.interval.from) else {
            return false;
        };
        let Some(crowded) = backlog.reach.within(window.interval) else { return false };
        let held = window.spans().iter().map(|span| span.amount_within(crowded)).fold(0, i128::saturating_add);
        window.is_raised_by(held)
    }
}

impl Backlog {
    /// The crowd that starts with the reading at `first`, if a silence comes before that.
    #[inline]
    fn from(times: &[Time], first: usize, setup: &Setup) -> Option<Self> {
        let silence = Interval::new(times[first - 1], times[first]);
        if (times[first + 1] - times[first]) * SILENCE_PERCENT > silence.length() * CROWDED_PERCENT {
            return None;
        }
        let usual = usual_interval(&times[..first], silence, setup);
        let comes_within = |percent: i64, pair: &[Time]| (pair[1] - pair[0]) * 100 <= usual.saturating_mul(percent);
        // A clock that is set back at the same time hides the silence, so a tight crowd needs none.
        let has_silence = !comes_within(SILENCE_PERCENT, &times[first - 1..=first]);
        let crowded_percent = if has_silence { CROWDED_PERCENT } else { TIGHT_PERCENT };
        let is_crowded = |at: usize| times.get(at..at + 2).is_some_and(|pair| comes_within(crowded_percent, pair));
        // The link may fail again while the queue empties.
        let goes_on = |at: &usize| is_crowded(*at) || (*at > first && is_crowded(at + 1) && is_crowded(at + 2));
        let crowded = (first..).take_while(goes_on).count();
        let end = first + crowded;
        let is_early = times.get(end..end + 2).is_some_and(|pair| comes_within(ON_TIME_PERCENT, pair));
        (crowded > 0).then(|| Self {
            silence,
            crowd: Interval::new(times[first], times[end]),
            readings: crowded as i64,
            reach: Interval::new(times[first], times[end + usize::from(is_early)]),
            usual_interval: usual,
        })
    }

    /// From when on its readings may be.
    fn oldest(&self) -> Time {
        self.silence.from.min(self.crowd.from - self.usual_interval.saturating_mul(self.readings - 1).min(365 * DAY))
    }

    /// Far more readings than were due mean that the meter is read more often now.
    fn could_have_queued(&self) -> bool {
        let due = self.silence.hull(self.crowd).length() / self.usual_interval.max(1) + 1;
        self.readings <= 2 * due || self.crowd.length() <= self.usual_interval
    }

    /// If the register cannot tell, the times alone decide.
    fn is_squeezed(&self, spans: &Spans) -> bool {
        let amount_in = |time: Interval| {
            let covering =
                spans.covering(time).filter(|all| all.iter().all(|span| span.millis_within(time) == span.length()))?;
            Some(covering.iter().map(|span| span.amount).fold(0, i128::saturating_add))
        };
        let (Some(in_silence), Some(in_crowd)) = (amount_in(self.silence), amount_in(self.crowd)) else { return true };
        let silent_pace = Pace::of(in_silence, self.silence.length());
        let unsqueezed = Pace::of(in_crowd, self.usual_interval.saturating_mul(self.readings));
        Pace::of(in_crowd, self.crowd.length()).is_above(FASTER_PERCENT, silent_pace)
            && !unsqueezed.is_below(SQUEEZE_PERCENT, silent_pace)
    }
}

/// What the readings before a silence show, or the contract says where they are too few or too uneven.
fn usual_interval(before: &[Time], silence: Interval, setup: &Setup) -> i64 {
    let agreed = setup.limits_at(silence.from).reading_interval;
    let mut intervals: Vec<i64> = before.windows(2).rev().take(USUAL_READINGS).map(|pair| pair[1] - pair[0]).collect();
    intervals.sort_unstable();
    // The readings just before may be a crowd themselves, so the longer intervals speak.
    let Some(&typical) = intervals.get(intervals.len() * 3 / 4) else { return agreed };
    let alike = intervals.iter().filter(|interval| (**interval - typical).abs() * 20 <= typical).count();
    let is_regular = alike > USUAL_READINGS / 4 && typical < silence.length();
    if typical < agreed || is_regular { typical } else { agreed }
}
