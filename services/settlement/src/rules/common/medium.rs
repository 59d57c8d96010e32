//! What the rules on water and condensate share: its price, make-up water, and medium that came back spoiled.

use crate::calc::Calc;
use crate::facts::of_type;
use crate::missing::Outcome;
use crate::scope::Stretch;
use meterflow_model::{Days, Field};

/// Of a tonne.
pub fn price(stretch: &Stretch<'_>) -> Outcome<Calc> {
    if stretch.contract.is_steam() {
        stretch.price_or("condensate_t", "medium_t", "t")
    } else {
        stretch.price("medium_t", "t")
    }
}

/// The tonnes that the billing channels drew from the network to fill the customer's own circuit.
pub fn makeup_tonnes(stretch: &Stretch<'_>) -> Outcome<Calc> {
    let mut tonnes = Vec::new();
    for channel in stretch.billing_channels() {
        if stretch.site.has_register(channel, Field::MakeupVolume, stretch.days) {
            tonnes.push(only_measured(stretch, channel, Field::MakeupVolume)?);
        }
    }
    Ok(Calc::sum(tonnes).named("makeup", "t", "make-up water drawn"))
}

/// The tonnes of a register that has no substitute, with a word on any time that it left unmeasured.
pub fn only_measured(stretch: &Stretch<'_>, channel: &str, field: Field) -> Outcome<Calc> {
    let tonnes = stretch.tonnes(channel, field, stretch.days)?;
    let Some(time) = stretch.unmeasured_time(channel, field) else { return Ok(tonnes) };
    Ok(tonnes.along_with(&time.days).noted(format!("Only the measured `{field}` counts: it has no substitute.")))
}

/// Days on all of which the medium came back spoiled, or on none.
pub struct DaysAlike {
    pub days: Days,
    pub is_spoiled: bool,
}

/// The stretch, cut wherever a `spoiled_medium` starts or ends.
pub fn pieces(stretch: &Stretch<'_>) -> Vec<DaysAlike> {
    let spoiled = || of_type!(stretch.site.facts, SpoiledMedium).map(|fact| fact.days());
    let pieces = stretch.days.cut_at(spoiled().flat_map(|days| [days.from, days.to]));
    pieces
        .into_iter()
        .map(|days| DaysAlike { days, is_spoiled: spoiled().any(|bad| bad.contains(days.from)) })
        .collect()
}

/// The tonnes that came back in bad quality on some days.
pub fn spoiled_tonnes(stretch: &Stretch<'_>, channel: &str, days: Days) -> Outcome<Option<Calc>> {
    let mut tonnes = Vec::new();
    for piece in pieces(stretch).iter().filter(|piece| piece.is_spoiled) {
        if let Some(days) = piece.days.within(days) {
            tonnes.push(stretch.tonnes(channel, Field::ReturnVolume, days)?);
        }
    }
    if tonnes.is_empty() {
        return Ok(None);
    }
    Ok(Some(Calc::sum(tonnes).named("spoiled", "t", "returned in bad quality")))
}
