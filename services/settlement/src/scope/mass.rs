//! Volumes as tonnes, for all that is priced by the tonne.
//!
//! Water shrinks as it cools: 1,000 m³ at 90 °C are 966.002 t, which at 50 °C are 977.045 m³.

use super::interface::Stretch;
use crate::calc::Calc;
use crate::missing::{Missing, Outcome};
use meterflow_model::contract::Volumes;
use meterflow_model::{Days, Exact, Field};

impl Stretch<'_> {
    /// A volume register's measured tonnes. Unless the contract's `volumes` is `as_metered`, a m³ counts as one.
    pub fn tonnes(&self, channel: &str, field: Field, days: Days) -> Outcome<Calc> {
        let volume = self.measured(channel, field, days);
        // Steam is metered by mass, and its temperature does not give its density.
        let is_steam = field == Field::Volume && self.contract.is_steam();
        if self.contract.volumes != Some(Volumes::AsMetered) || is_steam || volume.is_zero() {
            return Ok(volume);
        }
        let sensor = if field == Field::Volume { Field::SupplyTemp } else { Field::ReturnTemp };
        let tonnes = self.weighed(channel, field, days);
        let Some(density) = tonnes.and_then(|tonnes| tonnes.checked_div(volume.value())) else {
            return Err(Missing(format!(
                "readings of `{sensor}` on {channel} for {days}, as the contract's `volumes` is `as_metered`"
            )));
        };
        let about = format!("of water at each span's `{sensor}` (IAPWS-IF97), weighted by its m³");
        Ok(volume * Calc::given(format!("{field}_density"), density, "t/m³", about))
    }

    /// A volume register's tonnes by its temperatures. It is `None` if any of the volume had no temperature.
    pub fn weighed(&self, channel: &str, field: Field, days: Days) -> Option<Exact> {
        for (usage, positions) in self.site.months_of(days) {
            let mass = usage.register(channel, field)?.mass.as_ref()?;
            if let Some(unweighed) = &mass.unweighed
                && !unweighed.between(positions.start, positions.end).is_zero()
            {
                return None;
            }
        }
        let as_read =
            |days| self.site.total(channel, days, |usage| Some(&usage.register(field)?.mass.as_ref()?.tonnes));
        Some(self.corrected_value(channel, field, days, as_read))
    }
}
