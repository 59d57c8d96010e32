//! What each of a contract's payers weighs when they share an amount.

use super::interface::Stretch;
use super::substitute::Gap;
use crate::calc::Calc;
use crate::lines::SharedBy;
use crate::missing::Outcome;
use meterflow_model::Field;
use meterflow_model::contract::{Contract, Payer};
use meterflow_model::quantity::Kilowatts;

impl Stretch<'_> {
    /// One weight for each payer. Unless a rule of the terms weighs them, it is the payer's own load or meter.
    pub fn payer_weights(&self, shared_by: SharedBy) -> Outcome<Vec<Calc>> {
        let stretch = match shared_by {
            SharedBy::Heating | SharedBy::HotWater => self.uncut(|other| self.has_payers_of(other)),
            SharedBy::Capacity | SharedBy::HeatingLoad => *self,
        };
        if let Some((scope, weigh)) = stretch.contribution(|rule| rule.payer_weights) {
            return weigh(&scope, shared_by);
        }
        stretch.contract.payers().iter().map(|payer| stretch.own_weight(payer, shared_by)).collect()
    }

    /// In any order.
    fn has_payers_of(&self, other: &Contract) -> bool {
        let payers = self.contract.payers();
        payers.len() == other.payers().len() && other.payers().iter().all(|payer| payers.contains(payer))
    }

    fn own_weight(&self, payer: &Payer, shared_by: SharedBy) -> Outcome<Calc> {
        match shared_by {
            SharedBy::Capacity => self.capacity_of(payer),
            SharedBy::HeatingLoad => self.heating_load_of(payer),
            SharedBy::Heating => self.required_use(self.heat_channel_of(payer)?, Field::Energy),
            SharedBy::HotWater => {
                let channel = self.need("payers.water_channel", payer.water_channel.as_deref())?;
                self.required_use(channel, Field::Volume)
            }
        }
    }

    /// Terms that say nothing of a payer with no reading wait for it.
    fn required_use(&self, channel: &str, field: Field) -> Outcome<Calc> {
        match self.use_by_sub_meter(channel, field, |gap| self.like_latest_month(gap))? {
            Some(used) => Ok(used),
            None => self.wholly_measured(channel, field),
        }
    }

    /// What a sub-meter measured, with a substitute where it failed or a `substitute_basis` calls for one. It is `None`
    /// if readings are merely missing.
    ///
    /// Heat goes by the formula of the terms. Water goes by `daily_mean`, and so does heat where that formula lacks an
    /// input: a share needs only to be in proportion, and one payer's meter must not hold the lines of all.
    pub fn use_by_sub_meter(
        &self,
        channel: &str,
        field: Field,
        daily_mean: impl FnOnce(&Gap<'_>) -> Outcome<Calc>,
    ) -> Outcome<Option<Calc>> {
        let is_silent = self.unmeasured_time(channel, field).is_some_and(|time| time.has_mere_silence);
        if is_silent && self.substitute_basis(channel, field).is_none() {
            return Ok(None);
        }
        let substitute = if field == Field::Energy
            && let Ok(Some(by_terms)) = self.substitute_heat(channel)
        {
            Some(by_terms)
        } else {
            self.estimate(channel, field, daily_mean)?
        };
        Ok(Some(Calc::sum([self.measured(channel, field, self.days)].into_iter().chain(substitute))))
    }

    pub fn heat_channel_of<'p>(&self, payer: &'p Payer) -> Outcome<&'p str> {
        self.need("payers.heat_channel", payer.heat_channel.as_deref())
    }

    /// In kW.
    pub fn capacity_of(&self, payer: &Payer) -> Outcome<Calc> {
        self.load_of(payer, "capacity_kw", payer.capacity_kw)
    }

    /// In kW.
    pub fn heating_load_of(&self, payer: &Payer) -> Outcome<Calc> {
        self.load_of(payer, "heating_kw", payer.heating_kw)
    }

    fn load_of(&self, payer: &Payer, field: &'static str, load: Option<Kilowatts>) -> Outcome<Calc> {
        let load = self.need(&format!("payers.{field}"), load)?;
        Ok(Calc::measure(field, load, format!("of {}", payer.customer)))
    }
}
