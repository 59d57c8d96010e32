//! One meter, several customers: decree 405/2015.

use crate::rules::prelude::*;

const COMPARABLE: &str = "The comparable use of a customer who gave no reading is the others' use for each m² of floor area. \
                          Charges that are neither heating nor hot water go by floor area.";

pub const RULE: Rule = Rule {
    name: "shared_meter",
    formula: "a payer's share = the area part × its floor area / all floor area + the rest × its sub-meter / all sub-meters",
    constants: &[
        Spec::number("heating_area_percent", "%", "the part of heating that goes by floor area"),
        Spec::number("hot_water_area_percent", "%", "the part of hot water that goes by floor area"),
        Spec::number("no_reading_factor", "", "the multiple of the comparable use that counts without a reading"),
    ],
    decisions: &[COMPARABLE],
    lacks: |contract| {
        lacking([("payers.floor_area_m2", contract.payers().iter().any(|payer| payer.floor_area_m2.is_none()))])
    },
    ..Rule::BASE
};

pub fn weights(scope: &Scope<'_>, basis: Basis) -> Outcome<Vec<Calc>> {
    let payers = scope.contract.payers();
    let area = |payer: &Payer| {
        Ok(Calc::measure(
            "floor_area",
            scope.need("payers.floor_area_m2", payer.floor_area_m2)?,
            format!("of {}", payer.customer),
        ))
    };
    let areas = payers.iter().map(area).collect::<Outcome<Vec<_>>>()?;
    let (by_area, field) = match basis {
        Basis::Heating => (scope.constant("heating_area_percent"), Field::Energy),
        Basis::HotWater => (scope.constant("hot_water_area_percent"), Field::Volume),
        Basis::Capacity | Basis::HeatingLoad => return Ok(areas.iter().map(|area| area.decided(COMPARABLE)).collect()),
    };
    let reading = |payer: &Payer| {
        let channel = if field == Field::Energy { &payer.heat_channel } else { &payer.water_channel };
        scope.wholly_measured(channel.as_deref()?, field).ok()
    };
    let read: Vec<Option<Calc>> = payers.iter().map(reading).collect();
    let read_use = Calc::sum(read.iter().flatten().cloned());
    if !read_use.is_positive() {
        return Ok(areas
            .iter()
            .map(|area| area.noted("No sub-meter shows any use, so floor area alone decides."))
            .collect());
    }
    let read_area = Calc::sum(areas.iter().zip(&read).filter(|(_, read)| read.is_some()).map(|(area, _)| area.clone()));
    let comparable = (read_use / read_area).named("comparable_use", "", "for each m², among those who gave a reading");
    let assumed = |area: &Calc| {
        (area * &comparable * scope.constant("no_reading_factor")).decided(COMPARABLE).named(
            "assumed_use",
            "",
            "with no reading",
        )
    };
    let uses: Vec<Calc> = areas.iter().zip(read).map(|(area, read)| read.unwrap_or_else(|| assumed(area))).collect();
    let all_area = Calc::sum(areas.iter().cloned()).named("all_area", "m²", "of all payers");
    let all_use = Calc::sum(uses.iter().cloned()).named("all_use", "", "of all payers");
    let share = |((area, used), payer): ((&Calc, &Calc), &Payer)| {
        (&by_area * area / &all_area + (Calc::from(100) - &by_area) * used / &all_use).named(
            "share",
            "%",
            format!("of {} ({})", payer.customer, scope.picked.clause),
        )
    };
    Ok(areas.iter().zip(&uses).zip(payers).map(share).collect())
}
