//! Peaks as inputs of a calculation, each with its proof. A rule sees only those that are evidence, unless
//! `settle::doubt` asks what those in doubt would cost.

use super::interface::Stretch;
use crate::calc::Calc;
use crate::facts::of_type;
use crate::site::unit_of;
use meterflow_metering::{Doubt, Judgement, Peak, Verdict};
use meterflow_model::point_facts::{PeakProtocol, ProtocolVerdict};
use meterflow_model::reading::{HOT_WATER, MAIN};
use meterflow_model::{Date, Days, Exact, Field, Interval};

/// A GJ in a millisecond is so many kW.
const KW_PER_GJ_A_MILLISECOND: i64 = 1_000_000_000;

/// A figure of one window: its mean power, a whole day's quantity, or how far either went over.
#[derive(Clone)]
pub(crate) struct WindowValue {
    pub calc: Calc,
    pub window: Interval,
    /// Only while a peak in doubt is being priced.
    pub doubt: Option<Doubt>,
}

impl WindowValue {
    /// Two billing channels together. The window is that of the first in doubt, or else this one's.
    pub fn plus(self, other: Self) -> Self {
        let calc = Calc::sum([self.calc.clone(), other.calc.clone()]);
        let decisive = if self.doubt.is_none() && other.doubt.is_some() { other } else { self };
        decisive.with(calc)
    }

    /// Another figure of the same window.
    pub fn with(&self, calc: Calc) -> Self {
        Self { calc, window: self.window, doubt: self.doubt }
    }
}

/// Quarter-hours and hours, in kW.
impl Stretch<'_> {
    /// The highest chargeable quarter-hour of a day on `main` or `hot_water`.
    pub fn highest_quarter_of(&self, channel: &str, date: Date) -> Option<WindowValue> {
        let usage = self.site.usage(date.month());
        let metered = usage.channels.get(channel)?;
        let day = usage.positions(Days::one(date)).start;
        let peak =
            self.peak_that_counts(date, metered.chargeable_quarters().get(day), metered.quarters_in_doubt.get(day))?;
        Some(self.mean_power(channel, peak))
    }

    /// A day's highest chargeable quarter-hour, with the billing channels added in each.
    pub fn highest_quarter(&self, date: Date) -> Option<WindowValue> {
        if !self.contract.has_hot_water_meter() {
            return self.highest_quarter_of(MAIN, date);
        }
        let usage = self.site.usage(date.month());
        let day = usage.positions(Days::one(date)).start;
        let parts =
            self.peak_that_counts(date, usage.joint_quarters.get(day), usage.joint_quarters_in_doubt.get(day))?;
        self.joint_power(parts)
    }

    /// The same for clock hours.
    pub fn highest_hour(&self, date: Date) -> Option<WindowValue> {
        let usage = self.site.usage(date.month());
        let day = usage.positions(Days::one(date)).start;
        let parts = self.peak_that_counts(date, usage.hours.get(day), usage.hours_in_doubt.get(day))?;
        self.joint_power(parts)
    }

    /// Metering keeps a day's peak in doubt only where it is above the proven one.
    fn peak_that_counts<'p, P>(
        &self,
        date: Date,
        proven: Option<&'p Option<P>>,
        in_doubt: Option<&'p Option<P>>,
    ) -> Option<&'p P> {
        let proven = proven?.as_ref();
        match in_doubt {
            Some(Some(peak)) if self.site.counts_doubts_on(date) => Some(peak),
            _ => proven,
        }
    }

    /// The parts of one window are `main`, and then `hot_water` if it adds.
    fn joint_power(&self, parts: &[Peak]) -> Option<WindowValue> {
        let main = self.mean_power(MAIN, parts.first()?);
        Some(match parts.get(1) {
            Some(hot_water) => main.plus(self.mean_power(HOT_WATER, hot_water)),
            None => main,
        })
    }

    /// What `main` drew, where the other billing channel has no evidence. It counts only if a protocol confirms it.
    pub fn main_alone(&self, main: WindowValue) -> Option<WindowValue> {
        if self.protocol_of(main.window).is_some() {
            return Some(main);
        }
        if self.site.counts_doubts_on(self.site.calendar.date(main.window.from)) {
            return Some(WindowValue { doubt: main.doubt.or(Some(Doubt::OtherChannel)), ..main });
        }
        None
    }

    fn mean_power(&self, channel: &str, peak: &Peak) -> WindowValue {
        let name = if channel == HOT_WATER { "peak_hot_water" } else { "peak" };
        let source = if peak.is_registered() { "registered by the meter" } else { "from the register" };
        let about = format!("mean power of {channel}, {}, {source}", self.site.show(peak.interval));
        let power = match &peak.judgement.step {
            None => Calc::given(name, peak.kilowatts(), "kW", about),
            Some(step) => {
                let step_kw = peak.as_kilowatts(step);
                let as_read = Calc::given(format!("{name}_as_read"), &peak.kilowatts() + &step_kw, "kW", about);
                less_one_step(as_read, name, step_kw, "kW")
            }
        };

        let date = self.site.calendar.date(peak.interval.from);
        let readings = match self.site.usage(date.month()).channels.get(channel) {
            Some(metered) => peak.marks.iter().map(|value| metered.cite(channel, value)).collect(),
            None => Vec::new(),
        };
        let power = self.with_proof(power.citing(readings), &peak.judgement, peak.interval);
        WindowValue {
            calc: self.corrected(channel, Days::one(date), |_| power.clone()),
            window: peak.interval,
            doubt: peak.judgement.verdict.doubt(),
        }
    }

    /// Says so when an excess is smaller than the register's last digit would make it.
    pub fn with_note_on_resolution(&self, excess: Calc, window: Interval) -> Calc {
        let usage = self.site.usage(self.site.calendar.date(window.from).month());
        let Some(register) = usage.register(MAIN, Field::Energy) else { return excess };
        let step_kw = &register.step * &Exact::ratio(KW_PER_GJ_A_MILLISECOND, window.length());
        if *excess.value() >= step_kw {
            return excess;
        }
        excess.noted(format!(
            "The excess is smaller than one step of the register's last digit, which is {} kW in this window.",
            step_kw.round(3).shown()
        ))
    }
}

/// Whole days, in GJ or m³.
impl Stretch<'_> {
    /// A day's quantity, if it is evidence of the day's mean.
    pub fn proven_day(&self, channel: &str, field: Field, date: Date) -> Option<WindowValue> {
        let judgement = self.judgement_of_day(channel, field, date)?;
        let doubt = judgement.verdict.doubt();
        if judgement.verdict == Verdict::Struck || (doubt.is_some() && !self.site.counts_doubts_on(date)) {
            return None;
        }
        let quantity = self.corrected_register(channel, field, Days::one(date), |days| {
            let as_read = self.site.as_read(channel, field, days);
            match &judgement.step {
                Some(step) => less_one_step(as_read, "day", step.clone(), unit_of(field)),
                None => as_read,
            }
        });
        let window = self.site.calendar.interval(Days::one(date));
        Some(WindowValue { calc: self.with_proof(quantity, &judgement, window), window, doubt })
    }

    /// The quantity of [`Self::proven_day`] alone. It is cheap enough to rank years of days by.
    pub fn proven_quantity(&self, channel: &str, field: Field, date: Date) -> Option<Exact> {
        let judgement = self.judgement_of_day(channel, field, date)?;
        if !judgement.verdict.is_evidence() {
            return None;
        }
        let taken_off = judgement.step.unwrap_or(Exact::ZERO);
        let as_read = |days| &self.site.quantity(channel, field, days) - &taken_off;
        Some(self.corrected_value(channel, field, Days::one(date), as_read))
    }

    /// Whether short enough spans cover a day, whatever the verdict on it.
    pub fn is_measured_day(&self, channel: &str, field: Field, date: Date) -> bool {
        self.judgement_of_day(channel, field, date).is_some()
    }

    fn judgement_of_day(&self, channel: &str, field: Field, date: Date) -> Option<Judgement> {
        let usage = self.site.usage(date.month());
        let day = usage.positions(Days::one(date));
        usage.register(channel, field)?.judgement(day.start, usage.interval(day))
    }
}

/// The proof of a window. A protocol's time may be the end of its window, so the millisecond before it is looked for.
impl Stretch<'_> {
    /// Notes the verdict, the window's protocol, and each window of the year that a protocol strikes.
    fn with_proof(&self, value: Calc, judgement: &Judgement, window: Interval) -> Calc {
        let mut calc = value.noted(judgement.verdict.describe());
        if let Some(protocol) = self.protocol_of(window) {
            let reason = protocol.reason.as_ref().map(|reason| format!(": {reason}")).unwrap_or_default();
            calc = calc.noted(format!("Protocol `{}` is {}{reason}.", protocol.id, protocol.verdict));
        }
        let year = self.site.calendar.interval(Days::year(self.month.year()));
        for protocol in of_type!(self.site.facts, PeakProtocol) {
            if protocol.verdict == ProtocolVerdict::Struck && year.contains(protocol.time - 1) {
                let time = self.site.calendar.show(protocol.time);
                calc = calc.noted(format!("The window at {time} does not count, as `{}` strikes it.", protocol.id));
            }
        }
        calc
    }

    /// A struck window never gets this far.
    fn protocol_of(&self, window: Interval) -> Option<&PeakProtocol> {
        of_type!(self.site.facts, PeakProtocol).find(|protocol| window.contains(protocol.time - 1))
    }
}

fn less_one_step(as_read: Calc, name: &'static str, step: Exact, unit: &'static str) -> Calc {
    let about = "one step of the register, which is over 2 % of the capacity in this window";
    (as_read - Calc::given("step", step, unit, about)).named(name, unit, "with one step taken off")
}
