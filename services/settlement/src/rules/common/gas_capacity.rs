//! The daily capacity of a gas point, in m³ a day: its open-ended *base*, what is reserved on top for a time, and
//! the price of it.

use super::{gas, gas_history};
use crate::calc::Calc;
use crate::facts::of_type;
use crate::missing::{Missing, Outcome};
use crate::scope::Stretch;
use crate::terms::{ByMonth, Constant};
use meterflow_model::contract::GasPricing;
use meterflow_model::point_facts::{GasReservation, ReservationKind};
use meterflow_model::{Date, Days};

/// Capacity is priced by so many m³ a day.
pub const M3_PER_PRICE: i64 = 1000;
pub const PRICE_UNIT: &str = "1000 m³·year";

pub const MONTH_FACTOR: Constant<ByMonth> = Constant::by_month("F", 0..=100, "the month's factor");

/// The price list's CK: the yearly price of 1000 m³ a day, for a customer with this much capacity.
pub fn price(stretch: &Stretch<'_>, capacity: &Calc) -> Outcome<Calc> {
    if gas::is_producer(stretch.contract) {
        return stretch.price("producer_capacity_price", PRICE_UNIT);
    }
    match stretch.contribution(|rule| rule.gas_capacity_price) {
        Some((scope, price_of)) => price_of(&scope, capacity),
        None => Err(Missing(format!("the rule `gas_capacity_price` in `{}`", stretch.terms.id))),
    }
}

/// The open-ended capacity, firm and interruptible.
pub fn base(stretch: &Stretch<'_>) -> Outcome<Calc> {
    let pricing = gas::pricing(stretch)?;
    let firm = firm(stretch, pricing)?;
    let both = match (firm, interruptible(stretch)) {
        (Some(firm), Some(interruptible)) => Calc::sum([firm, interruptible]),
        // Only an agreed capacity can be interruptible as a whole; one that is derived must be known.
        (None, Some(interruptible)) if !matches!(pricing, GasPricing::Trial | GasPricing::HistoricalMax) => {
            interruptible
        }
        (firm, _) => return stretch.need("capacity_m3", firm),
    };
    Ok(both.named("base", "m³", "firm and interruptible"))
}

/// Derived from past consumption where the pricing and the readings allow it, and else as agreed.
fn firm(stretch: &Stretch<'_>, pricing: GasPricing) -> Outcome<Option<Calc>> {
    let agreed = stretch.agreed_if_any("capacity_m3", stretch.contract.capacity_m3);
    if pricing == GasPricing::HistoricalMax {
        return Ok(agreed.or_else(|| gas_history::historical_max(stretch)));
    }
    match stretch.contribution(|rule| rule.assigned_gas_capacity) {
        Some((scope, assign)) => Ok(assign(&scope)?.or(agreed)),
        None => Ok(agreed),
    }
}

pub fn interruptible(stretch: &Stretch<'_>) -> Option<Calc> {
    stretch.agreed_if_any("interruptible_m3", stretch.contract.interruptible_m3)
}

/// The reservations that touch some days.
pub fn reservations<'a>(stretch: &Stretch<'a>, days: Days) -> impl Iterator<Item = &'a GasReservation> + use<'a> {
    of_type!(stretch.site.facts, GasReservation).filter(move |reservation| reservation.days().within(days).is_some())
}

/// The monthly ones that touch the stretch.
pub fn monthly_reservations<'a>(stretch: &Stretch<'a>) -> impl Iterator<Item = &'a GasReservation> + use<'a> {
    reservations(stretch, stretch.days).filter(|reservation| reservation.kind == ReservationKind::Monthly)
}

pub fn of_reservation(reservation: &GasReservation) -> Calc {
    Calc::measure("reserved_m3", reservation.capacity_m3, format!("reservation {}", reservation.id))
}

/// The base and every reservation of a day.
pub fn all_on(stretch: &Stretch<'_>, date: Date) -> Outcome<Calc> {
    base_with(stretch, reservations(stretch, Days::one(date)))
}

/// The base and the monthly reservations that touch the stretch.
pub fn with_monthly_reservations(stretch: &Stretch<'_>) -> Outcome<Calc> {
    base_with(stretch, monthly_reservations(stretch))
}

fn base_with<'a>(stretch: &Stretch<'_>, reservations: impl Iterator<Item = &'a GasReservation>) -> Outcome<Calc> {
    let mut parts = vec![base(stretch)?];
    parts.extend(reservations.map(of_reservation));
    Ok(Calc::sum(parts))
}
