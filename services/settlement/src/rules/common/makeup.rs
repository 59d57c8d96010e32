//! Water drawn from the network to fill the customer's own circuit, and the heat that came with it.

use crate::rules::prelude::*;

pub const WATER_HEAT: Spec = Spec::number("water_gj_t_k", "GJ/t·K", "the specific heat of water");

pub use crate::rules::medium::makeup_water::RULE as WATER;

pub use crate::rules::medium::makeup_energy::RULE as ENERGY;

pub fn drawn(scope: &Scope<'_>) -> Outcome<Calc> {
    let channels =
        scope.billing_channels().iter().filter(|channel| scope.site.is_read(channel, Field::MakeupVolume, scope.days));
    let tonnes = channels.map(|channel| scope.tonnes(channel, Field::MakeupVolume, scope.days));
    Ok(Calc::sum(tonnes.collect::<Outcome<Vec<_>>>()?).named("makeup", "t", "make-up water drawn"))
}

pub fn water(scope: &Scope<'_>, sheet: &mut Sheet) -> Outcome<()> {
    let line = scope.priced(&drawn(scope)?, || scope.price_or("makeup_t", "medium_t", "t"))?;
    sheet.add(line.map(|line| line.shared_by(Basis::HeatingLoad)))
}

pub fn energy(scope: &Scope<'_>, sheet: &mut Sheet) -> Outcome<()> {
    let drawn = drawn(scope)?;
    if drawn.is_zero() {
        return Ok(());
    }
    let warming = scope.agreed("makeup_delta_k", scope.contract.makeup_delta_k)?;
    let heat =
        (drawn * scope.constant(WATER_HEAT.name) * warming).named("makeup_heat", "GJ", "the heat in the make-up water");
    let price = || {
        if scope.has_price("makeup_energy_gj")? { scope.price("makeup_energy_gj", "GJ") } else { scope.energy_price() }
    };
    sheet.add(scope.priced(&heat, price)?.map(|line| line.shared_by(Basis::HeatingLoad)))
}
