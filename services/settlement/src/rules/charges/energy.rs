//! The charge for measured heat.

use crate::rules::prelude::*;

pub const RULE: Rule = Rule {
    name: "energy",
    codes: &["energy"],
    formula: "measured GJ of the billing channels × `energy_gj` × the contract's `energy_price_factor`",
    run: Run::Stretch(bill),
    ..Rule::BASE
};

fn bill(scope: &Scope<'_>, sheet: &mut Sheet) -> Outcome<()> {
    if scope.contract.payers().is_empty() {
        let channels = scope.billing_channels().iter().map(|channel| scope.heat(channel, scope.days));
        let heat = match channels.collect::<Outcome<Vec<_>>>()?.as_slice() {
            [only] => only.clone(),
            all => Calc::sum(all.iter().cloned()).named("heat", "GJ", "the billing channels together"),
        };
        return sheet.add(scope.priced(&heat, || scope.energy_price())?);
    }
    for meter in meters(scope)? {
        sheet.attempt(|| {
            Ok(scope
                .priced(&scope.heat(meter.channel, scope.days)?, || scope.energy_price())?
                .map(|line| meter.assign(line)))
        });
    }
    Ok(())
}

/// A channel whose heat is billed on a line of its own, and who pays for it.
pub struct Meter<'a> {
    pub channel: &'a str,
    payer: Option<&'a str>,
    basis: Basis,
}

impl Meter<'_> {
    pub fn assign(&self, line: Line) -> Line {
        let line = if self.channel == MAIN { line } else { line.part(self.channel) };
        match self.payer {
            Some(payer) => line.to(payer),
            None => line.shared_by(self.basis),
        }
    }
}

/// In a group substation each payer has its own heat meter. Otherwise the billing channels are shared.
pub fn meters<'a>(stretch: &Stretch<'a>) -> Outcome<Vec<Meter<'a>>> {
    let contract = stretch.contract;
    if has_own_meters(stretch) {
        let own = |payer: &'a Payer| {
            let channel = stretch.need("payers.heat_channel", payer.heat_channel.as_deref())?;
            Ok(Meter { channel, payer: Some(&payer.customer), basis: Basis::Heating })
        };
        return contract.payers().iter().map(own).collect();
    }
    let basis = |channel: &str| match contract.purpose {
        _ if contract.billed_whole == Some(true) => Basis::Capacity,
        Some(Use::HotWater) => Basis::HotWater,
        _ if channel == HOT_WATER => Basis::HotWater,
        _ => Basis::Heating,
    };
    Ok(stretch.billing_channels().iter().map(|channel| Meter { channel, payer: None, basis: basis(channel) }).collect())
}

pub fn has_own_meters(stretch: &Stretch<'_>) -> bool {
    !stretch.contract.payers().is_empty()
        && stretch.contract.billed_whole != Some(true)
        && stretch.terms.rule("group_hot_water").is_some()
}
