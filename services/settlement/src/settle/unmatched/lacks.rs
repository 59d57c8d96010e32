//! Holds a fact against its needs, and says what it lacks first.

use super::cover::{self, Cover, covers, did_you_mean};
use super::needs::{Also, Needs, WithoutContract};
use crate::facts::{CONDENSATE, channel_or_main, has_return_pipe, is_gas, of_type};
use crate::rules::CATALOGUE;
use crate::site::Site;
use meterflow_model::contract::{Contract, MeasuredOn};
use meterflow_model::invalid::{nearest, quoted};
use meterflow_model::point_facts::{MeterError, SpoiledMedium, SubstituteBasis};
use meterflow_model::reading::{CHECK, HOT_WATER, MAIN};
use meterflow_model::{Date, Days, Field, Invalid};
use std::collections::BTreeSet;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Evidence {
    /// What the meters might show counts in the fact's favour.
    FactsAlone,
    WithReadings,
}

pub(super) fn first(site: &Site<'_>, needs: &Needs<'_>, evidence: Evidence) -> Option<Invalid> {
    debug_assert!(needs.rules.iter().all(|name| CATALOGUE.iter().any(|rule| rule.name == *name)));
    let covers = covers(site, needs.when);
    let judge = Judge { site, needs, covers: &covers, evidence };
    if covers.is_empty() {
        return judge.contract();
    }
    judge.rule().or_else(|| judge.customers()).or_else(|| judge.the_rest())
}

/// Each of its questions gives what is lacking, if anything.
struct Judge<'a> {
    site: &'a Site<'a>,
    needs: &'a Needs<'a>,
    covers: &'a [Cover<'a>],
    evidence: Evidence,
}

impl Judge<'_> {
    fn contract(&self) -> Option<Invalid> {
        match self.needs.without_contract {
            WithoutContract::Held if self.evidence == Evidence::WithReadings => None,
            WithoutContract::History if self.may_be_history() => self.the_rest(),
            _ => Some(cover::no_contract(self.site, self.needs.when)),
        }
    }

    fn may_be_history(&self) -> bool {
        if self.evidence == Evidence::FactsAlone {
            return !self.site.contracts.is_empty();
        }
        self.month_has_readings()
    }

    fn month_has_readings(&self) -> bool {
        let usage = self.site.usage(self.needs.month_to_judge(self.site));
        usage.channels.values().flat_map(|channel| &channel.tallies).any(|day| day.readings > 0)
    }

    fn rule(&self) -> Option<Invalid> {
        let rule = self.needs.rules.first()?;
        if self.covers.iter().any(|cover| cover.may_have_any_of(self.needs.rules)) {
            return None;
        }
        let terms = &self.covers.first()?.contract.terms;
        Some(Invalid::field("type", format!("the terms `{terms}` have no rule that reads it, such as `{rule}`")))
    }

    fn customers(&self) -> Option<Invalid> {
        let mut named = self.needs.customers.iter();
        named.find_map(|name| cover::stranger("customer", name, self.covers, self.needs.when))
    }

    fn the_rest(&self) -> Option<Invalid> {
        match self.needs.also {
            Also::Nothing => None,
            Also::Readings => self.readings(),
            Also::Channel(channel) => self.channel(channel),
            Also::MeasuredRegister(error) => self.measured_register(error),
            Also::UnmeasuredTime(basis) => self.unmeasured_time(basis),
            Also::ReturnedMedium(spoiled) => self.returned_medium(spoiled),
            Also::InterruptibleCapacity(date) => self.interruptible_capacity(date),
        }
    }

    /// A month that the readings reach into, or across, is watched as it is metered.
    fn readings(&self) -> Option<Invalid> {
        if self.evidence == Evidence::FactsAlone || self.month_has_readings() {
            return None;
        }
        let month = self.needs.month_to_judge(self.site);
        if self.has_measured(MAIN, &Field::REGISTERS, month.days()) {
            return None;
        }
        Some(Invalid::field("time", format!("{month} has no readings")))
    }

    fn has_measured(&self, channel: &str, registers: &[Field], days: Days) -> bool {
        registers.iter().any(|register| self.site.quantity(channel, *register, days).is_positive())
    }

    /// A point has the channels that its contracts bill by, even silent ones, and any other that has readings.
    fn channel(&self, channel: &str) -> Option<Invalid> {
        let mut known: BTreeSet<&str> = self.site.contracts.iter().flat_map(|(it, _)| channels_of(it)).collect();
        if self.evidence == Evidence::FactsAlone {
            known.extend([HOT_WATER, CHECK]);
        }
        if known.contains(channel) || !self.registers(channel).is_empty() {
            return None;
        }
        let hint = did_you_mean(nearest(channel, known));
        Some(Invalid::field("channel", format!("the point has no channel {}{hint}", quoted(channel))))
    }

    /// Those that the channel has by the fact's last day, or if it has none, by the end of its first month.
    fn registers(&self, channel: &str) -> Vec<Field> {
        if self.evidence == Evidence::FactsAlone {
            return Vec::new();
        }
        let mut days = self.needs.when.calendar_days();
        if days.to >= Date::MAX {
            days = Days::one(days.from);
        }
        Field::REGISTERS.into_iter().filter(|register| self.site.has_register(channel, *register, days)).collect()
    }

    fn measured_register(&self, error: &MeterError) -> Option<Invalid> {
        let channel = channel_or_main(&error.channel);
        let unknown_channel = self.channel(channel);
        if unknown_channel.is_some() || self.evidence == Evidence::FactsAlone {
            return unknown_channel;
        }
        let registers = self.registers(channel);
        let when = self.needs.when;
        if !self.has_measured(channel, &registers, when.calendar_days()) {
            return Some(Invalid::field("channel", format!("{channel} measured nothing {when}")));
        }
        let lacking = error.register.filter(|named| !registers.contains(named))?;
        let names: Vec<&str> = registers.into_iter().map(Field::name).collect();
        Some(Invalid::field("register", format!("{channel} has no `{lacking}`, only {}", names.join(", "))))
    }

    fn unmeasured_time(&self, basis: &SubstituteBasis) -> Option<Invalid> {
        let channel = channel_or_main(&basis.channel);
        if let Some(unknown_channel) = self.channel(channel) {
            return Some(unknown_channel);
        }
        let reads_it =
            |cover: &Cover<'_>| !has_return_pipe(cover.contract) || channels_of(cover.contract).contains(&channel);
        if channel == CONDENSATE && !self.covers.iter().any(reads_it) {
            return Some(Invalid::field("channel", "condensate is read only where `return_pipe` is false"));
        }
        let month = basis.period;
        let is_rival = |other: &&SubstituteBasis| {
            let is_alike = other.quantity.is_some() == basis.quantity.is_some();
            is_alike && other.period == month && channel_or_main(&other.channel) == channel
        };
        let binding = of_type!(self.site.facts, SubstituteBasis).rfind(is_rival)?;
        if binding.id != basis.id {
            return Some(Invalid::field("period", format!("{} overrides it for {channel} in {month}", binding.id)));
        }
        if self.evidence == Evidence::FactsAlone || self.covers.iter().any(|cover| self.has_gap(cover, channel)) {
            return None;
        }
        Some(Invalid::field("period", format!("{channel} measured all of {month}, so there is no substitute")))
    }

    fn has_gap(&self, cover: &Cover<'_>, channel: &str) -> bool {
        let mut registers = self.registers(channel);
        // A register that is billed is unmeasured too if it has never been read.
        if channel == MAIN || registers.is_empty() {
            registers.push(billed_register(cover.contract));
        }
        registers.into_iter().any(|register| !self.site.unmeasured(channel, register, cover.days).is_empty())
    }

    fn returned_medium(&self, spoiled: &SpoiledMedium) -> Option<Invalid> {
        let bills_network = self.covers.iter().any(|cover| cover.may_have_any_of(&["spoiled_network"]));
        if bills_network && spoiled.network_t.is_some() {
            return None;
        }
        if self.covers.iter().all(|cover| !has_return_pipe(cover.contract)) {
            return Some(Invalid::field("point", "the point has no return pipe, so nothing came back"));
        }
        let has_return = |channel| self.registers(channel).contains(&Field::ReturnVolume);
        if self.evidence == Evidence::FactsAlone || has_return(MAIN) || has_return(HOT_WATER) {
            return None;
        }
        Some(Invalid::field("point", "no meter of the point has a `return_volume`"))
    }

    fn interruptible_capacity(&self, date: Date) -> Option<Invalid> {
        let mut open_ended = self.covers.iter().filter_map(|cover| cover.contract.interruptible_m3);
        let mut reserved = of_type!(self.site.facts, GasReservation).filter(|it| it.interruptible == Some(true));
        if open_ended.any(|m3| !m3.0.is_zero()) || reserved.any(|reservation| reservation.days().contains(date)) {
            return None;
        }
        let cause = "the contract has no `interruptible_m3`, and no reservation of that day is `interruptible`";
        Some(Invalid::field("date", cause))
    }
}

fn channels_of(contract: &Contract) -> Vec<&str> {
    let mut channels = Vec::new();
    if contract.measured_on != Some(MeasuredOn::Nothing) {
        channels.push(MAIN);
    }
    if contract.has_hot_water_meter() || !contract.payers().is_empty() {
        channels.push(HOT_WATER);
    }
    for payer in contract.payers() {
        channels.extend(payer.heat_channel.as_deref());
        channels.extend(payer.water_channel.as_deref());
    }
    channels
}

fn billed_register(contract: &Contract) -> Field {
    if is_gas(contract) {
        Field::Volume
    } else if contract.measured_on == Some(MeasuredOn::Condensate) {
        Field::ReturnVolume
    } else {
        Field::Energy
    }
}
