//! Steam: the heat that comes back in the condensate, and steam that is measured only on its condensate.

pub(crate) use crate::rules::makeup::WATER_HEAT;
use crate::rules::prelude::*;

pub const NO_TEMPERATURE: &str =
    "With no return temperature, the condensate is credited at the highest enthalpy that the terms allow.";

pub use crate::rules::medium::condensate_credit::RULE as CREDIT;

pub use crate::rules::medium::steam_from_condensate::RULE as STEAM_FROM_CONDENSATE;

pub fn bill(scope: &Scope<'_>, sheet: &mut Sheet) -> Outcome<()> {
    let Some(heat) = returned_heat(scope)? else { return Ok(()) };
    sheet.add(
        scope
            .priced(&heat, || scope.energy_price())?
            .map(|line| Line { calc: -line.calc.clone(), ..line.shared_by(Basis::Heating) }),
    )
}

/// The GJ that are credited, where there is a credit.
pub fn returned_heat(stretch: &Stretch<'_>) -> Outcome<Option<Calc>> {
    let Some(scope) = stretch.under(stretch.terms.rule(CREDIT.name)).filter(|_| stretch.contract.is_steam()) else {
        return Ok(None);
    };
    let channels =
        scope.billing_channels().iter().filter(|channel| scope.site.is_read(channel, Field::ReturnVolume, scope.days));
    let heat = channels.map(|channel| {
        let returned = scope.tonnes(channel, Field::ReturnVolume, scope.days)?;
        let sound = spoiled(&scope, channel, scope.days)?.map_or(returned.clone(), |spoiled| returned - spoiled);
        Ok(sound * enthalpy(&scope, channel))
    });
    let heat = Calc::sum(heat.collect::<Outcome<Vec<_>>>()?);
    Ok(Some(heat.named("returned_heat", "GJ", "the heat in the returned condensate")))
}

pub fn enthalpy(scope: &Scope<'_>, channel: &str) -> Calc {
    let sound = || pieces(scope).into_iter().filter(|(_, spoiled)| !spoiled);
    let total = |at: usize| -> Exact {
        sound()
            .map(|(days, _)| scope.site.total(channel, days, |usage| Some(&usage.condensate_temp.as_ref()?[at])))
            .sum()
    };
    let highest = scope.constant("highest_enthalpy_gj_t");
    let Some(mean) = total(0).checked_div(&total(1)) else { return highest.decided(NO_TEMPERATURE) };
    let temperature = Calc::given("return_temp", mean, "°C", "weighted by the returned volume");
    (scope.constant(WATER_HEAT.name) * temperature).round(3).at_most(highest).named(
        "enthalpy",
        "GJ/t",
        "of the condensate",
    )
}

/// The stretch, cut into days on which the medium came back spoiled and days on which it did not.
pub fn pieces(stretch: &Stretch<'_>) -> Vec<(Days, bool)> {
    let spoiled = || of_type!(stretch.site.facts, SpoiledMedium).map(|fact| fact.days());
    let pieces = stretch.days.cut_at(spoiled().flat_map(|days| [days.from, days.to]));
    pieces.into_iter().map(|piece| (piece, spoiled().any(|days| days.contains(piece.from)))).collect()
}

/// What came back in bad quality on some days.
pub fn spoiled(stretch: &Stretch<'_>, channel: &str, days: Days) -> Outcome<Option<Calc>> {
    let spoiled_days =
        pieces(stretch).into_iter().filter(|(_, spoiled)| *spoiled).filter_map(|(piece, _)| piece.within(days));
    let tonnes =
        spoiled_days.map(|days| stretch.tonnes(channel, Field::ReturnVolume, days)).collect::<Outcome<Vec<_>>>()?;
    Ok((!tonnes.is_empty()).then(|| Calc::sum(tonnes).named("spoiled", "t", "returned in bad quality")))
}

pub fn steam_of(stretch: &Stretch<'_>, condensate: &Calc) -> Outcome<Calc> {
    let scope = stretch.under(stretch.terms.rule(STEAM_FROM_CONDENSATE.name));
    let scope = scope.ok_or_else(|| {
        Missing(format!("a rule in `{}` for steam that is measured on its condensate", stretch.terms.id))
    })?;
    Ok((condensate / scope.constant("return_share_percent") * 100).named(
        "steam",
        "t",
        "worked back from the condensate",
    ))
}

pub fn heat_of_steam(stretch: &Stretch<'_>, condensate: &Calc) -> Outcome<Calc> {
    let enthalpy = stretch.agreed("steam_enthalpy_gj_t", stretch.contract.steam_enthalpy_gj_t)?;
    Ok((steam_of(stretch, condensate)? * enthalpy).named("steam_heat", "GJ", "the heat of the steam"))
}
