//! The days that a stretch would have if no new contract had cut it.
//!
//! What is chosen, averaged or shared once for a stretch goes by these days. So a version that only changes, say, the
//! days allowed for payment moves no money.

use super::interface::Stretch;
use meterflow_model::contract::Contract;

impl Stretch<'_> {
    /// This stretch, widened over its neighbours in the month that have the same prices and are metered alike.
    /// `is_alike` says what else their contracts must have in common with this one.
    pub fn uncut(&self, is_alike: impl Fn(&Contract) -> bool) -> Self {
        if self.days == self.month_days {
            return *self;
        }
        let neighbours = self.all_in_month(self.month);
        let alike: Vec<Self> =
            neighbours.filter(|other| self.is_billed_like(other) && is_alike(other.contract)).collect();
        let mut days = self.days;
        for later in &alike {
            if later.days.from == days.to {
                days.to = later.days.to;
            }
        }
        for earlier in alike.iter().rev() {
            if earlier.days.to == days.from {
                days.from = earlier.days.from;
            }
        }
        Self { days, ..*self }
    }

    fn is_billed_like(&self, other: &Stretch<'_>) -> bool {
        self.terms.id == other.terms.id
            && self.tariff.map(|tariff| &tariff.prices) == other.tariff.map(|tariff| &tariff.prices)
            && self.contract.purpose == other.contract.purpose
            && self.contract.weather_station == other.contract.weather_station
            && self.contract.measured_on == other.contract.measured_on
            && self.contract.is_steam() == other.contract.is_steam()
            && self.contract.has_hot_water_meter() == other.contract.has_hot_water_meter()
    }
}
