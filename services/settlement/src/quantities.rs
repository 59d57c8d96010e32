//! Metered quantities as inputs of a calculation, each with the readings behind it.

use crate::calc::Calc;
use crate::facts::of_type;
use crate::rule::Run;
use crate::rules::{condensate, meter_error};
use crate::scope::Stretch;
use crate::{Missing, Outcome, Site};
use meterflow_metering::{Cause, ChannelUsage, Curve, Flag, MonthUsage, Register, Unmeasured};
use meterflow_model::contract::MeasuredOn;
use meterflow_model::reading::{HOT_WATER, MAIN};
use meterflow_model::{Date, Days, Exact, Field, Interval, Month};
use std::rc::Rc;

/// How many months back a substitute may look.
const HISTORY_MONTHS: i32 = 24;
/// A longer list is summed up in a count.
const MOST_NOTES: usize = 12;

/// Which time a substitute's formula counts, in the gap and in the months that it compares with.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Counting {
    AllDays,
    /// Time within a `supply_fault` or a `supply_break` is left out.
    DaysOfSupply,
}

/// The unmeasured time of one channel in one stretch.
pub struct Absence {
    /// Each day's unmeasured share, for the days that have one.
    pub shares: Vec<(Date, Exact)>,
    pub times: Vec<Unmeasured>,
    /// The shares together.
    pub days: Calc,
}

impl Absence {
    pub fn is_mere_silence(&self) -> bool {
        self.times.iter().any(|time| time.cause == Cause::NoReading)
    }
}

impl Site<'_> {
    /// Each month's usage, with the positions of `days` in it.
    pub(crate) fn months_of(&self, days: Days) -> impl Iterator<Item = (Rc<MonthUsage>, std::ops::Range<usize>)> {
        days.months().map(move |month| {
            let usage = self.usage(month);
            let positions = usage.positions(days);
            (usage, positions)
        })
    }

    pub(crate) fn total(&self, channel: &str, days: Days, curve: impl Fn(&ChannelUsage) -> Option<&Curve>) -> Exact {
        self.months_of(days)
            .filter_map(|(usage, at)| Some(curve(usage.channels.get(channel)?)?.between(at.start, at.end)))
            .sum()
    }

    pub(crate) fn quantity(&self, channel: &str, field: Field, days: Days) -> Exact {
        self.total(channel, days, |usage| Some(&usage.register(field)?.curve))
    }

    pub(crate) fn is_read(&self, channel: &str, field: Field, days: Days) -> bool {
        self.usage(days.last().month()).register(channel, field).is_some()
    }

    pub(crate) fn unmeasured(&self, channel: &str, field: Field, days: Days) -> Vec<Unmeasured> {
        let mut times = Vec::new();
        for (usage, positions) in self.months_of(days) {
            let interval = usage.interval(positions);
            match usage.register(channel, field) {
                Some(register) => times.extend(
                    register
                        .unmeasured
                        .iter()
                        .filter_map(|time| Some(Unmeasured { interval: time.interval.within(interval)?, ..*time })),
                ),
                None => times.push(Unmeasured { interval, cause: Cause::NoReading }),
            }
        }
        times
    }

    /// Where two meters disagree, neither a measurement nor a substitute can be defended. A `meter_fault` gives the
    /// time to the substitute.
    pub(crate) fn require_one_meter(&self, channel: &str, field: Field, days: Days) -> Outcome<()> {
        let disputed =
            self.unmeasured(channel, field, days).into_iter().filter(|time| time.cause == Cause::MetersDisagree);
        match disputed.into_iter().find(|time| !self.is_at_fault(channel, time.interval)) {
            Some(time) => Err(Missing(format!(
                "one meter on {channel}: two serials counted at once from {}, and they disagree. Withdraw the \
                 readings of one, or record a `meter_fault`",
                self.show(time.interval)
            ))),
            None => Ok(()),
        }
    }

    /// Whether a `meter_fault` of a channel touches a time.
    pub(crate) fn is_at_fault(&self, channel: &str, time: Interval) -> bool {
        let mut faults =
            of_type!(self.facts, MeterFault).filter(|fault| fault.channel.as_deref().unwrap_or(MAIN) == channel);
        faults.any(|fault| crate::fault_time(fault, self.calendar).overlaps(time))
    }

    pub(crate) fn show(&self, interval: Interval) -> String {
        format!("{} to {}", self.calendar.show(interval.from), self.calendar.show(interval.to))
    }

    /// A register's measured quantity, as read.
    pub(crate) fn register(&self, channel: &str, field: Field, days: Days) -> Calc {
        let (name, unit) = if field == Field::Energy { ("measured", "GJ") } else { (field.name(), "m³") };
        let name = if channel == MAIN { name.to_owned() } else { format!("{name}_{channel}") };
        let mut calc =
            Calc::given(name, self.quantity(channel, field, days), unit, format!("{field} of {channel}, {days}"));
        for (usage, positions) in self.months_of(days) {
            let interval = usage.interval(positions);
            if let Some((metered, register)) =
                usage.channels.get(channel).and_then(|metered| Some((metered, metered.register(field)?)))
            {
                calc = self.with_evidence(calc, channel, field, (metered, register), interval);
            }
        }
        calc
    }

    fn with_evidence(
        &self,
        calc: Calc,
        channel: &str,
        field: Field,
        (metered, register): (&ChannelUsage, &Register),
        interval: Interval,
    ) -> Calc {
        let mut calc =
            calc.citing(register.marks_for(interval).take(200).map(|mark| metered.cite(channel, mark)).collect());
        let long = register.interpolated.iter().filter(|span| span.overlaps(interval));
        if let Some(longest) = long.clone().max_by_key(|span| span.length()) {
            calc = calc.noted(format!(
                "Interpolated: {} long span(s) of {channel}, the longest from {}.",
                long.count(),
                self.show(*longest)
            ));
        }
        let bears = |flag: &&Flag| {
            let is_of_field = flag.field.is_none_or(|flagged| flagged == field || !flagged.is_register());
            is_of_field && flag.cause != Cause::Tamper && Interval::new(flag.first, flag.last + 1).overlaps(interval)
        };
        let mut flags = metered.flags.iter().filter(bears);
        for flag in flags.by_ref().take(MOST_NOTES) {
            let verdict = if flag.cause.still_counts() { "Counted as read" } else { "Not accepted" };
            let (what, first) = (flag.field.map_or("reading", Field::name), self.calendar.show(flag.first));
            let cause = flag.cause.describe();
            calc = calc.noted(format!("{verdict}: {} × {what} of {channel} from {first}; {cause}.", flag.count));
        }
        for scale in of_type!(self.facts, RegisterScale).filter(|scale| scale.interval().overlaps(interval)) {
            if scale.channel.as_deref().unwrap_or(MAIN) == channel && self.facts.scaled_register(scale) == field {
                let (factor, from) = (scale.factor.fixed(), self.calendar.show(scale.from));
                calc =
                    calc.noted(format!("The values from {from} are multiplied by {factor}, as `{}` says.", scale.id));
            }
        }
        match flags.count() {
            0 => calc,
            more => calc.noted(format!("Not accepted: {more} more run(s) of {channel}; the signals list them.")),
        }
    }
}

impl Stretch<'_> {
    /// The channels whose heat is billed.
    pub fn billing_channels(&self) -> &'static [&'static str] {
        match self.contract.measured_on {
            Some(MeasuredOn::Nothing) => &[],
            _ if self.contract.has_hot_water_meter() => &[MAIN, HOT_WATER],
            _ => &[MAIN],
        }
    }

    /// The register from which a channel's heat follows.
    pub fn heat_register(&self, channel: &str) -> Field {
        if channel == MAIN && self.contract.measured_on == Some(MeasuredOn::Condensate) {
            Field::ReturnVolume
        } else {
            Field::Energy
        }
    }

    /// A register's quantity, corrected for any error that a test found in the meter.
    pub fn corrected(&self, channel: &str, field: Field, days: Days) -> Calc {
        meter_error::corrected(self, channel, days, |days| self.site.register(channel, field, days))
    }

    /// Measured GJ.
    pub fn heat(&self, channel: &str, days: Days) -> Outcome<Calc> {
        let field = self.heat_register(channel);
        self.site.require_one_meter(channel, field, days)?;
        if field == Field::Energy {
            return Ok(self.corrected(channel, field, days));
        }
        // If all the days can be weighed, so can any part of them.
        let tonnes = self.tonnes(channel, field, days)?;
        let of_part = |part| self.tonnes(channel, field, part).unwrap_or_else(|_| tonnes.clone());
        condensate::heat_of_steam(self, &meter_error::corrected(self, channel, days, of_part))
    }

    pub fn wholly_measured(&self, channel: &str, field: Field) -> Outcome<Calc> {
        match self.site.unmeasured(channel, field, self.days).first() {
            Some(time) => {
                Err(Missing(format!("readings of `{field}` on {channel} from {}", self.site.show(time.interval))))
            }
            None => Ok(self.site.register(channel, field, self.days)),
        }
    }

    /// The substitute quantity of a channel, by whichever rule the terms pick for that.
    pub fn substitute(&self, channel: &str) -> Outcome<Option<Calc>> {
        match self.under(self.terms.substitute_rule()).map(|scope| (scope, scope.picked.rule.run)) {
            Some((scope, Run::Substitute(_, estimate))) => estimate(&scope, channel),
            _ => Ok(None),
        }
    }

    /// Measured and substitute GJ of one channel.
    pub fn delivered(&self, channel: &str) -> Outcome<Calc> {
        Ok(Calc::sum([self.heat(channel, self.days)?].into_iter().chain(self.substitute(channel)?)))
    }

    /// The GJ that were billed: substitutes included, and for steam net of the condensate's.
    pub fn billed(&self) -> Outcome<Exact> {
        let delivered = self.billing_channels().iter().map(|channel| Ok(self.delivered(channel)?.value().clone()));
        let returned = condensate::returned_heat(self)?.map_or(Exact::ZERO, |heat| heat.value().clone());
        Ok(delivered.sum::<Outcome<Exact>>()? - returned)
    }

    fn breaks(&self, counting: Counting) -> Vec<Interval> {
        let outages = of_type!(self.site.facts, SupplyFault | SupplyBreak);
        outages.filter(|_| counting == Counting::DaysOfSupply).map(|outage| outage.interval()).collect()
    }

    /// The share of each day that counts, for the days that have one.
    pub fn counted_days(&self, days: Days, counting: Counting) -> Vec<(Date, Exact)> {
        self.daily_shares(days, &self.site.calendar.interval(days).without(&self.breaks(counting)))
    }

    fn daily_shares(&self, days: Days, times: &[Interval]) -> Vec<(Date, Exact)> {
        let share = |date: Date| {
            let day = self.site.calendar.interval(Days::one(date));
            let millis: i64 = times.iter().filter_map(|time| time.within(day)).map(Interval::length).sum();
            (millis > 0).then(|| (date, Exact::ratio(millis, day.length())))
        };
        days.iter().filter_map(share).collect()
    }

    /// The unmeasured time of a register, if there is any.
    pub fn absence(&self, channel: &str, field: Field, counting: Counting) -> Option<Absence> {
        let (site, breaks) = (self.site, self.breaks(counting));
        let all = site.unmeasured(channel, field, self.days);
        let times: Vec<_> = all
            .iter()
            .flat_map(|time| {
                time.interval.without(&breaks).into_iter().map(|interval| Unmeasured { interval, ..*time })
            })
            .collect();
        times.first()?;
        let shares = self.daily_shares(self.days, &times.iter().map(|time| time.interval).collect::<Vec<_>>());
        let total: Exact = shares.iter().map(|(_, share)| share.clone()).sum();
        let mut days = Calc::given("D", total, "d", format!("unmeasured days of {channel}"));
        for time in times.iter().take(MOST_NOTES) {
            days = days.noted(format!("Unmeasured from {}: {}.", site.show(time.interval), time.cause.describe()));
        }
        if times.len() > MOST_NOTES {
            days = days.noted(format!("There are {} more unmeasured times.", times.len() - MOST_NOTES));
        }
        if times != all {
            days = days.noted("Time without supply is left out.");
        }
        Some(Absence { shares, times, days })
    }

    pub fn is_measured_month(&self, channel: &str, field: Field, month: Month) -> bool {
        self.site.is_closed(month.days().to) && self.site.unmeasured(channel, field, month.days()).is_empty()
    }

    /// The measured months of the history, newest first.
    pub fn measured_months(&self, channel: &str, field: Field) -> impl Iterator<Item = Month> {
        (1..=HISTORY_MONTHS)
            .map(|back| self.month - back)
            .filter(move |month| self.is_measured_month(channel, field, *month))
    }

    /// The measured months after this one, as far as they are closed.
    pub fn later_measured_months(&self, channel: &str, field: Field) -> impl Iterator<Item = Month> {
        let closed =
            (1..=HISTORY_MONTHS).map(|on| self.month + on).take_while(|month| self.site.is_closed(month.days().to));
        closed.filter(move |month| self.is_measured_month(channel, field, *month))
    }
}
