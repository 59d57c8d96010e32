//! The heat of a stretch. Each quantity builds on the one before:
//!
//! | Quantity | Is |
//! |---|---|
//! | As read | What the register shows (`as_read`) |
//! | Measured | That, corrected for a meter's error (`measured`), and for steam worked back from its condensate |
//! | Delivered | That, and the substitute for unmeasured time of supply (`substitute`) |
//! | Billed | That of all billing channels, less the heat that came back in condensate |

use super::interface::Stretch;
use crate::calc::Calc;
use crate::missing::{Missing, Outcome};
use meterflow_model::contract::MeasuredOn;
use meterflow_model::reading::{HOT_WATER, MAIN};
use meterflow_model::{Days, Exact, Field};

impl Stretch<'_> {
    /// The channels whose heat is billed.
    pub fn billing_channels(&self) -> &'static [&'static str] {
        if self.contract.measured_on == Some(MeasuredOn::Nothing) {
            &[]
        } else if self.contract.has_hot_water_meter() {
            &[MAIN, HOT_WATER]
        } else {
            &[MAIN]
        }
    }

    /// The register from which a channel's heat follows.
    pub fn heat_register(&self, channel: &str) -> Field {
        if channel == MAIN && self.contract.measured_on == Some(MeasuredOn::Condensate) {
            Field::ReturnVolume
        } else {
            Field::Energy
        }
    }

    /// In GJ.
    pub fn measured_heat(&self, channel: &str, days: Days) -> Outcome<Calc> {
        let field = self.heat_register(channel);
        self.site.require_one_meter(channel, field, days)?;
        if field == Field::Energy {
            return Ok(self.measured(channel, field, days));
        }
        let condensate = self.tonnes(channel, field, days)?;
        let enthalpy = self.agreed("steam_enthalpy_gj_t", self.contract.steam_enthalpy_gj_t)?;
        Ok((self.steam_of(&condensate)? * enthalpy).named("steam_heat", "GJ", "the heat of the steam"))
    }

    /// The tonnes of steam that some tonnes of condensate stand for.
    pub fn steam_of(&self, condensate: &Calc) -> Outcome<Calc> {
        match self.contribution(|rule| rule.steam_from_condensate) {
            Some((scope, work_back)) => work_back(&scope, condensate),
            None => Err(Missing(format!("a rule in `{}` for steam that is measured on its condensate", self.terms.id))),
        }
    }

    /// The GJ of a channel's unmeasured time, by whichever rule the terms pick for that.
    pub fn substitute_heat(&self, channel: &str) -> Outcome<Option<Calc>> {
        match self.contribution(|rule| rule.substitute) {
            Some((scope, estimate)) => estimate(&scope, channel),
            None => Ok(None),
        }
    }

    /// Measured and substitute GJ of one channel in this stretch. If the terms pick no rule for substitutes, unmeasured
    /// time counts as nothing, and `energy` gives notice of it.
    pub fn delivered_heat(&self, channel: &str) -> Outcome<Calc> {
        let measured = self.measured_heat(channel, self.days)?;
        Ok(match self.substitute_heat(channel)? {
            Some(substitute) => Calc::sum([measured, substitute]),
            None => measured,
        })
    }

    /// The GJ that were billed: substitutes included, and for steam net of the condensate's.
    pub fn billed_heat(&self) -> Outcome<Exact> {
        let mut billed = Exact::ZERO;
        if let Some((scope, returned_heat)) = self.contribution(|rule| rule.returned_heat)
            && let Some(returned) = returned_heat(&scope)?
        {
            billed = -returned.value();
        }
        for channel in self.billing_channels() {
            billed = &billed + self.delivered_heat(channel)?.value();
        }
        Ok(billed)
    }
}
