//! What a meter said at one time.

use super::field::{EnergyUnit, Field};
use crate::numbers::fixed::Fixed;
use crate::text::invalid::Invalid;
use crate::time::Time;

/// A reading without its point and channel. `M` is the serial number: text on the way in, an index when stored.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Sample<M = ()> {
    pub time: Time,
    /// Bits of `Field`. An absent value is held as zero, so that samples compare as they are.
    present: u16,
    values: [Fixed; Field::COUNT],
    pub energy_unit: Option<EnergyUnit>,
    pub quarter_max_time: Option<Time>,
    pub revision: i32,
    /// The meter reported a status of `error`.
    pub error: bool,
    pub tamper: bool,
    /// It withdraws the reading of its time.
    pub void: bool,
    /// Its time came twice with one revision and different registers. The engine sets it; no sender can.
    pub contested: bool,
    pub meter: M,
}

impl<M> Sample<M> {
    #[inline]
    pub fn get(&self, field: Field) -> Option<Fixed> {
        if self.present & field.bit() != 0 { Some(self.values[field as usize]) } else { None }
    }

    #[inline]
    pub fn set(&mut self, field: Field, value: Fixed) {
        self.present |= field.bit();
        self.values[field as usize] = value;
    }

    /// The `Field::bit` of each value that it has.
    pub fn present(&self) -> u16 {
        self.present
    }

    /// Sets a value that a sender gave. A register beyond the limit is refused. A sensor's is not, since that would
    /// lose the reading's registers too: it is kept just inside the limit, where metering knows it for a sentinel.
    #[inline]
    pub fn accept(&mut self, field: Field, value: Fixed) -> Result<(), Invalid> {
        if value.within_limit() {
            self.set(field, value);
        } else if field.is_register() {
            return Err(Invalid::field(field, Fixed::too_large()));
        } else {
            self.set(field, Fixed(value.0.signum() * (Fixed::LIMIT.0 - 1)));
        }
        Ok(())
    }

    /// With the values of `other` where it has none of its own.
    pub fn filled_from(mut self, other: &Self) -> Self {
        for &field in Field::ALL {
            if self.get(field).is_none()
                && let Some(value) = other.get(field)
            {
                self.set(field, value);
            }
        }
        Self {
            energy_unit: self.energy_unit.or(other.energy_unit),
            quarter_max_time: self.quarter_max_time.or(other.quarter_max_time),
            error: self.error || other.error,
            tamper: self.tamper || other.tamper,
            contested: self.contested || other.contested,
            ..self
        }
    }

    #[inline]
    pub fn with_meter<N>(&self, meter: N) -> Sample<N> {
        Sample {
            time: self.time,
            present: self.present,
            values: self.values,
            energy_unit: self.energy_unit,
            quarter_max_time: self.quarter_max_time,
            revision: self.revision,
            error: self.error,
            tamper: self.tamper,
            void: self.void,
            contested: self.contested,
            meter,
        }
    }
}
