//! The evidence of one channel's month: its load, what was agreed, and the verdict on each peak.

use super::irregularities::{self, Irregularity};
use crate::rounds::MeteredMonths;
use crate::storage::StoreError;
use meterflow_metering::{ChannelUsage, MonthUsage, Peak, Series, Verdict, judge_quarters, load_curve};
use meterflow_model::reading::CHECK;
use meterflow_model::{Exact, Fixed, Interval, Month, Time};
use meterflow_settlement::rules::loss_tolerance_percent;
use meterflow_settlement::{PointFacts, Reference, contracted_kw};
use serde::Serialize;

const SHOWN_DECIMALS: u32 = 3;

#[derive(Debug, Default, Serialize)]
pub struct Curve {
    pub from: Time,
    pub to: Time,
    /// The start and the mean kW, as read, of each quarter-hour that is evidence.
    pub quarters: Vec<(Time, Fixed)>,
    /// The start, end and mean kW of each longer span.
    pub spans: Vec<(Time, Time, Fixed)>,
    pub agreed: Vec<Agreed>,
    pub gaps: Vec<Irregularity>,
    pub rejected: Vec<Irregularity>,
    /// Readings that count, but are worth a look: a tampered one, say.
    pub flagged: Vec<Irregularity>,
    /// The quarter-hours that are no evidence, as they are in doubt or struck.
    pub doubts: Vec<JudgedWindow>,
    /// Each day's highest quarter-hour that is evidence, with what proves it.
    pub peaks: Vec<JudgedWindow>,
    /// The verdict on each whole day, where the terms read days.
    pub days: Vec<JudgedWindow>,
    /// The readings are dropped, so there are only daily figures.
    pub sealed: bool,
}

/// The limits of one contract, for the part of the month in which it is in force.
#[derive(Debug, Serialize)]
pub struct Agreed {
    pub from: Time,
    pub to: Time,
    pub capacity_kw: Option<Fixed>,
    pub capacity_m3: Option<Fixed>,
    pub loss_tolerance_percent: Option<Fixed>,
}

/// A quarter-hour or a day, with the verdict on whether what it holds flowed within it.
#[derive(Debug, Serialize)]
pub struct JudgedWindow {
    pub from: Time,
    pub to: Time,
    /// The mean kW of a quarter-hour; the GJ, or the m³ of gas, of a day. One step is taken off where that is due.
    pub value: Fixed,
    pub is_evidence: bool,
    /// What proves it, or why it is in doubt.
    pub verdict: &'static str,
    pub about: String,
}

impl JudgedWindow {
    fn new(window: Interval, value: Exact, verdict: Verdict) -> Self {
        Self {
            from: window.from,
            to: window.to,
            value: shown(value),
            is_evidence: verdict.is_evidence(),
            verdict: verdict.name(),
            about: verdict.describe(),
        }
    }
}

pub(super) struct CurveMaker<'a> {
    months: &'a MeteredMonths<'a>,
    facts: &'a PointFacts,
    reference: &'a Reference,
    channel: &'a str,
    month: Month,
}

impl<'a> CurveMaker<'a> {
    pub fn new(
        months: &'a MeteredMonths<'a>,
        facts: &'a PointFacts,
        reference: &'a Reference,
        channel: &'a str,
        month: Month,
    ) -> Self {
        Self { months, facts, reference, channel, month }
    }

    pub fn make(&self, now: Time) -> Result<Curve, StoreError> {
        let Interval { from, to } = self.months.interval(self.month);
        let mut gaps = irregularities::gaps(self.months, self.facts, self.month, now);
        gaps.retain(|gap| gap.channel == self.channel);
        let sealed = self.months.is_sealed(self.month);
        let mut curve = Curve { from, to, agreed: self.agreed(), gaps, sealed, ..Curve::default() };

        let usage = self.months.usage(self.month);
        if let Some(metered) = usage.channels.get(self.channel) {
            self.add_flags(&mut curve, metered);
            curve.peaks = judged_peaks(&metered.quarters);
            curve.days = judged_days(&usage, metered);
            if sealed {
                // A summary keeps only each day's highest doubt.
                curve.doubts = judged_peaks(&metered.quarters_in_doubt);
            }
        }
        if !sealed {
            self.add_load(&mut curve)?;
        }
        Ok(curve)
    }

    fn agreed(&self) -> Vec<Agreed> {
        let calendar = self.months.calendar();
        let whole_month = self.months.interval(self.month);
        let mut agreed = Vec::new();
        for (contract, days) in self.facts.contracts() {
            let Some(Interval { from, to }) = calendar.interval(days).within(whole_month) else { continue };
            let terms = self.reference.terms(&contract.terms, calendar.date(from));
            let loss_tolerance = terms.and_then(|terms| loss_tolerance_percent(terms, contract));
            agreed.push(Agreed {
                from,
                to,
                capacity_kw: contracted_kw(contract).map(|kw| kw.fixed()),
                capacity_m3: contract.capacity_m3.map(|flow| flow.fixed()),
                loss_tolerance_percent: loss_tolerance.map(|percent| percent.shown()),
            });
        }
        agreed
    }

    fn add_flags(&self, curve: &mut Curve, metered: &ChannelUsage) {
        for flag in &metered.flags {
            let list = if flag.cause.still_counts() { &mut curve.flagged } else { &mut curve.rejected };
            list.push(Irregularity::flagged(self.channel, flag));
        }
    }

    /// Adds all that needs the raw readings: each quarter-hour, and the longer spans.
    fn add_load(&self, curve: &mut Curve) -> Result<(), StoreError> {
        let mut loaded = Vec::new();
        for channel in self.months.point().channels() {
            // A check meter can prove a quarter-hour of another channel.
            if channel.is(self.channel) || channel.is(CHECK) {
                loaded.push((channel.name(), self.months.load(channel, self.months.interval(self.month))?.series));
            }
        }
        let channels: Vec<(&str, &Series)> = loaded.iter().map(|(name, series)| (*name, series)).collect();

        for quarter in judge_quarters(self.month, self.channel, &channels, self.months.setup()) {
            if quarter.verdict.is_evidence() {
                curve.quarters.push((quarter.interval.from, shown(quarter.kw_as_read.into())));
            } else {
                curve.doubts.push(JudgedWindow::new(quarter.interval, quarter.kw.into(), quarter.verdict));
            }
        }
        if let Some((_, series)) = channels.iter().find(|(name, _)| *name == self.channel) {
            let (_quarters, spans) = load_curve(self.month, self.channel, series, self.months.setup());
            curve.spans = spans.into_iter().map(|(time, kw)| (time.from, time.to, shown(kw.into()))).collect();
        }
        Ok(())
    }
}

fn judged_peaks(by_day: &[Option<Peak>]) -> Vec<JudgedWindow> {
    let judged = |peak: &Peak| JudgedWindow::new(peak.interval, peak.kilowatts(), peak.judgement.verdict);
    by_day.iter().flatten().map(judged).collect()
}

/// Empty unless the terms read whole days from one of the channel's registers.
fn judged_days(usage: &MonthUsage, metered: &ChannelUsage) -> Vec<JudgedWindow> {
    let Some(register) = metered.registers.iter().flatten().find(|register| !register.days.is_empty()) else {
        return Vec::new();
    };
    let mut days = Vec::new();
    for (day, judgement) in register.days.iter().enumerate() {
        let Some(judgement) = judgement else { continue };
        let step_taken_off = judgement.step.clone().unwrap_or(Exact::ZERO);
        let quantity = register.curve.between(day, day + 1) - step_taken_off;
        days.push(JudgedWindow::new(usage.interval(day..day + 1), quantity, judgement.verdict));
    }
    days
}

fn shown(value: Exact) -> Fixed {
    value.round(SHOWN_DECIMALS).shown()
}
