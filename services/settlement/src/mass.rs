//! Volumes as tonnes, for all that is priced by the tonne.
//!
//! Water shrinks as it cools: 1,000 m³ at 90 °C are 966.002 t, which at 50 °C are 977.045 m³.

use crate::calc::Calc;
use crate::scope::Stretch;
use crate::{Missing, Outcome};
use meterflow_model::contract::Volumes;
use meterflow_model::{Days, Exact, Field};

impl Stretch<'_> {
    /// A volume register's measured tonnes. Unless the contract's `volumes` is `as_metered`, a m³ counts as one.
    pub fn tonnes(&self, channel: &str, field: Field, days: Days) -> Outcome<Calc> {
        let volume = self.site.register(channel, field, days);
        // Steam is metered by mass, and its temperature does not give its density.
        let is_steam = field == Field::Volume && self.contract.is_steam();
        if self.contract.volumes != Some(Volumes::AsMetered) || is_steam || volume.is_zero() {
            return Ok(volume);
        }
        let sensor = if field == Field::Volume { Field::SupplyTemp } else { Field::ReturnTemp };
        let tonnes = self.weighed(channel, field, days).ok_or_else(|| {
            Missing(format!(
                "readings of `{sensor}` on {channel} for {days}, as the contract's `volumes` is `as_metered`"
            ))
        })?;
        let about = format!("of water at each span's `{sensor}` (IAPWS-IF97), weighted by its m³");
        let density = tonnes.checked_div(volume.value()).unwrap_or(Exact::ONE);
        Ok(volume * Calc::given(format!("{field}_density"), density, "t/m³", about))
    }

    /// It is `None` if any of the volume had no temperature.
    pub fn weighed(&self, channel: &str, field: Field, days: Days) -> Option<Exact> {
        let of_months = self.site.months_of(days).map(|(usage, at)| {
            let mass = usage.register(channel, field)?.mass.as_ref()?;
            let is_whole = mass.unweighed.as_ref().is_none_or(|volume| volume.between(at.start, at.end).is_zero());
            is_whole.then(|| mass.tonnes.between(at.start, at.end))
        });
        of_months.sum()
    }
}
