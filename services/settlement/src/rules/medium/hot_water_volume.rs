//! The water in hot water, where the tariff prices it.

use crate::rules::prelude::*;
use crate::rules::substitute;

pub const RULE: Rule = Rule {
    name: "hot_water_volume",
    codes: &["hot_water_volume", "hot_water_volume_substitute"],
    formula: "the hot-water channel's m³ × `water_m3`, where the tariff has that price. For a failed meter: the latest measured month's daily volume × D",
    run: Run::Stretch(bill),
    ..Rule::BASE
};

fn bill(scope: &Scope<'_>, sheet: &mut Sheet) -> Outcome<()> {
    let channel = if scope.contract.purpose == Some(Use::HotWater) { MAIN } else { HOT_WATER };
    if !scope.site.is_read(channel, Field::Volume, scope.days) || !scope.has_price("water_m3")? {
        return Ok(());
    }
    let priced = |volume: &Calc| {
        Ok(scope.priced(volume, || scope.price("water_m3", "m³"))?.map(|line| line.shared_by(Basis::HotWater)))
    };
    sheet.add(priced(&scope.site.register(channel, Field::Volume, scope.days))?)?;
    let Some(absence) = scope.absence(channel, Field::Volume, Counting::DaysOfSupply) else { return Ok(()) };
    let latest = scope
        .measured_months(channel, Field::Volume)
        .find(|month| substitute::had_supply(scope, *month))
        .ok_or_else(|| Missing("a month with measured hot-water volume".into()))?;
    let volume = (substitute::daily_volume(scope, channel, latest, Counting::DaysOfSupply) * absence.days).named(
        "substitute",
        "m³",
        "the substitute volume",
    );
    sheet.add(priced(&volume)?.map(|line| line.coded("hot_water_volume_substitute", Kind::Substitute)))
}
