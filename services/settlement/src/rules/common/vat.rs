//! VAT within an amount. Only requests to pay ahead have it; other lines are net, and carry their rate.

use crate::calc::Calc;
use crate::missing::{Missing, Outcome};
use crate::scope::Stretch;

pub fn added_to(stretch: &Stretch<'_>, net: Calc) -> Outcome<Calc> {
    let tariff = stretch.tariff()?;
    let Some(percent) = tariff.vat_percent else {
        return Err(Missing(format!("`vat_percent` in tariff {} from {}", tariff.id, tariff.from)));
    };
    let percent = Calc::measure("vat_percent", percent, format!("tariff {}", tariff.id));
    Ok(net * (Calc::from(1) + percent / 100))
}
