//! What each of a contract's payers weighs when they share an amount.

use super::interface::Stretch;
use crate::calc::Calc;
use crate::lines::SharedBy;
use crate::missing::Outcome;
use meterflow_model::Field;
use meterflow_model::contract::Payer;
use meterflow_model::quantity::Kilowatts;

impl Stretch<'_> {
    /// One weight for each payer. Unless a rule of the terms weighs them, it is the payer's own load or meter.
    pub fn payer_weights(&self, shared_by: SharedBy) -> Outcome<Vec<Calc>> {
        if let Some((scope, weigh)) = self.contribution(|rule| rule.payer_weights) {
            return weigh(&scope, shared_by);
        }
        self.contract.payers().iter().map(|payer| self.own_weight(payer, shared_by)).collect()
    }

    fn own_weight(&self, payer: &Payer, shared_by: SharedBy) -> Outcome<Calc> {
        match shared_by {
            SharedBy::Capacity => self.capacity_of(payer),
            SharedBy::HeatingLoad => self.load_of(payer, "heating_kw", payer.heating_kw),
            SharedBy::Heating => self.wholly_measured(self.heat_channel_of(payer)?, Field::Energy),
            SharedBy::HotWater => {
                let channel = self.need("payers.water_channel", payer.water_channel.as_deref())?;
                self.wholly_measured(channel, Field::Volume)
            }
        }
    }

    pub fn heat_channel_of<'p>(&self, payer: &'p Payer) -> Outcome<&'p str> {
        self.need("payers.heat_channel", payer.heat_channel.as_deref())
    }

    /// In kW.
    pub fn capacity_of(&self, payer: &Payer) -> Outcome<Calc> {
        self.load_of(payer, "capacity_kw", payer.capacity_kw)
    }

    fn load_of(&self, payer: &Payer, field: &'static str, load: Option<Kilowatts>) -> Outcome<Calc> {
        let load = self.need(&format!("payers.{field}"), load)?;
        Ok(Calc::measure(field, load, format!("of {}", payer.customer)))
    }
}
