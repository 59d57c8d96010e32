//! A frozen link, which sends its last reading again and again.
//!
//! 5,000.0 GJ with 312 kW is followed by 5,000.0 GJ with 312 kW. A live meter that draws power would have moved one of
//! the two. The repeat is ignored, so the later catch-up is spread over the whole freeze and makes no peak.

use crate::input::Row;
use crate::math::raw_value;
use meterflow_model::{Field, Fixed};

#[inline]
pub fn is_frozen_repeat(previous: &Row, row: &Row) -> bool {
    let Some(power) = row.get(Field::Power) else { return false };
    power > Fixed::ZERO
        && previous.get(Field::Power) == Some(power)
        && row.get(Field::Energy).is_some()
        && raw_value(row, Field::Energy) == raw_value(previous, Field::Energy)
}
