//! Which meters a point's heat is billed by, and whose heat each one measures.
//!
//! In a *group substation* each payer has a heat meter of its own, and channel `hot_water` measures the heat for the
//! hot water of them all. Anywhere else, the payers share the point's billing channels.

use crate::calc::Calc;
use crate::lines::{Line, SharedBy};
use crate::missing::{Missing, Outcome};
use crate::scope::{Scope, Stretch};
use meterflow_model::contract::{Contract, HeatUse};
use meterflow_model::reading::{HOT_WATER, MAIN};

/// The case of payers who each have a heat meter.
pub const OWN_METERS: &str = "payers_with_own_meters";
/// The case of payers who share the point's meter.
pub const ONE_METER: &str = "payers_on_one_meter";

/// A channel whose heat is billed on a line of its own, and who pays for it.
pub struct BilledMeter<'a> {
    pub channel: &'a str,
    paid_by: PaidBy<'a>,
}

enum PaidBy<'a> {
    Payer(&'a str),
    All(SharedBy),
}

impl BilledMeter<'_> {
    /// Makes a line this meter's.
    pub fn assign(&self, line: Line) -> Line {
        let line = if self.channel == MAIN { line } else { line.with_id_part(self.channel) };
        match self.paid_by {
            PaidBy::Payer(payer) => line.billed_to(payer),
            PaidBy::All(shared_by) => line.shared_by(shared_by),
        }
    }
}

/// The scope that cites the clause for the way in which this point's payers are metered, if it has any.
pub fn in_case_of_payers<'a>(scope: &Scope<'a>) -> Scope<'a> {
    if is_group_substation(scope) {
        scope.in_case(OWN_METERS)
    } else if scope.contract.payers().is_empty() {
        *scope
    } else {
        scope.in_case(ONE_METER)
    }
}

pub fn is_group_substation(stretch: &Stretch<'_>) -> bool {
    !stretch.contract.payers().is_empty()
        && stretch.contract.billed_whole != Some(true)
        && stretch.any_rule(|rule| rule.meters_each_payer)
}

pub fn of<'a>(stretch: &Stretch<'a>) -> Outcome<Vec<BilledMeter<'a>>> {
    let mut meters = Vec::new();
    if is_group_substation(stretch) {
        for payer in stretch.contract.payers() {
            meters.push(BilledMeter {
                channel: stretch.heat_channel_of(payer)?,
                paid_by: PaidBy::Payer(&payer.customer),
            });
        }
    } else {
        for channel in stretch.billing_channels() {
            meters.push(BilledMeter { channel, paid_by: PaidBy::All(sharing_of(stretch.contract, channel)) });
        }
    }
    Ok(meters)
}

fn sharing_of(contract: &Contract, channel: &str) -> SharedBy {
    if contract.billed_whole == Some(true) {
        SharedBy::Capacity
    } else if contract.purpose == Some(HeatUse::HotWater) || channel == HOT_WATER {
        SharedBy::HotWater
    } else {
        SharedBy::Heating
    }
}

/// The GJ for a group substation's hot water. They are 0 elsewhere, and where no payer has a water meter.
pub fn group_hot_water(stretch: &Stretch<'_>) -> Outcome<Calc> {
    let has_water_meters = stretch.contract.payers().iter().any(|payer| payer.water_channel.is_some());
    if !is_group_substation(stretch) || !has_water_meters {
        return Ok(0.into());
    }
    Ok(stretch.delivered_heat(HOT_WATER)?.named("hot_water", "GJ", "the heat for the group's hot water"))
}

/// Measured and substitute GJ.
pub struct Delivery<'a> {
    /// `None` for the whole point's.
    pub payer: Option<&'a str>,
    pub heat: Calc,
}

/// In a group substation, each payer's own GJ with its share of the hot water's. Elsewhere, those of the whole point.
pub fn deliveries<'a>(stretch: &Stretch<'a>) -> Outcome<Vec<Delivery<'a>>> {
    let delivery =
        |payer, heat: Calc| Delivery { payer, heat: heat.named("delivered", "GJ", "measured and substitute heat") };
    if !is_group_substation(stretch) {
        let of_channels = stretch.billing_channels().iter().map(|channel| stretch.delivered_heat(channel));
        return Ok(vec![delivery(None, of_channels.sum::<Outcome<Calc>>()?)]);
    }
    let hot_water = group_hot_water(stretch)?;
    let volumes = if hot_water.is_zero() { Vec::new() } else { stretch.payer_weights(SharedBy::HotWater)? };
    let all_volumes = Calc::sum(volumes.iter().cloned()).named("all_water", "m³", "of all payers");
    if !hot_water.is_zero() && !all_volumes.is_positive() {
        return Err(Missing::something_to_share_by());
    }
    let mut deliveries = Vec::new();
    for (at, payer) in stretch.contract.payers().iter().enumerate() {
        let mut heat = stretch.delivered_heat(stretch.heat_channel_of(payer)?)?;
        if let Some(volume) = volumes.get(at) {
            heat = Calc::sum([heat, &hot_water * volume / &all_volumes]);
        }
        deliveries.push(delivery(Some(&payer.customer), heat));
    }
    Ok(deliveries)
}
