//! Each day's highest window that is evidence, and the highest above it that is in doubt.
//!
//! Windows are judged from the highest down, so a sound day costs one verdict.

use super::tracked::Tracked;
use super::windows::{self, ClockWindow};
use crate::amounts::UNITS_PER_GIGAJOULE;
use crate::proof::Judge;
use crate::screen::sensor;
use crate::spans::Spans;
use crate::{Curve, Doubt, Judgement, Mark, Peak, Verdict};
use meterflow_model::point_facts::ProtocolVerdict;
use meterflow_model::time::QUARTER_HOUR;
use meterflow_model::{Exact, Field, Interval, Time};
use std::collections::BinaryHeap;

/// The windows of one length in one channel's month.
pub struct Evidence<'a> {
    tracked: &'a Tracked<'a>,
    energy: &'a Spans,
    judge: &'a Judge<'a>,
    length: i64,
    windows: Vec<ClockWindow>,
}

/// A window of one channel, with one step taken off.
#[derive(Clone, Copy)]
pub struct Candidate<'a> {
    evidence: &'a Evidence<'a>,
    window: &'a ClockWindow,
    step: i128,
}

/// A day's peaks, each with a part for every channel that adds to it.
#[derive(Default)]
pub struct Highest {
    pub proven: Option<Vec<Peak>>,
    pub in_doubt: Option<Vec<Peak>>,
}

impl<'a> Evidence<'a> {
    pub fn new(
        tracked: &'a Tracked<'a>,
        energy: &'a Spans,
        judge: &'a Judge<'a>,
        month: Interval,
        length: i64,
    ) -> Self {
        let windows = match length {
            QUARTER_HOUR => windows::quarters(tracked, energy, month),
            _ => windows::covered(energy, month, length),
        };
        Self { tracked, energy, judge, length, windows }
    }

    /// In order of time.
    pub fn candidates(&'a self, day: Interval) -> Vec<Candidate<'a>> {
        let first = self.windows.partition_point(|window| window.start < day.from);
        let of_day = self.windows[first..].iter().take_while(|window| window.start < day.to);
        let step = self.judge.step_to_take_off(day, self.length);
        let candidate = |window: &'a ClockWindow| {
            let step = if window.registered_in.is_some() { 0 } else { step.min(window.units) };
            Candidate { evidence: self, window, step }
        };
        of_day.map(candidate).collect()
    }

    /// Of the windows that are not excused. Where `hot_water` is given, it adds in each window that `adds` holds for.
    pub fn highest(&'a self, day: Interval, excused: &[Interval], hot_water: Option<HotWater<'a>>) -> Highest {
        let heating = self.candidates(day);
        let waters = hot_water.and_then(|water| water.evidence).map(|water| water.candidates(day)).unwrap_or_default();
        let sum_at = |at: usize| {
            let main = heating[at];
            let needs_water = hot_water.is_some() && self.tracked.setup.limits_at(main.window.start).hot_water_meter;
            let found = waters.binary_search_by_key(&main.window.start, |water| water.window.start).ok();
            Sum { main, needs_water, water: found.filter(|_| needs_water).map(|at| waters[at]) }
        };
        let counts = |at: &usize| !excused.iter().any(|excuse| excuse.overlaps(heating[*at].interval()));
        // The earliest comes first on a tie.
        let ranked = (0..heating.len()).filter(counts).map(|at| (sum_at(at).units(), std::cmp::Reverse(at)));
        let mut ranked: BinaryHeap<_> = ranked.collect();
        let mut highest = Highest::default();
        while let Some((_, std::cmp::Reverse(at))) = ranked.pop() {
            let sum = sum_at(at);
            let verdicts = sum.verdicts();
            if verdicts.iter().all(|verdict| verdict.is_evidence()) {
                highest.proven = Some(sum.peaks(&verdicts));
                break;
            }
            if highest.in_doubt.is_none() && !verdicts.contains(&Verdict::Struck) {
                highest.in_doubt = Some(sum.peaks(&verdicts));
            }
        }
        highest
    }
}

/// The second billing channel, which may never have been read.
#[derive(Clone, Copy)]
pub struct HotWater<'a> {
    pub evidence: Option<&'a Evidence<'a>>,
}

/// One window of the billing channels together.
struct Sum<'a> {
    main: Candidate<'a>,
    needs_water: bool,
    water: Option<Candidate<'a>>,
}

impl Sum<'_> {
    fn units(&self) -> i128 {
        self.main.units().saturating_add(self.water.map_or(0, |water| water.units()))
    }

    fn verdicts(&self) -> Vec<Verdict> {
        let main = self.main.verdict();
        match self.water {
            Some(water) => vec![main, water.verdict()],
            None if self.needs_water && main.is_evidence() && !self.main.is_confirmed() => {
                vec![Verdict::InDoubt(Doubt::OtherChannel)]
            }
            None => vec![main],
        }
    }

    fn peaks(&self, verdicts: &[Verdict]) -> Vec<Peak> {
        let parts = [self.main].into_iter().chain(self.water);
        parts.zip(verdicts).map(|(part, verdict)| part.peak(*verdict)).collect()
    }
}

impl Candidate<'_> {
    pub fn interval(&self) -> Interval {
        Interval::new(self.window.start, self.window.start + self.evidence.length)
    }

    /// As the register shows it.
    pub fn units_as_read(&self) -> i128 {
        self.window.units
    }

    pub fn units(&self) -> i128 {
        self.window.units - self.step
    }

    fn protocol(&self) -> Option<ProtocolVerdict> {
        self.evidence.tracked.setup.protocol_for(self.interval())
    }

    fn is_confirmed(&self) -> bool {
        self.protocol() == Some(ProtocolVerdict::Confirmed)
    }

    pub fn verdict(&self) -> Verdict {
        match (self.window.registered_in, self.protocol()) {
            (None, _) => self.evidence.judge.judge(self.interval(), self.units(), self.step),
            (Some(_), Some(ProtocolVerdict::Struck)) => Verdict::Struck,
            (Some(_), Some(ProtocolVerdict::Confirmed)) => Verdict::Confirmed,
            (Some(_), None) => Verdict::OwnMaximum,
        }
    }

    /// The window's energy, exactly, with the readings that show it.
    fn peak(&self, verdict: Verdict) -> Peak {
        let interval = self.interval();
        let mark = |row: u32, field| Mark::of(self.evidence.tracked.screened.row(row), field);
        if let Some(row) = self.window.registered_in {
            let gigajoules = Exact::ratio(self.window.units, UNITS_PER_GIGAJOULE);
            let judgement = Judgement { verdict, step: None };
            return Peak { interval, gigajoules, marks: [mark(row, Field::QuarterMax); 2], judgement };
        }
        let spans = self.evidence.energy.overlapping(interval);
        let marks = [spans[0].opening_row, spans[spans.len() - 1].closing_row].map(|row| mark(row, Field::Energy));
        let as_read =
            Curve::new(spans, &[interval.from, interval.to], UNITS_PER_GIGAJOULE, |span| span.amount).between(0, 1);
        let step = (self.step > 0).then(|| Exact::ratio(self.step, UNITS_PER_GIGAJOULE));
        let gigajoules = step.as_ref().map_or(as_read.clone(), |step| &as_read - step);
        Peak { interval, gigajoules, marks, judgement: Judgement { verdict, step } }
    }
}

/// Each day's highest instantaneous power. It belongs to the time since the previous reading.
pub fn instants(tracked: &Tracked<'_>, edges: &[Time]) -> Vec<Option<Mark>> {
    let (rows, setup) = (&tracked.screened.series.rows, tracked.setup);
    let faults = setup.faults_of(tracked.screened.channel);
    let mut days: Vec<Option<Mark>> = vec![None; edges.len() - 1];
    for (index, row) in windows::trusted_rows(tracked, Field::Peak) {
        let since = Interval::new(rows[..index].last().map_or(row.time - 1, |previous| previous.time), row.time);
        let is_struck = setup.protocol_for(since) == Some(ProtocolVerdict::Struck);
        if is_struck || faults.iter().any(|fault| fault.overlaps(since)) {
            continue;
        }
        let kw = sensor(row, Field::Peak, setup.limits_at(row.time - 1));
        let day = edges.partition_point(|edge| *edge < row.time).checked_sub(1).and_then(|day| days.get_mut(day));
        if let Some(day) = day.filter(|day| kw > day.map(|mark| mark.value)) {
            *day = Some(Mark::of(row, Field::Peak));
        }
    }
    days
}
