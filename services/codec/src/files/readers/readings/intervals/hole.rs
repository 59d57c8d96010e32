//! An interval whose consumption is not known, on its way to be summed.
//!
//! It is a void reading. It keeps its registers, at zero, since they tell which of a file's series it belongs to.

use meterflow_model::{Field, Fixed, Reading, Sample};

pub fn in_place_of<'a>(row: &Reading<'a>) -> Reading<'a> {
    let mut sample = Sample::default();
    sample.time = row.sample.time;
    sample.energy_unit = row.sample.energy_unit;
    sample.void = true;
    for field in Field::REGISTERS {
        if row.sample.get(field).is_some() {
            sample.set(field, Fixed::ZERO);
        }
    }
    Reading { sample, ..row.clone() }
}

pub fn is_hole(row: &Reading<'_>) -> bool {
    row.sample.void
}

/// Whether nothing flowed in it, or nothing is known to have.
pub fn has_only_zeros(row: &Reading<'_>) -> bool {
    Field::REGISTERS.iter().filter_map(|field| row.sample.get(*field)).all(|value| value == Fixed::ZERO)
}
