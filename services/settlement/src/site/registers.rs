//! What a point's registers measured, as they were read, and the evidence for it. No contract or rule has a say here.

use super::view::Site;
use crate::calc::Calc;
use crate::facts::{channel_or_main, fault_time, of_type};
use crate::missing::{Missing, Outcome};
use meterflow_metering::{Cause, ChannelUsage, Curve, Flag, MonthUsage, RegisterUsage, Unmeasured};
use meterflow_model::reading::MAIN;
use meterflow_model::{Days, Exact, Field, Interval};
use std::ops::Range;
use std::rc::Rc;

/// A longer list of notes is summed up in a count.
pub(crate) const MOST_NOTES: usize = 12;
const MOST_CITED_READINGS_A_MONTH: usize = 200;

pub(crate) fn unit_of(register: Field) -> &'static str {
    if register == Field::Energy { "GJ" } else { "m³" }
}

impl Site<'_> {
    /// Each month's usage, with the positions of `days` in it.
    pub(crate) fn months_of(&self, days: Days) -> impl Iterator<Item = (Rc<MonthUsage>, Range<usize>)> {
        days.months().map(move |month| {
            let usage = self.usage(month);
            let positions = usage.positions(days);
            (usage, positions)
        })
    }

    /// What one of a channel's curves adds up to. A month without that curve adds nothing.
    pub(crate) fn total(&self, channel: &str, days: Days, curve_of: impl Fn(&ChannelUsage) -> Option<&Curve>) -> Exact {
        let mut total = Exact::ZERO;
        for (usage, positions) in self.months_of(days) {
            if let Some(curve) = usage.channels.get(channel).and_then(&curve_of) {
                total = total + curve.between(positions.start, positions.end);
            }
        }
        total
    }

    pub(crate) fn quantity(&self, channel: &str, field: Field, days: Days) -> Exact {
        self.total(channel, days, |usage| Some(&usage.register(field)?.curve))
    }

    /// Whether the channel has this register at all, by the end of `days`.
    pub(crate) fn has_register(&self, channel: &str, field: Field, days: Days) -> bool {
        self.usage(days.last().month()).register(channel, field).is_some()
    }

    pub(crate) fn unmeasured(&self, channel: &str, field: Field, days: Days) -> Vec<Unmeasured> {
        let mut times = Vec::new();
        for (usage, positions) in self.months_of(days) {
            let wanted = usage.interval(positions);
            let Some(register) = usage.register(channel, field) else {
                times.push(Unmeasured { interval: wanted, cause: Cause::NoReading });
                continue;
            };
            for time in &register.unmeasured {
                if let Some(interval) = time.interval.within(wanted) {
                    times.push(Unmeasured { interval, ..*time });
                }
            }
        }
        times
    }

    /// Where two meters disagree, neither a measurement nor a substitute can be defended. A `meter_fault` gives the
    /// time to the substitute.
    pub(crate) fn require_one_meter(&self, channel: &str, field: Field, days: Days) -> Outcome<()> {
        for time in self.unmeasured(channel, field, days) {
            if time.cause == Cause::MetersDisagree && !self.has_meter_fault(channel, time.interval) {
                return Err(Missing(format!(
                    "one meter on {channel}: two serials counted at once from {}, and they disagree. Withdraw the \
                     readings of one, or record a `meter_fault`",
                    self.show(time.interval)
                )));
            }
        }
        Ok(())
    }

    /// Whether a `meter_fault` of a channel touches a time.
    pub(crate) fn has_meter_fault(&self, channel: &str, time: Interval) -> bool {
        of_type!(self.facts, MeterFault)
            .any(|fault| channel_or_main(&fault.channel) == channel && fault_time(fault, self.calendar).overlaps(time))
    }

    /// A register's measured quantity, with the readings behind it and notes on whatever was unusual.
    pub(crate) fn as_read(&self, channel: &str, field: Field, days: Days) -> Calc {
        let stem = if field == Field::Energy { "measured" } else { field.name() };
        let name = if channel == MAIN { stem.to_owned() } else { format!("{stem}_{channel}") };
        let about = format!("{field} of {channel}, {days}");
        let mut calc = Calc::given(name, self.quantity(channel, field, days), unit_of(field), about);
        for (usage, positions) in self.months_of(days) {
            if let Some(metered) = usage.channels.get(channel)
                && let Some(register) = metered.register(field)
            {
                let interval = usage.interval(positions);
                calc = Evidence { site: self, channel, field, metered, register, interval }.attach_to(calc);
            }
        }
        calc
    }
}

/// What one month knows of one register in some time.
struct Evidence<'a> {
    site: &'a Site<'a>,
    channel: &'a str,
    field: Field,
    metered: &'a ChannelUsage,
    register: &'a RegisterUsage,
    interval: Interval,
}

impl Evidence<'_> {
    fn attach_to(&self, quantity: Calc) -> Calc {
        let values = self.register.cited_values(self.interval).take(MOST_CITED_READINGS_A_MONTH);
        let mut calc = quantity.citing(values.map(|value| self.metered.cite(self.channel, value)).collect());
        if let Some(note) = self.note_on_interpolation() {
            calc = calc.noted(note);
        }
        let mut flags = self.metered.flags.iter().filter(|flag| self.is_affected_by(flag));
        for flag in flags.by_ref().take(MOST_NOTES) {
            calc = calc.noted(self.note_on_flag(flag));
        }
        for note in self.notes_on_scales() {
            calc = calc.noted(note);
        }
        match flags.count() {
            0 => calc,
            more => calc.noted(format!("Not accepted: {more} more run(s) of {}; the signals list them.", self.channel)),
        }
    }

    fn note_on_interpolation(&self) -> Option<String> {
        let spans = || self.register.interpolated.iter().filter(|span| span.overlaps(self.interval));
        let longest = self.site.show(*spans().max_by_key(|span| span.length())?);
        Some(format!("Interpolated: {} long span(s) of {}, the longest from {longest}.", spans().count(), self.channel))
    }

    fn is_affected_by(&self, flag: &Flag) -> bool {
        let is_of_another_register = flag.field.is_some_and(|flagged| flagged != self.field && flagged.is_register());
        let flagged_time = Interval::new(flag.first, flag.last + 1);
        !is_of_another_register && flag.cause != Cause::Tamper && flagged_time.overlaps(self.interval)
    }

    fn note_on_flag(&self, flag: &Flag) -> String {
        let verdict = if flag.cause.still_counts() { "Counted as read" } else { "Not accepted" };
        let what = flag.field.map_or("reading", Field::name);
        let first = self.site.calendar.show(flag.first);
        format!("{verdict}: {} × {what} of {} from {first}; {}.", flag.count, self.channel, flag.cause.describe())
    }

    fn notes_on_scales(&self) -> Vec<String> {
        let facts = self.site.facts;
        let mut notes = Vec::new();
        for scale in of_type!(facts, RegisterScale) {
            if scale.interval().overlaps(self.interval)
                && channel_or_main(&scale.channel) == self.channel
                && facts.scaled_register(scale) == self.field
            {
                let from = self.site.calendar.show(scale.from);
                let factor = scale.factor.fixed();
                notes.push(format!("The values from {from} are multiplied by {factor}, as `{}` says.", scale.id));
            }
        }
        notes
    }
}
