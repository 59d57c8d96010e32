//! What every substitute passes through, be it of heat, gas or water, and for a bill or for a payer's share.
//!
//! An operator's `substitute_basis` overrides the formula with an agreed quantity, or pins the month to compare with.
//! 90 GJ are agreed for a month whose two stretches have 3 and 6 unmeasured days: they get 30 and 60.

use super::interface::Stretch;
use super::unmeasured::UnmeasuredTime;
use crate::calc::Calc;
use crate::facts::{CONDENSATE, channel_or_main, has_return_pipe, is_gas, of_type};
use crate::missing::{Missing, Outcome};
use meterflow_model::point_facts::SubstituteBasis;
use meterflow_model::quantity::Measure;
use meterflow_model::reading::{HOT_WATER, MAIN};
use meterflow_model::{Exact, Field, Month};

const MERE_SILENCE: &str =
    "The terms allow a substitute for a meter that failed. This one was only silent, so the substitute is provisional.";

/// What a formula is to estimate.
pub(crate) struct Gap<'a> {
    pub channel: &'a str,
    pub field: Field,
    pub time: UnmeasuredTime,
    /// The month to compare with, if an operator chose one.
    pub pinned_month: Option<Month>,
    /// GJ or m³. Steam that is measured on its condensate is estimated in GJ too.
    unit: &'static str,
}

impl<'a> Stretch<'a> {
    /// Runs a formula over a register's unmeasured time of supply, if it has any, unless a quantity was agreed.
    pub fn estimate(
        &self,
        channel: &str,
        field: Field,
        formula: impl FnOnce(&Gap<'_>) -> Outcome<Calc>,
    ) -> Outcome<Option<Calc>> {
        let Some(time) = self.unmeasured_time(channel, field) else { return Ok(None) };
        self.site.require_one_meter(channel, field, self.days)?;
        let basis = self.substitute_basis(channel, field);
        let unit = if field == Field::Volume { "m³" } else { "GJ" };
        let gap = Gap { channel, field, time, pinned_month: basis.and_then(|basis| basis.comparable_month), unit };

        let mut quantity = match basis {
            None => formula(&gap)?,
            Some(SubstituteBasis { id, quantity: Some(agreed), .. }) => {
                let agreed = Calc::given("agreed", agreed.exact(), unit, format!("stated by `{id}`"));
                let of_month = self.unmeasured_days_of_month(channel, field);
                agreed * &gap.time.days / Calc::given("D_month", of_month, "d", "unmeasured days of the whole month")
            }
            Some(SubstituteBasis { id, .. }) => {
                self.require_usable_pinned_month(&gap)?;
                formula(&gap)?.noted(format!("The comparable month is pinned by `{id}`."))
            }
        };
        if gap.time.has_mere_silence && !quantity.is_zero() && self.is_silence_provisional()? {
            quantity = quantity.provisional(MERE_SILENCE);
        }
        Ok(Some(quantity.named("substitute", unit, format!("the substitute quantity of {channel}"))))
    }

    /// A pinned month holds for all of a channel's registers. An agreed quantity is for one: its heat, in a month in
    /// which that needs a substitute, and otherwise its volume.
    pub fn substitute_basis(&self, channel: &str, field: Field) -> Option<&'a SubstituteBasis> {
        let is_for_register = |basis: &SubstituteBasis| {
            basis.quantity.is_none()
                || field != Field::Volume
                || !self.all_in_month(self.month).any(|stretch| stretch.lacks_heat(channel))
        };
        of_type!(self.site.facts, SubstituteBasis).rfind(|basis| {
            basis.period == self.month && channel_or_main(&basis.channel) == channel && is_for_register(basis)
        })
    }

    fn lacks_heat(&self, channel: &str) -> bool {
        let field = self.heat_register(channel);
        self.reads(channel, field) && !self.unmeasured_in_supply(channel, field, self.days).is_empty()
    }

    /// Whether this contract has a use for a register. A meter that another contract of the month brings or takes away
    /// is silent on these days, and lacks nothing.
    fn reads(&self, channel: &str, field: Field) -> bool {
        let payers = self.contract.payers();
        if field == Field::Volume {
            let is_sub_meter = payers.iter().any(|payer| payer.water_channel.as_deref() == Some(channel));
            let is_condensate = channel == CONDENSATE && !has_return_pipe(self.contract);
            return is_sub_meter || is_condensate || channel == MAIN || channel == HOT_WATER;
        }
        let is_sub_meter = payers.iter().any(|payer| payer.heat_channel.as_deref() == Some(channel));
        let is_hot_water_of_group =
            channel == HOT_WATER && !payers.is_empty() && self.any_rule(|rule| rule.meters_each_payer);
        !is_gas(self.contract) && (is_sub_meter || is_hot_water_of_group || self.billing_channels().contains(&channel))
    }

    fn unmeasured_days_of_month(&self, channel: &str, field: Field) -> Exact {
        let mut days = Exact::ZERO;
        for stretch in self.all_in_month(self.month) {
            let its_field = if field == Field::Volume { field } else { stretch.heat_register(channel) };
            if stretch.reads(channel, its_field)
                && let Some(time) = stretch.unmeasured_time(channel, its_field)
            {
                days = &days + time.days.value();
            }
        }
        days
    }

    fn require_usable_pinned_month(&self, gap: &Gap<'_>) -> Outcome<()> {
        let Some(month) = gap.pinned_month else { return Ok(()) };
        if !self.had_supply(gap.channel, month) {
            return Err(Missing(format!("a pinned month with supply, which {month} had not")));
        }
        if !self.can_compare_with(gap.channel, gap.field, month) {
            return Err(Missing(format!("readings that cover the pinned month {month}, and its close")));
        }
        Ok(())
    }

    fn is_silence_provisional(&self) -> Outcome<bool> {
        match self.contribution(|rule| rule.is_silence_provisional) {
            Some((scope, is_provisional)) => is_provisional(&scope),
            None => Ok(false),
        }
    }
}

/// The plainest formulas: a daily mean, whatever the weather.
impl Stretch<'_> {
    /// By the daily mean of some whole months.
    pub fn like_months(&self, gap: &Gap<'_>, months: &[Month]) -> Outcome<Calc> {
        Ok(self.daily_mean(gap, months)? * &gap.time.days)
    }

    /// By the pinned month, or else the latest measured one.
    pub fn like_latest_month(&self, gap: &Gap<'_>) -> Outcome<Calc> {
        let month = gap.pinned_month.or_else(|| self.earlier_measured_months(gap.channel, gap.field).next());
        let month = month.ok_or_else(|| {
            Missing(format!(
                "a month with measured `{}` on {}, or an agreed quantity in a `substitute_basis`",
                gap.field, gap.channel
            ))
        })?;
        self.like_months(gap, &[month])
    }

    /// The same, or with no such month, by what a failed meter did measure in this one. Mere silence waits instead,
    /// since its readings may still come.
    pub fn like_measured_time(&self, gap: &Gap<'_>) -> Outcome<Calc> {
        let missing = match self.like_latest_month(gap) {
            Err(missing) if !gap.time.has_mere_silence => missing,
            settled => return settled,
        };
        let whole_month = Self { days: self.month_days, ..*self };
        let mut days = self.count_of_supply(gap.channel, self.month_days);
        if let Some(unmeasured) = whole_month.unmeasured_time(gap.channel, gap.field) {
            days = &days - unmeasured.days.value();
        }
        if days < Exact::ONE {
            return Err(missing);
        }
        let days = Calc::given("measured_days", days, "d", format!("the measured days of supply in {}", self.month));
        Ok(self.measured(gap.channel, gap.field, self.month_days) / days * &gap.time.days)
    }

    /// What the gap's meter measured in some whole months, for each of their days of supply.
    pub fn daily_mean(&self, gap: &Gap<'_>, months: &[Month]) -> Outcome<Calc> {
        let quantity_of = |month: &Month| match gap.field {
            Field::Volume => Ok(self.measured(gap.channel, gap.field, month.days())),
            _ => self.measured_heat(gap.channel, month.days()),
        };
        let quantity = months.iter().map(quantity_of).sum::<Outcome<Calc>>()?;
        let name = if gap.field == Field::Volume { "daily_volume" } else { "W" };
        let mean = quantity / self.days_of_months("their_days", gap.channel, months);
        Ok(mean.named(name, format!("{}/d", gap.unit), format!("the daily mean of {}", list(months))))
    }

    /// The days of supply in some whole months.
    pub fn days_of_months(&self, name: &'static str, channel: &str, months: &[Month]) -> Calc {
        let days: Exact = months.iter().map(|month| self.count_of_supply(channel, month.days())).sum();
        let calendar_days: i64 = months.iter().map(|month| month.days().count()).sum();
        let which = if days == calendar_days.into() { "days of" } else { "days of supply in" };
        Calc::given(name, days, "d", format!("the {which} {}", list(months)))
    }
}

fn list(months: &[Month]) -> String {
    months.iter().map(Month::to_string).collect::<Vec<_>>().join(", ")
}
