//! Sentinels: the numbers by which a sensor says that it has no value.
//!
//! A reading has −39.9 °C, or 8,000,001.4 kW. That field is ignored, and the reading's registers still count.

use crate::input::Limits;
use meterflow_model::{Field, Fixed, Sample};

/// No heat meter sees more.
const HIGHEST_KW: Fixed = Fixed::whole(5_000_000);
/// A supply may be superheated steam, and a return is always water.
const HOTTEST_SUPPLY_CELSIUS: Fixed = Fixed::whole(600);
const HOTTEST_RETURN_CELSIUS: Fixed = Fixed::whole(200);

/// The fields that are no registers.
pub const SENSORS: [Field; 5] = [Field::SupplyTemp, Field::ReturnTemp, Field::Power, Field::Peak, Field::QuarterMax];

/// A sensor's value, unless it is absent or a sentinel.
#[inline]
pub fn sensor_value<M>(row: &Sample<M>, field: Field, limits: &Limits) -> Option<Fixed> {
    let value = row.get(field)?;
    let is_possible = match field {
        // A dead temperature sensor reads 0, and flowing water never does.
        Field::SupplyTemp => Fixed::ZERO < value && value <= HOTTEST_SUPPLY_CELSIUS,
        Field::ReturnTemp => Fixed::ZERO < value && value <= HOTTEST_RETURN_CELSIUS,
        _ => Fixed::ZERO <= value && value <= HIGHEST_KW && limits.highest_kw().is_none_or(|limit| value <= limit),
    };
    is_possible.then_some(value)
}
