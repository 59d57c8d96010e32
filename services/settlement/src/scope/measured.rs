//! What a register measured, corrected for its meter's errors. Every figure that a rule takes from a meter passes
//! through here, whatever the terms.
//!
//! The register shows 1,060 GJ, and a `meter_error` says +6 %: 1,060 / 1.06 = 1,000 GJ were measured.

use super::interface::Stretch;
use crate::calc::Calc;
use crate::facts::channel_or_main;
use crate::missing::{Missing, Outcome};
use meterflow_model::point_facts::MeterError;
use meterflow_model::{Days, Exact, Field};

/// Days on all of which a register had the same error, or none.
struct DaysAlike<'a> {
    days: Days,
    error: Option<&'a MeterError>,
}

impl DaysAlike<'_> {
    fn correct(&self, as_read: Calc) -> Calc {
        let Some(error) = self.error else { return as_read };
        let percent = Calc::measure("error", error.percent, format!("found by test {}", error.id));
        as_read / (Calc::from(1) + percent / 100)
    }
}

impl<'a> Stretch<'a> {
    pub fn measured(&self, channel: &str, field: Field, days: Days) -> Calc {
        self.corrected_register(channel, field, days, |days| self.site.as_read(channel, field, days))
    }

    /// The same for a formula that has no substitute. Any unmeasured time of supply holds the line.
    pub fn wholly_measured(&self, channel: &str, field: Field) -> Outcome<Calc> {
        if let Some(time) = self.unmeasured_in_supply(channel, field, self.days).first() {
            return Err(Missing(format!("readings of `{field}` on {channel} from {}", self.site.show(time.interval))));
        }
        Ok(self.measured(channel, field, self.days))
    }

    /// A figure that follows a channel's energy, such as a power. `as_read` gives it for any part of `days`.
    pub fn corrected(&self, channel: &str, days: Days, as_read: impl Fn(Days) -> Calc) -> Calc {
        self.corrected_register(channel, Field::Energy, days, as_read)
    }

    /// The same for any register.
    pub(super) fn corrected_register(
        &self,
        channel: &str,
        field: Field,
        days: Days,
        as_read: impl Fn(Days) -> Calc,
    ) -> Calc {
        let pieces = self.cut_at_errors(channel, field, days);
        if pieces.iter().all(|piece| piece.error.is_none()) {
            return as_read(days);
        }
        let mut unit = String::new();
        let mut quantities = Vec::new();
        for piece in pieces {
            let quantity = as_read(piece.days);
            unit = quantity.unit().to_owned();
            quantities.push(piece.correct(quantity));
        }
        let about = match self.contribution(|rule| rule.corrects_meters.then_some(())) {
            Some((scope, ())) => format!("corrected for the meter's error ({})", scope.clause),
            None => "corrected for the meter's error".to_owned(),
        };
        Calc::sum(quantities).named("corrected", unit, about)
    }

    /// The value alone, for a figure that only weighs or ranks.
    pub fn corrected_value(&self, channel: &str, field: Field, days: Days, as_read: impl Fn(Days) -> Exact) -> Exact {
        let value_of = |piece: DaysAlike<'_>| match piece.error {
            None => as_read(piece.days),
            Some(_) => piece.correct(Calc::given("as_read", as_read(piece.days), "", "")).value().clone(),
        };
        self.cut_at_errors(channel, field, days).into_iter().map(value_of).sum()
    }

    /// The value of [`Self::measured`] alone.
    pub fn measured_value(&self, channel: &str, field: Field, days: Days) -> Exact {
        self.corrected_value(channel, field, days, |days| self.site.quantity(channel, field, days))
    }

    /// Whether any register of a channel is corrected on one of the stretch's days.
    pub fn has_meter_error(&self, channel: &str) -> bool {
        let mut pieces = Field::REGISTERS.into_iter().flat_map(|field| self.cut_at_errors(channel, field, self.days));
        pieces.any(|piece| piece.error.is_some())
    }

    fn cut_at_errors(&self, channel: &str, field: Field, days: Days) -> Vec<DaysAlike<'a>> {
        let facts = self.site.facts;
        let of_channel = facts.errors_of(field).filter(|error| channel_or_main(&error.channel) == channel);
        let errors: Vec<(&MeterError, Days)> = of_channel.map(|error| (error, facts.days_of_error(error))).collect();
        let error_on = |date| errors.iter().rfind(|(_, wrong)| wrong.contains(date)).map(|(error, _)| *error);
        let pieces = days.cut_at(errors.iter().flat_map(|(_, wrong)| [wrong.from, wrong.to]));
        pieces.into_iter().map(|days| DaysAlike { days, error: error_on(days.from) }).collect()
    }
}
