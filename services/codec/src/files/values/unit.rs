//! Units as headers and cells write them, and the fields that they fit.

use super::folding::folded;
use meterflow_model::{EnergyUnit, Field};

/// A unit is a power of ten of one that meterflow keeps: a litre is 10⁻³ of a cubic metre.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Unit {
    pub base: BaseUnit,
    pub power_of_ten: i32,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum BaseUnit {
    Energy(EnergyUnit),
    CubicMetre,
    Kilowatt,
    Celsius,
    /// Of something that no field holds, such as a flow or a price.
    Other,
}

impl Unit {
    pub const OTHER: Self = Self { base: BaseUnit::Other, power_of_ten: 0 };

    pub fn of_energy(unit: EnergyUnit) -> Self {
        Self { base: BaseUnit::Energy(unit), power_of_ten: 0 }
    }

    pub fn parse(text: &str) -> Option<Self> {
        Self::of_folded_word(&folded(text).replace(' ', ""))
    }

    pub fn of_folded_word(word: &str) -> Option<Self> {
        let unit = |base, power_of_ten| Self { base, power_of_ten };
        Some(match word {
            "wh" => unit(BaseUnit::Energy(EnergyUnit::Kwh), -3),
            "kj" => unit(BaseUnit::Energy(EnergyUnit::Mj), -3),
            "gwh" => unit(BaseUnit::Energy(EnergyUnit::Mwh), 3),
            "tj" => unit(BaseUnit::Energy(EnergyUnit::Gj), 3),
            // In Windows-1250, the byte of ³ is ł.
            "m3" | "nm3" | "sm3" | "ml" | "cbm" => unit(BaseUnit::CubicMetre, 0),
            "l" | "litres" | "liters" | "dm3" => unit(BaseUnit::CubicMetre, -3),
            "w" => unit(BaseUnit::Kilowatt, -3),
            "kw" => unit(BaseUnit::Kilowatt, 0),
            "mw" => unit(BaseUnit::Kilowatt, 3),
            "c" | "degc" | "oc" => unit(BaseUnit::Celsius, 0),
            "m3h" | "m3hod" | "m3min" | "m3s" | "lh" | "lhod" | "lmin" | "ls" | "m3xc" | "m3c" | "gjh" | "kwhm3"
            | "mjm3" | "gcal" | "kc" | "czk" | "pln" | "eur" | "bar" | "kpa" | "f" => Self::OTHER,
            _ => Self::of_energy(word.parse().ok()?),
        })
    }

    pub fn fits(self, field: Field) -> bool {
        match self.base {
            BaseUnit::Energy(_) => field == Field::Energy,
            BaseUnit::CubicMetre => matches!(field, Field::Volume | Field::ReturnVolume | Field::MakeupVolume),
            BaseUnit::Kilowatt => matches!(field, Field::Power | Field::Peak | Field::QuarterMax),
            BaseUnit::Celsius => matches!(field, Field::SupplyTemp | Field::ReturnTemp),
            BaseUnit::Other => false,
        }
    }

    pub fn energy_unit(self) -> Option<EnergyUnit> {
        match self.base {
            BaseUnit::Energy(unit) => Some(unit),
            _ => None,
        }
    }

    /// With a multiplier such as "thousands of". A temperature takes none.
    pub fn times_ten_to(self, power: i32) -> Self {
        match self.base {
            BaseUnit::Celsius | BaseUnit::Other => self,
            _ => Self { power_of_ten: self.power_of_ten + power, ..self },
        }
    }
}
