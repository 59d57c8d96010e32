//! A register's quantity as it was read, with the readings behind it.
//!
//! No rule can call this. They get it through `measured`, so that none can forget a meter's error.

use crate::calc::Calc;
use crate::facts::{channel_or_main, of_type};
use crate::site::{MOST_NOTES, Site, unit_of};
use meterflow_metering::{Cause, ChannelUsage, Flag, RegisterUsage};
use meterflow_model::reading::MAIN;
use meterflow_model::{Days, Field, Interval};

const MOST_CITED_READINGS_A_MONTH: usize = 200;

impl Site<'_> {
    /// With notes on whatever was unusual.
    pub(super) fn as_read(&self, channel: &str, field: Field, days: Days) -> Calc {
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
