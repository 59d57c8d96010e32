//! Charges that follow the GJ delivered: variable transmission, a group's hot water, and offtake against the contract.

pub(crate) use crate::rules::energy::has_own_meters;
pub(crate) use crate::rules::instalments::{self, CAPACITY, Party, TRANSMISSION};
use crate::rules::prelude::*;
pub(crate) use crate::shares::weights;

pub use crate::rules::charges::transmission_variable::RULE as VARIABLE;

pub use crate::rules::charges::group_hot_water::RULE as GROUP_HOT_WATER;

pub use crate::rules::penalties::contract_breach::RULE as BREACH;

pub fn group_hot_water(scope: &Scope<'_>) -> Outcome<Calc> {
    if !has_own_meters(scope) || scope.contract.payers().iter().all(|payer| payer.water_channel.is_none()) {
        return Ok(0.into());
    }
    Ok(scope.delivered(HOT_WATER)?.named("hot_water", "GJ", "the heat for the group's hot water"))
}

/// The GJ of each payer that has its own meter, or else of the whole point.
pub fn delivered<'a>(scope: &Scope<'a>) -> Outcome<Vec<(Option<&'a str>, Calc)>> {
    let named = |heat: Calc| heat.named("delivered", "GJ", "measured and substitute heat");
    if !has_own_meters(scope) {
        let channels = scope.billing_channels().iter().map(|channel| scope.delivered(channel));
        return Ok(vec![(None, named(Calc::sum(channels.collect::<Outcome<Vec<_>>>()?)))]);
    }
    let water = group_hot_water(scope)?;
    let volumes = if water.is_zero() { Vec::new() } else { weights(scope, Basis::HotWater)? };
    let all = Calc::sum(volumes.iter().cloned()).named("all_water", "m³", "of all payers");
    let payers = scope.contract.payers().iter().enumerate().map(|(at, payer)| {
        let own = scope.delivered(scope.need("payers.heat_channel", payer.heat_channel.as_deref())?)?;
        Ok((
            Some(&*payer.customer),
            named(Calc::sum([own].into_iter().chain(volumes.get(at).map(|volume| &water * volume / &all)))),
        ))
    });
    payers.collect()
}

pub fn variable(scope: &Scope<'_>, sheet: &mut Sheet) -> Outcome<()> {
    if !scope.has_price("transmission_gj")? {
        return Ok(());
    }
    for (payer, heat) in delivered(scope)? {
        sheet.add(scope.priced(&heat, || scope.price("transmission_gj", "GJ"))?.map(|line| line.paid_by(payer)))?;
    }
    Ok(())
}

/// What a gigajoule costs with its transmission.
pub fn heat_rates(stretch: &Stretch<'_>) -> Outcome<Calc> {
    let transmission =
        stretch.has_price("transmission_gj")?.then(|| stretch.price("transmission_gj", "GJ")).transpose()?;
    Ok(Calc::sum([stretch.energy_price()?].into_iter().chain(transmission)))
}

pub fn breach(scope: &Scope<'_>, sheet: &mut Sheet) -> Outcome<()> {
    let breaches: Vec<_> = of_type!(scope.site.facts, ContractBreach)
        .filter(|breach| breach.days().within(scope.month_days).is_some())
        .collect();
    if breaches.is_empty() {
        return Ok(());
    }
    let is_in_breach = |party: &&Party<'_>| {
        breaches.iter().any(|breach| breach.customer.as_deref().is_none_or(|customer| customer == party.customer))
    };
    let surcharge = |megawatts: &Calc, heat: Calc| {
        let usual = scope.by_days(megawatts * instalments::monthly_rates(scope, &[CAPACITY, TRANSMISSION])?)
            + heat * heat_rates(scope)?;
        Outcome::Ok(scope.line((scope.constant("breach_multiple") - 1) * usual))
    };
    let parties = instalments::parties(scope)?;
    for (payer, heat) in delivered(scope)? {
        let on_the_meter = parties.iter().filter(|party| payer.is_none_or(|payer| payer == party.customer));
        let all = Calc::sum(on_the_meter.clone().map(|party| party.megawatts.clone()));
        if on_the_meter.clone().all(|party| is_in_breach(&party)) {
            sheet.add([surcharge(&all, heat)?.paid_by(payer)])?;
            continue;
        }
        // Payers share a meter's heat by capacity.
        let all = all.named("all_capacity", "MW", "of all payers");
        for party in on_the_meter.filter(is_in_breach) {
            sheet.add([surcharge(&party.megawatts, &heat * &party.megawatts / &all)?.to(party.customer)])?;
        }
    }
    Ok(())
}
