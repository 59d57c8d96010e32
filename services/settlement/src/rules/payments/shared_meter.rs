//! Veolia 7.4, PT B §6(3), with decree 405/2015: how several payers behind one meter share its lines.
//!
//! Heating costs 150,000, and 40 % of it go by floor area. Two payers have 700 and 300 m², and used as much as each
//! other: 40 × 0.7 + 60 × 0.5 = 58 %, so they pay 87,000.00 and 63,000.00.
//!
//! It has no lines of its own. What else moves the shares:
//! - A payer whose readings are merely missing counts at `no_reading_factor` times the others' use for each m².
//! - A sub-meter that failed gets a substitute instead if it has anything to go by (`scope::payers`).
//! - `meter_error` corrects one that is wrong.
//! - Lines that are neither heating nor hot water go by floor area alone, as all do when no sub-meter shows any use.
//! - `settle::shares` rounds the parts so that they add up.

use crate::calc::Calc;
use crate::lines::SharedBy;
use crate::missing::Outcome;
use crate::scope::{Billing, Contributions, Definition, Scope};
use crate::terms::{Constant, Number, Rule, lacking};
use meterflow_model::Field;
use meterflow_model::contract::{Contract, Payer};

const HEATING_AREA_PERCENT: Constant<Number> =
    Constant::number("heating_area_percent", "%", 0..=100, "the part of heating that goes by floor area");
const HOT_WATER_AREA_PERCENT: Constant<Number> =
    Constant::number("hot_water_area_percent", "%", 0..=100, "the part of hot water that goes by floor area");
const NO_READING_FACTOR: Constant<Number> = Constant::number(
    "no_reading_factor",
    "",
    0..=100,
    "the multiple of the comparable use that counts without a reading",
);

const COMPARABLE: &str = "The comparable use of a customer who gave no reading is the others' use for each m² of floor area. \
                          Charges that are neither heating nor hot water go by floor area.";

const RULE: Rule = Rule {
    name: "shared_meter",
    formula: "a payer's share = the area part × its floor area / all floor area + the rest × its sub-meter / all sub-meters",
    constants: &[HEATING_AREA_PERCENT.spec, HOT_WATER_AREA_PERCENT.spec, NO_READING_FACTOR.spec],
    decisions: &[COMPARABLE],
    lacks,
    ..Rule::BASE
};

pub const DEFINITION: Definition = Definition {
    rule: &RULE,
    billing: Billing::Never,
    contributes: Contributions { payer_weights: Some(weights), ..Contributions::NONE },
};

fn lacks(contract: &Contract) -> Vec<&'static str> {
    lacking([("payers.floor_area_m2", contract.payers().iter().any(|payer| payer.floor_area_m2.is_none()))])
}

/// One payer's part of the building.
struct Premises<'a> {
    customer: &'a str,
    area: Calc,
    /// What its sub-meter measured, with any substitute, unless readings are missing.
    reading: Option<Calc>,
}

fn weights(scope: &Scope<'_>, shared_by: SharedBy) -> Outcome<Vec<Calc>> {
    let payers = scope.contract.payers();
    let areas: Vec<Calc> = payers.iter().map(|payer| floor_area(scope, payer)).collect::<Outcome<_>>()?;
    let area_percent = match shared_by {
        SharedBy::Heating => scope.get(HEATING_AREA_PERCENT)?,
        SharedBy::HotWater => scope.get(HOT_WATER_AREA_PERCENT)?,
        SharedBy::Capacity | SharedBy::HeatingLoad => {
            return Ok(areas.iter().map(|area| area.decided(COMPARABLE)).collect());
        }
    };
    let mut building = Vec::new();
    for (payer, area) in payers.iter().zip(areas) {
        building.push(Premises { customer: &payer.customer, area, reading: sub_meter(scope, payer, shared_by)? });
    }
    by_area_and_use(scope, &building, &area_percent)
}

fn floor_area(scope: &Scope<'_>, payer: &Payer) -> Outcome<Calc> {
    let area = scope.need("payers.floor_area_m2", payer.floor_area_m2)?;
    Ok(Calc::measure("floor_area", area, format!("of {}", payer.customer)))
}

fn sub_meter(scope: &Scope<'_>, payer: &Payer, shared_by: SharedBy) -> Outcome<Option<Calc>> {
    let is_heat = shared_by == SharedBy::Heating;
    let Some(channel) = (if is_heat { &payer.heat_channel } else { &payer.water_channel }) else { return Ok(None) };
    let field = if is_heat { Field::Energy } else { Field::Volume };
    match scope.use_by_sub_meter(channel, field, |gap| scope.like_measured_time(gap)) {
        // A meter with nothing to estimate from gives no reading, and must not hold the lines of all payers.
        Err(_) if scope.substitute_basis(channel, field).is_none() => Ok(None),
        used => used,
    }
}

fn by_area_and_use(scope: &Scope<'_>, building: &[Premises<'_>], area_percent: &Calc) -> Outcome<Vec<Calc>> {
    let read_use = Calc::sum(building.iter().filter_map(|premises| premises.reading.clone()));
    if !read_use.is_positive() {
        let note = "No sub-meter shows any use, so floor area alone decides.";
        return Ok(building.iter().map(|premises| premises.area.noted(note)).collect());
    }
    let read = building.iter().filter(|premises| premises.reading.is_some());
    let read_area = Calc::sum(read.map(|premises| premises.area.clone()));
    let use_per_m2 = (read_use / read_area).named("comparable_use", "", "for each m², among those who gave a reading");
    let uses: Vec<Calc> =
        building.iter().map(|premises| use_of(scope, premises, &use_per_m2)).collect::<Outcome<_>>()?;

    let all_area =
        Calc::sum(building.iter().map(|premises| premises.area.clone())).named("all_area", "m²", "of all payers");
    let all_use = Calc::sum(uses.iter().cloned()).named("all_use", "", "of all payers");
    let mut shares = Vec::new();
    for (premises, used) in building.iter().zip(&uses) {
        let by_area = area_percent * &premises.area / &all_area;
        let by_use = (Calc::from(100) - area_percent) * used / &all_use;
        shares.push((by_area + by_use).named("share", "%", format!("of {} ({})", premises.customer, scope.clause)));
    }
    Ok(shares)
}

fn use_of(scope: &Scope<'_>, premises: &Premises<'_>, use_per_m2: &Calc) -> Outcome<Calc> {
    if let Some(reading) = &premises.reading {
        return Ok(reading.clone());
    }
    let assumed = &premises.area * use_per_m2 * scope.get(NO_READING_FACTOR)?;
    Ok(assumed.decided(COMPARABLE).named("assumed_use", "", "with no reading"))
}
