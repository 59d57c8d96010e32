//! Units as headers, cells and flags write them, and how each is brought to a unit that meterflow keeps.

use super::folding::folded;
use super::multiple::{self, Factor};
use meterflow_model::invalid::quoted;
use meterflow_model::{EnergyUnit, Exact, Field, Fixed};
use std::str::FromStr;

/// The international table's calorie of 4.1868 J, as the factor from Gcal to GJ.
const CALORIE: Factor = Factor::decimal(41_868, -4);
/// The international table's BTU of 1,055.05585262 J, as the factor from a million BTU to GJ.
const BTU: Factor = Factor::decimal(105_505_585_262, -11);
const CUBIC_FOOT_M3: Factor = Factor::decimal(28_316_846_592, -12);
const US_GALLON_M3: Factor = Factor::decimal(3_785_411_784, -12);
const IMPERIAL_GALLON_M3: Factor = Factor::decimal(454_609, -8);
/// A MJ an hour, in kW.
const MJ_AN_HOUR: Factor = Factor::fraction(5, 18);
const GCAL_AN_HOUR_KW: Factor = Factor::decimal(1163, 0);
/// A temperature that is converted is rounded to so many decimals.
const TEMPERATURE_DECIMALS: u32 = 3;

/// Of flows, pressures, money and whatever else no field holds.
const OTHER_WORDS: &str = "m3h m3hod m3min m3s lh lhod lmin ls gpm kgh m3xc m3c kwhm3 mjm3 m2 kc czk pln zl eur euro \
                           euros usd gbp dkk sek chf bar mbar kpa mpa hpa kva kvar kvah kvarh hz";

/// A unit such as `kWh`, `Gcal` or `10 ft³`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Unit {
    pub(crate) base: BaseUnit,
    /// How many of the base it is: a litre is 0.001 of a cubic metre.
    factor: Factor,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum BaseUnit {
    Energy(EnergyUnit),
    CubicMetre,
    /// It goes where a cubic metre does, and the contract's `volumes` says that it is a mass.
    Tonne,
    Kilowatt,
    Celsius,
    Fahrenheit,
    Kelvin,
    /// Of something that no field holds, such as a flow or a price.
    Other,
}

impl Unit {
    pub(crate) const OTHER: Self = Self::plain(BaseUnit::Other);

    const fn plain(base: BaseUnit) -> Self {
        Self { base, factor: Factor::ONE }
    }

    pub(crate) fn of_energy(unit: EnergyUnit) -> Self {
        Self::plain(BaseUnit::Energy(unit))
    }

    /// A text that holds nothing but a unit, or a multiple of one such as `10 kWh`, `m³ x 0,01` or `tis. m3`.
    pub(crate) fn parse(text: &str) -> Option<Self> {
        let text = text.trim_matches(|c: char| c.is_whitespace() || "[]()".contains(c));
        if let Some(unit) = Self::single(text) {
            return Some(unit);
        }
        let (factor, rest) = multiple::split_off(text)?;
        Self::single(rest)?.times(factor)
    }

    fn single(text: &str) -> Option<Self> {
        if matches!(text, "%" | "€" | "$" | "£") {
            return Some(Self::OTHER);
        }
        let word = folded(&with_cubic_metres_repaired(text)).replace(' ', "");
        // In a name these are words, or letters of a formula. On their own they can only be units.
        match word.as_str() {
            "k" => Some(Self::plain(BaseUnit::Kelvin)),
            "jh" => Some(Self { base: BaseUnit::Kilowatt, factor: MJ_AN_HOUR.times_ten_to(-6) }),
            "t" => Some(Self::plain(BaseUnit::Tonne)),
            "th" if text.contains('/') => Some(Self::OTHER),
            _ => Self::of_folded_word(&word),
        }
    }

    /// Gallons and `MBtu` are left out, as each has two meanings.
    pub(crate) fn of_folded_word(word: &str) -> Option<Self> {
        use BaseUnit::*;
        let ten_to = |power| Factor::decimal(1, power);
        let (base, factor) = match word {
            "wh" => (Energy(EnergyUnit::Kwh), ten_to(-3)),
            "kj" => (Energy(EnergyUnit::Mj), ten_to(-3)),
            "gwh" => (Energy(EnergyUnit::Mwh), ten_to(3)),
            "tj" => (Energy(EnergyUnit::Gj), ten_to(3)),
            "gcal" | "гкал" => (Energy(EnergyUnit::Gj), CALORIE),
            "mcal" => (Energy(EnergyUnit::Mj), CALORIE),
            "kcal" => (Energy(EnergyUnit::Mj), CALORIE.times_ten_to(-3)),
            "mmbtu" | "dth" | "dekatherm" | "dekatherms" => (Energy(EnergyUnit::Gj), BTU),
            "therm" | "therms" | "thm" => (Energy(EnergyUnit::Mj), BTU.times_ten_to(2)),
            "kbtu" => (Energy(EnergyUnit::Mj), BTU),
            "btu" => (Energy(EnergyUnit::Mj), BTU.times_ten_to(-3)),
            "m3" | "м3" | "nm3" | "sm3" | "am3" | "m3n" | "smc" | "cbm" | "cubicmetres" | "cubicmeters" => {
                (CubicMetre, Factor::ONE)
            }
            "hl" | "hectolitres" | "hectoliters" => (CubicMetre, ten_to(-1)),
            "l" | "ltr" | "litre" | "litres" | "liter" | "liters" | "litr" | "litry" | "litru" | "litrow" | "dm3" => {
                (CubicMetre, ten_to(-3))
            }
            "ft3" | "cuft" | "cf" | "scf" | "acf" | "cubicfeet" => (CubicMetre, CUBIC_FOOT_M3),
            "ccf" | "hcf" => (CubicMetre, CUBIC_FOOT_M3.times_ten_to(2)),
            "mcf" => (CubicMetre, CUBIC_FOOT_M3.times_ten_to(3)),
            "usgal" => (CubicMetre, US_GALLON_M3),
            "impgal" | "ukgal" => (CubicMetre, IMPERIAL_GALLON_M3),
            "tonne" | "tonnes" | "tun" | "tuny" => (Tonne, Factor::ONE),
            "kg" => (Tonne, ten_to(-3)),
            "w" => (Kilowatt, ten_to(-3)),
            "kw" | "kwhh" => (Kilowatt, Factor::ONE),
            "mw" | "mwhh" => (Kilowatt, ten_to(3)),
            "kjh" => (Kilowatt, MJ_AN_HOUR.times_ten_to(-3)),
            "mjh" => (Kilowatt, MJ_AN_HOUR),
            "gjh" => (Kilowatt, MJ_AN_HOUR.times_ten_to(3)),
            "gcalh" => (Kilowatt, GCAL_AN_HOUR_KW),
            "c" | "degc" | "oc" | "celsius" => (Celsius, Factor::ONE),
            "f" | "degf" | "fahrenheit" => (Fahrenheit, Factor::ONE),
            "kelvin" => (Kelvin, Factor::ONE),
            _ if OTHER_WORDS.split(' ').any(|other| other == word) => (Other, Factor::ONE),
            _ => (Energy(*EnergyUnit::ALL.iter().find(|unit| unit.name().eq_ignore_ascii_case(word))?), Factor::ONE),
        };
        Some(Self { base, factor })
    }

    /// Whether a field can hold values in this unit.
    pub fn fits(self, field: Field) -> bool {
        match self.base {
            BaseUnit::Energy(_) => field == Field::Energy,
            BaseUnit::CubicMetre | BaseUnit::Tonne => {
                matches!(field, Field::Volume | Field::ReturnVolume | Field::MakeupVolume)
            }
            BaseUnit::Kilowatt => matches!(field, Field::Power | Field::Peak | Field::QuarterMax),
            BaseUnit::Celsius | BaseUnit::Fahrenheit | BaseUnit::Kelvin => {
                matches!(field, Field::SupplyTemp | Field::ReturnTemp)
            }
            BaseUnit::Other => false,
        }
    }

    /// The unit that `convert` gives an energy in.
    pub fn energy_unit(self) -> Option<EnergyUnit> {
        match self.base {
            BaseUnit::Energy(unit) => Some(unit),
            _ => None,
        }
    }

    /// The energy of an hour at this power. `None` if it is no power.
    pub(crate) fn for_an_hour(self) -> Option<Self> {
        (self.base == BaseUnit::Kilowatt).then_some(Self { base: BaseUnit::Energy(EnergyUnit::Kwh), ..self })
    }

    /// `None` if the product is beyond any real unit.
    pub(crate) fn times(self, factor: Factor) -> Option<Self> {
        match self.base {
            BaseUnit::Other => Some(self),
            _ => Some(Self { factor: self.factor.times(factor)?, ..self }),
        }
    }

    /// The value in m³, kW, °C or its `energy_unit`. It saturates, and is exact to the 18th decimal.
    #[inline]
    pub(crate) fn convert(self, number: Fixed) -> Fixed {
        let scaled = self.factor.apply(number);
        match self.base {
            BaseUnit::Fahrenheit => celsius((Exact::from(scaled) - Exact::from(32)) * Exact::ratio(5, 9), scaled),
            BaseUnit::Kelvin => celsius(Exact::from(scaled) - Exact::ratio(27_315, 100), scaled),
            _ => scaled,
        }
    }
}

/// A value that is too large to convert is left as it was `written`, which marks it as a sentinel too.
fn celsius(degrees: Exact, written: Fixed) -> Fixed {
    match degrees.scaled(TEMPERATURE_DECIMALS) {
        Some(digits) => Fixed::new(digits, TEMPERATURE_DECIMALS as i32),
        None => written,
    }
}

/// What becomes of `m³` when it is read in another character set than it was written in.
pub(crate) fn with_cubic_metres_repaired(text: &str) -> String {
    text.replace("mł", "m3").replace("mÂ³", "m3").replace("mÂł", "m3")
}

impl FromStr for Unit {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        Self::parse(text).ok_or_else(|| format!("{} is no unit that is known", quoted(text)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[track_caller]
    fn assert_converts(unit: &str, number: &str, meant: &str) {
        let unit = Unit::parse(unit).unwrap();
        let name = unit.energy_unit().map_or(String::new(), |unit| format!(" {unit}"));
        assert_eq!(format!("{}{name}", unit.convert(number.parse().unwrap())), meant);
    }

    #[test]
    fn energies_are_converted_exactly() {
        assert_converts("Gcal", "1194.229", "4999.9979772 GJ");
        assert_converts("therms", "1", "105.505585262 MJ");
        assert_converts("MMBtu", "2", "2.11011170524 GJ");
        assert_converts("Wh", "150", "0.15 kWh");
    }

    #[test]
    fn volumes_powers_and_temperatures_are_converted() {
        assert_converts("hl", "100", "10");
        assert_converts("ft³", "1000", "28.316846592");
        assert_converts("CCF", "10", "28.316846592");
        assert_converts("GJ/h", "3.6", "1000");
        assert_converts("Gcal/h", "1", "1163");
        assert_converts("°F", "212", "100");
        assert_converts("°F", "100", "37.778");
        assert_converts("K", "333.15", "60");
    }

    #[test]
    fn a_multiple_has_many_spellings() {
        for unit in ["10 kWh", "10kWh", "[x10 kWh]", "kWh x 10", "kWh*10", "×10 kWh", "0,01 MWh", "10^1 kWh"] {
            let unit = Unit::parse(unit).unwrap();
            let in_kwh = if unit.energy_unit() == Some(EnergyUnit::Mwh) { "0.07" } else { "70" };
            assert_eq!(unit.convert(Fixed::whole(7)).to_string(), in_kwh);
        }
        for unit in ["1000 m3", "1 000 m³", "1,000 m3", "1.000 m3", "10³ m³", "10^3 m3", "1e3 m3", "tis. m3"] {
            assert_converts(unit, "2", "2000");
        }
        assert_converts("kWh/10", "25", "2.5 kWh");
        assert_converts("0.1 °C", "655", "65.5");
        assert_converts("100 ft3", "1", "2.8316846592");
    }

    #[test]
    fn what_has_two_meanings_or_none_is_no_unit() {
        for text in ["gal", "MBtu", "ml", "kWh/day", "0 kWh", "-1 kWh", "1e30 kWh", "10", "total", "1.5.5 m3", ""] {
            assert_eq!(Unit::parse(text), None, "{text}");
        }
    }

    #[test]
    fn a_value_that_is_too_large_saturates() {
        let converted = Unit::parse("1000000 therms").unwrap().convert(Fixed(i128::MAX));
        assert!(!converted.within_limit());
    }
}
