//! The unit of a table's temperatures, and which of its values the air can have.

use crate::files::error::FileError;
use crate::files::table::layout::Table;
use crate::files::table::role::Role;
use crate::files::values::unit::Unit;
use meterflow_model::{Field, Fixed};
use std::ops::RangeInclusive;

/// In °C. A sentinel such as -99 is outside it in °F too.
const POSSIBLE: RangeInclusive<Fixed> = Fixed::whole(-70)..=Fixed::whole(60);
/// In °C. Many values outside it mean another unit.
const LIKELY: RangeInclusive<Fixed> = Fixed::whole(-45)..=Fixed::whole(45);
const MOST_UNLIKELY_PERCENT: u64 = 2;
const HUNDREDTH: i128 = Fixed::ONE.0 / 100;

/// The unit that `--temperature-unit` or the column's name gives.
pub fn stated_unit(table: &Table<'_>) -> Option<Unit> {
    table.options.temperature_unit.or(table.header.unit(Role::MeanTemp).filter(|unit| is_of_temperature(*unit)))
}

pub fn is_of_temperature(unit: Unit) -> bool {
    unit.fits(Field::SupplyTemp)
}

/// A half is rounded away from zero.
pub fn to_hundredths(value: Fixed) -> Fixed {
    Fixed((value.0 + value.0.signum() * HUNDREDTH / 2) / HUNDREDTH * HUNDREDTH)
}

pub fn is_possible(celsius: Fixed) -> bool {
    POSSIBLE.contains(&celsius)
}

/// Such as -999 or 9999.9. It stands for no value where the air cannot have it.
pub fn is_all_nines(written: Fixed) -> bool {
    written.to_string().bytes().all(|byte| b"-.9".contains(&byte))
}

/// Tells whether a column that names no unit can be in °C.
#[derive(Default)]
pub struct UnitCheck {
    values: u64,
    unlikely: u64,
    first_unlikely: Option<(usize, Fixed)>,
}

impl UnitCheck {
    pub fn add(&mut self, line: usize, value: Fixed) {
        self.values += 1;
        if !LIKELY.contains(&value) {
            self.unlikely += 1;
            self.first_unlikely.get_or_insert((line, value));
        }
    }

    pub fn finish(self, table: &Table<'_>, column: usize) -> Result<(), FileError> {
        let advice = "give `meterflow import --temperature-unit` with C, F, K or 0.1C";
        let name = table.header.describe(column);
        if is_from_noaa(table) {
            let cause =
                format!("NOAA gives {name} in °F, °C or tenths of °C, and the file does not say which; {advice}");
            return Err(table.header.refusal(cause));
        }
        match self.first_unlikely {
            Some((line, value)) if self.unlikely * 100 > self.values * MOST_UNLIKELY_PERCENT => {
                let cause = format!("{name} names no unit, and values such as {value} are unlikely in °C; {advice}");
                Err(FileError::at_line(line, cause))
            }
            _ => Ok(()),
        }
    }
}

fn is_from_noaa(table: &Table<'_>) -> bool {
    let has = |wanted: &str| table.header.names.iter().any(|name| name == wanted);
    has("STATION") && has("DATE") && ["TAVG", "TEMP_ATTRIBUTES", "HourlyDryBulbTemperature"].into_iter().any(has)
}
