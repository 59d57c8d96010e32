//! Each day's highest window that is evidence, and the highest above it that is in doubt.
//!
//! A day's highest quarter-hours are 600 kW after a standstill, 550 kW in a backlog, and a sound 450 kW. The 450 is
//! kept as proven, and the 600 as in doubt. Windows are judged from the highest down, so a sound day costs one verdict.

use super::days::MonthDays;
use super::evidence::{Candidate, Evidence, JudgedChannel};
use crate::input::Setup;
use crate::math::{Millis, RawAmount};
use crate::usage::{Doubt, Peak, Verdict};
use meterflow_model::reading::{HOT_WATER, MAIN};
use meterflow_model::{Fixed, Interval};
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// Both lists are by day. A peak is one `Peak`, or a list with a part for each channel that adds to it.
pub struct DailyPeaks<P> {
    pub proven: Vec<Option<P>>,
    pub in_doubt: Vec<Option<P>>,
}

impl<P> Default for DailyPeaks<P> {
    fn default() -> Self {
        Self { proven: Vec::new(), in_doubt: Vec::new() }
    }
}

/// The peaks of one channel, outside the excused time.
pub fn channel_peaks(evidence: &Evidence<'_>, days: &MonthDays<'_>, excused: &[Interval]) -> DailyPeaks<Peak> {
    let mut peaks = DailyPeaks::default();
    for day in days.each() {
        let candidates = evidence.candidates(day);
        let window_at = |at: usize| JointWindow { main: candidates[at], hot_water: HotWater::NotAdded };
        // One meter has one error all day, so its windows rank as they were read.
        let highest = highest_of(candidates.len(), window_at, Divisors::NONE, excused);
        peaks.proven.push(highest.proven.map(JudgedWindow::main_peak));
        peaks.in_doubt.push(highest.in_doubt.map(JudgedWindow::main_peak));
    }
    peaks
}

/// The peaks of the billing channels, added window by window, outside the excused time.
pub fn joint_peaks(
    main: &JudgedChannel<'_>,
    hot_water: Option<&JudgedChannel<'_>>,
    days: &MonthDays<'_>,
    window_length: Millis,
) -> DailyPeaks<Vec<Peak>> {
    let main = main.evidence(days.whole, window_length);
    let hot_water = hot_water.map(|channel| channel.evidence(days.whole, window_length));
    let mut peaks = DailyPeaks::default();
    for day in days.each() {
        let of_main = main.candidates(day);
        let of_hot_water = hot_water.as_ref().map_or_else(Vec::new, |evidence| evidence.candidates(day));
        let window_at = |at: usize| {
            let main = of_main[at];
            let start = main.interval().from;
            if !days.setup.limits_at(start).hot_water_meter {
                return JointWindow { main, hot_water: HotWater::NotAdded };
            }
            match of_hot_water.binary_search_by_key(&start, |candidate| candidate.interval().from) {
                Ok(found) => JointWindow { main, hot_water: HotWater::Added(of_hot_water[found]) },
                Err(_) => JointWindow { main, hot_water: HotWater::NoEvidence },
            }
        };
        let highest = highest_of(of_main.len(), window_at, Divisors::on(day, days.setup), &days.setup.excused);
        peaks.proven.push(highest.proven.map(JudgedWindow::parts));
        peaks.in_doubt.push(highest.in_doubt.map(JudgedWindow::parts));
    }
    peaks
}

/// The errors of the two billing meters on one day.
#[derive(Clone, Copy)]
struct Divisors {
    main: Option<Fixed>,
    hot_water: Option<Fixed>,
}

impl Divisors {
    const NONE: Self = Self { main: None, hot_water: None };

    fn on(day: Interval, setup: &Setup) -> Self {
        Self { main: setup.divisor_at(MAIN, day.from), hot_water: setup.divisor_at(HOT_WATER, day.from) }
    }
}

/// It is only ranked by, so six decimals of the divisor are enough.
fn divided(amount: RawAmount, divisor: Option<Fixed>) -> RawAmount {
    const MILLIONTHS: i128 = 1_000_000;
    let Some(divisor) = divisor else { return amount };
    let millionths = divisor.0 / (Fixed::ONE.0 / MILLIONTHS);
    amount.saturating_mul(MILLIONTHS) / millionths.max(1)
}

/// The two windows that are kept of a day.
struct Highest<'a> {
    proven: Option<JudgedWindow<'a>>,
    in_doubt: Option<JudgedWindow<'a>>,
}

/// The highest window comes first, and the earliest on a tie.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Rank {
    amount: RawAmount,
    at: Reverse<usize>,
}

/// `window_at` gives each of a day's `count` windows, in order of time.
fn highest_of<'a>(
    count: usize,
    window_at: impl Fn(usize) -> JointWindow<'a>,
    divisors: Divisors,
    excused: &[Interval],
) -> Highest<'a> {
    let mut ranks = Vec::with_capacity(count);
    for at in 0..count {
        let window = window_at(at);
        if !excused.iter().any(|excuse| excuse.overlaps(window.main.interval())) {
            ranks.push(Rank { amount: window.amount(divisors), at: Reverse(at) });
        }
    }
    let mut ranks = BinaryHeap::from(ranks);
    let mut in_doubt = None;
    while let Some(Rank { at: Reverse(at), .. }) = ranks.pop() {
        let window = window_at(at).judge();
        if window.verdicts().all(Verdict::is_evidence) {
            return Highest { proven: Some(window), in_doubt };
        }
        let is_struck = window.verdicts().any(|verdict| verdict == Verdict::Struck);
        if in_doubt.is_none() && !is_struck {
            in_doubt = Some(window);
        }
    }
    Highest { proven: None, in_doubt }
}

/// One window of a channel, with what the second billing channel adds to it.
struct JointWindow<'a> {
    main: Candidate<'a>,
    hot_water: HotWater<'a>,
}

enum HotWater<'a> {
    NotAdded,
    Added(Candidate<'a>),
    /// The contract adds it, and it has no such window.
    NoEvidence,
}

impl<'a> JointWindow<'a> {
    fn amount(&self, divisors: Divisors) -> RawAmount {
        let main = divided(self.main.amount(), divisors.main);
        match self.hot_water {
            HotWater::Added(hot_water) => main.saturating_add(divided(hot_water.amount(), divisors.hot_water)),
            HotWater::NotAdded | HotWater::NoEvidence => main,
        }
    }

    fn judge(self) -> JudgedWindow<'a> {
        let mut main = JudgedPart::of(self.main);
        let mut hot_water = None;
        match self.hot_water {
            HotWater::NotAdded => {}
            HotWater::Added(candidate) => hot_water = Some(JudgedPart::of(candidate)),
            // The terms bill the sum, which is unknown. Only a protocol lets `main` stand alone.
            HotWater::NoEvidence => {
                if main.verdict.is_evidence() && main.verdict != Verdict::Confirmed {
                    main.verdict = Verdict::InDoubt(Doubt::OtherChannel);
                }
            }
        }
        JudgedWindow { main, hot_water }
    }
}

struct JudgedWindow<'a> {
    main: JudgedPart<'a>,
    hot_water: Option<JudgedPart<'a>>,
}

#[derive(Clone, Copy)]
struct JudgedPart<'a> {
    candidate: Candidate<'a>,
    verdict: Verdict,
}

impl<'a> JudgedPart<'a> {
    fn of(candidate: Candidate<'a>) -> Self {
        Self { candidate, verdict: candidate.verdict() }
    }

    fn to_peak(self) -> Peak {
        self.candidate.to_peak(self.verdict)
    }
}

impl<'a> JudgedWindow<'a> {
    fn each_part(&self) -> impl Iterator<Item = JudgedPart<'a>> {
        [self.main].into_iter().chain(self.hot_water)
    }

    fn verdicts(&self) -> impl Iterator<Item = Verdict> {
        self.each_part().map(|part| part.verdict)
    }

    fn main_peak(self) -> Peak {
        self.main.to_peak()
    }

    fn parts(self) -> Vec<Peak> {
        self.each_part().map(JudgedPart::to_peak).collect()
    }
}
