//! One channel's windows on the clock, each ready to be judged and to be kept as a peak.

use super::curves::gigajoules_in;
use super::tracked::TrackedChannel;
use super::windows::{ClockWindow, Source, clock_windows};
use crate::math::{Millis, RAW_PER_GIGAJOULE, RawAmount, pairs};
use crate::proof::Judge;
use crate::usage::{CitedValue, Judgement, Peak, Verdict};
use meterflow_model::point_facts::ProtocolVerdict;
use meterflow_model::{Exact, Field, Interval};

/// A channel, with the judge of its energy.
pub struct JudgedChannel<'a> {
    pub tracked: &'a TrackedChannel<'a>,
    judge: Judge<'a>,
}

impl<'a> JudgedChannel<'a> {
    pub fn new(tracked: &'a TrackedChannel<'a>) -> Self {
        Self { tracked, judge: tracked.judge_of(Field::Energy) }
    }

    pub fn evidence(&'a self, month: Interval, window_length: Millis) -> Evidence<'a> {
        let windows = clock_windows(self.tracked, month, window_length);
        debug_assert!(pairs(&windows).all(|(one, next)| one.start < next.start), "windows are out of order");
        Evidence { channel: self, window_length, windows }
    }
}

/// The windows of one length in one channel's month.
pub struct Evidence<'a> {
    channel: &'a JudgedChannel<'a>,
    window_length: Millis,
    /// In order of time.
    windows: Vec<ClockWindow>,
}

impl<'a> Evidence<'a> {
    pub fn intervals(&self) -> impl Iterator<Item = Interval> {
        self.windows.iter().map(|window| self.interval_of(window))
    }

    fn interval_of(&self, window: &ClockWindow) -> Interval {
        Interval::new(window.start, window.start + self.window_length)
    }

    /// The windows that start on a day, in order of time.
    pub fn candidates(&'a self, day: Interval) -> Vec<Candidate<'a>> {
        let first = self.windows.partition_point(|window| window.start < day.from);
        let of_day = self.windows[first..].iter().take_while(|window| window.start < day.to);
        let step = self.channel.judge.step_to_take_off(day, self.window_length);
        let candidate = |window: &'a ClockWindow| match window.source {
            Source::Register => Candidate { evidence: self, window, step: step.min(window.amount) },
            Source::OwnMaximum { .. } => Candidate { evidence: self, window, step: 0 },
        };
        of_day.map(candidate).collect()
    }
}

/// A window of one channel that may be its day's peak.
#[derive(Clone, Copy)]
pub struct Candidate<'a> {
    evidence: &'a Evidence<'a>,
    window: &'a ClockWindow,
    /// What is taken off it, because the register moves in coarse steps.
    step: RawAmount,
}

impl Candidate<'_> {
    pub fn interval(&self) -> Interval {
        self.evidence.interval_of(self.window)
    }

    /// As the register shows it.
    pub fn amount_as_read(&self) -> RawAmount {
        self.window.amount
    }

    /// With the step taken off.
    pub fn amount(&self) -> RawAmount {
        self.window.amount - self.step
    }

    fn protocol(&self) -> Option<ProtocolVerdict> {
        self.evidence.channel.tracked.setup.protocol_for(self.interval())
    }

    pub fn verdict(&self) -> Verdict {
        if self.window.source == Source::Register {
            return self.evidence.channel.judge.verdict(self.interval(), self.amount(), self.step);
        }
        match self.protocol() {
            Some(ProtocolVerdict::Struck) => Verdict::Struck,
            Some(ProtocolVerdict::Confirmed) => Verdict::Confirmed,
            None => Verdict::OwnMaximum,
        }
    }

    /// The window's energy, exactly, with the values that show it.
    pub fn to_peak(self, verdict: Verdict) -> Peak {
        let tracked = self.evidence.channel.tracked;
        let interval = self.interval();
        let judgement = Judgement::new(verdict, self.step, RAW_PER_GIGAJOULE);
        let cite = |row: u32, field| CitedValue::of(tracked.screened.row(row), field);
        if let Source::OwnMaximum { row } = self.window.source {
            let gigajoules = Exact::ratio(self.window.amount, RAW_PER_GIGAJOULE);
            return Peak { interval, gigajoules, marks: [cite(row, Field::QuarterMax); 2], judgement };
        }
        let spans = tracked.energy().overlapping(interval);
        let opening = cite(spans[0].opening_row, Field::Energy);
        let closing = cite(spans[spans.len() - 1].closing_row, Field::Energy);
        let as_read = gigajoules_in(spans, interval);
        let gigajoules = match &judgement.step {
            Some(step) => &as_read - step,
            None => as_read,
        };
        debug_assert!(gigajoules >= Exact::ZERO, "more is taken off {interval:?} than it holds");
        Peak { interval, gigajoules, marks: [opening, closing], judgement }
    }
}
