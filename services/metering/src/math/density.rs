//! The density of water, which turns m³ into tonnes.

use meterflow_model::Fixed;

const MILLIKELVINS_PER_ENTRY: i64 = 5000;
/// In g/m³ at 0, 5, 10 … 200 °C, by IAPWS-IF97 at 1.6 MPa, where water is still liquid at 200 °C. A pipe's real
/// pressure moves both the supply and the return by under 0.1 %, and their ratio by far less.
const DENSITIES: [i64; 41] = [
    1_000_605, 1_000_703, 1_000_416, 999_799, 998_891, 997_722, 996_317, 994_698, 992_879, 990_875, 988_698, 986_358,
    983_863, 981_221, 978_438, 975_520, 972_472, 969_298, 966_002, 962_587, 959_055, 955_410, 951_652, 947_784,
    943_805, 939_718, 935_522, 931_217, 926_803, 922_279, 917_644, 912_897, 908_037, 903_060, 897_964, 892_747,
    887_405, 881_934, 876_330, 870_588, 864_702,
];
pub const GRAMS_PER_TONNE: i128 = 1_000_000;

/// In g/m³: on the straight line between two entries, at the temperature cut to 0.001 K, rounded to a gram.
/// Outside 0 to 200 °C there is none.
#[inline]
pub fn grams_per_cubic_metre(celsius: Fixed) -> Option<i64> {
    let millikelvins = thousandths(celsius)?;
    if millikelvins < 0 {
        return None;
    }
    let entry = (millikelvins / MILLIKELVINS_PER_ENTRY) as usize;
    let past_entry = millikelvins % MILLIKELVINS_PER_ENTRY;
    let colder = *DENSITIES.get(entry)?;
    if past_entry == 0 {
        return Some(colder);
    }
    let warmer = *DENSITIES.get(entry + 1)?;
    let weighted = colder * (MILLIKELVINS_PER_ENTRY - past_entry) + warmer * past_entry;
    Some((weighted + MILLIKELVINS_PER_ENTRY / 2) / MILLIKELVINS_PER_ENTRY)
}

/// A temperature in 0.001 K, with further decimals cut off.
#[inline]
pub fn thousandths(number: Fixed) -> Option<i64> {
    const DROPPED_DIGITS: u32 = Fixed::DECIMALS - 3;
    // For speed: most temperatures have three decimals at most, and then need no 128-bit division.
    if let Some(digits) = number.short_digits(DROPPED_DIGITS) {
        return Some(digits);
    }
    i64::try_from(number.0 / 10i128.pow(DROPPED_DIGITS)).ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_table_is_if97_and_the_lines_between_are_within_60_grams() {
        for tenths in 1..=2000 {
            let ours = grams_per_cubic_metre(Fixed::new(tenths, 1)).unwrap();
            let theirs = seuif97::pt(1.6, tenths as f64 / 10.0, seuif97::OD) * 1000.0;
            let tolerance = if tenths % 50 == 0 { 0.6 } else { 60.0 };
            assert!((ours as f64 - theirs).abs() < tolerance, "{tenths}: {ours} against {theirs}");
        }
    }

    #[test]
    fn steam_and_ice_have_no_density_here() {
        assert_eq!(grams_per_cubic_metre(Fixed::new(2001, 1)), None);
        assert_eq!(grams_per_cubic_metre(Fixed::new(-1, 1)), None);
    }
}
