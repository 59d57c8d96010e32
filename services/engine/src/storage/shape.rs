//! A reading's shape: one number that says which values it has, its unit, and its flags.
//!
//! | Bits | Hold |
//! |---|---|
//! | 0 to 8 | For each `Field`, whether the reading has it |
//! | 9 to 11 | The energy's unit, counted from 1. 0 for none |
//! | 12 to 18 | The flags below |

use meterflow_model::{EnergyUnit, Field, Sample};

const UNIT_SHIFT: u32 = 9;
const UNIT_MASK: u32 = 0b111;

const HAS_QUARTER_MAX_TIME: u32 = 1 << 12;
const HAS_METER: u32 = 1 << 13;
const HAS_REVISION: u32 = 1 << 14;
const ERROR: u32 = 1 << 15;
const TAMPER: u32 = 1 << 16;
const VOID: u32 = 1 << 17;
const CONTESTED: u32 = 1 << 18;

// Stored shapes depend on all of this. Changing any of it takes a new format.
const _: () = {
    use EnergyUnit::{Gj, Kwh, Mj, Mwh};
    use Field::{Energy, MakeupVolume, Peak, Power, QuarterMax, ReturnTemp, ReturnVolume, SupplyTemp, Volume};

    assert!(matches!(
        Field::ALL,
        [Energy, Volume, ReturnVolume, MakeupVolume, SupplyTemp, ReturnTemp, Power, Peak, QuarterMax]
    ));
    let mut position = 0;
    while position < Field::COUNT {
        assert!(Field::ALL[position].bit() == 1 << position);
        position += 1;
    }

    assert!(matches!(EnergyUnit::ALL, [Gj, Mj, Kwh, Mwh]));
    assert!(Gj as u32 == 0 && Mj as u32 == 1 && Kwh as u32 == 2 && Mwh as u32 == 3);

    // The parts add up to 19 full bits only if no two of them overlap.
    let fields = (1 << Field::COUNT) - 1;
    let flags = HAS_QUARTER_MAX_TIME + HAS_METER + HAS_REVISION + ERROR + TAMPER + VOID + CONTESTED;
    assert!(fields + (UNIT_MASK << UNIT_SHIFT) + flags == (1 << 19) - 1);
};

#[derive(Clone, Copy, Default)]
pub(super) struct Shape(u32);

impl Shape {
    #[inline]
    pub fn of<M>(sample: &Sample<M>) -> Self {
        let flag = |bit: u32, is_set: bool| bit * u32::from(is_set);
        let unit = sample.energy_unit.map_or(0, |unit| unit as u32 + 1);
        Self(
            u32::from(sample.present())
                | unit << UNIT_SHIFT
                | flag(HAS_QUARTER_MAX_TIME, sample.quarter_max_time.is_some())
                | flag(HAS_REVISION, sample.revision != 0)
                | flag(ERROR, sample.error)
                | flag(TAMPER, sample.tamper)
                | flag(VOID, sample.void)
                | flag(CONTESTED, sample.contested),
        )
    }

    #[inline]
    pub fn from_bits(bits: u32) -> Self {
        Self(bits)
    }

    #[inline]
    pub fn bits(self) -> u32 {
        self.0
    }

    /// Only an entry has this flag. A block lists its meters apart.
    #[inline]
    pub fn with_meter(self) -> Self {
        Self(self.0 | HAS_METER)
    }

    /// What at least one of the shapes has.
    #[inline]
    pub fn union(shapes: &[Self]) -> Self {
        Self(shapes.iter().fold(0, |bits, shape| bits | shape.0))
    }

    /// What all of the shapes have.
    #[inline]
    pub fn intersection(shapes: &[Self]) -> Self {
        Self(shapes.iter().fold(u32::MAX, |bits, shape| bits & shape.0))
    }

    #[inline]
    pub fn has(self, field: Field) -> bool {
        self.0 & u32::from(field.bit()) != 0
    }

    #[inline]
    pub fn has_quarter_max_time(self) -> bool {
        self.0 & HAS_QUARTER_MAX_TIME != 0
    }

    #[inline]
    pub fn has_meter(self) -> bool {
        self.0 & HAS_METER != 0
    }

    #[inline]
    pub fn has_revision(self) -> bool {
        self.0 & HAS_REVISION != 0
    }

    /// The fields that it has, in their stored order.
    #[inline]
    pub fn fields(self) -> impl Iterator<Item = Field> {
        let mut bits_left = self.0;
        std::iter::from_fn(move || {
            let lowest_bit = bits_left.trailing_zeros();
            let field = *Field::ALL.get(lowest_bit as usize)?;
            bits_left &= bits_left - 1;
            Some(field)
        })
    }

    /// Gives a sample the unit and the flags. Its values are stored apart.
    #[inline]
    pub fn apply_to<M>(self, sample: &mut Sample<M>) {
        sample.energy_unit = match self.0 >> UNIT_SHIFT & UNIT_MASK {
            0 => None,
            unit => EnergyUnit::ALL.get(unit as usize - 1).copied(),
        };
        sample.error = self.0 & ERROR != 0;
        sample.tamper = self.0 & TAMPER != 0;
        sample.void = self.0 & VOID != 0;
        sample.contested = self.0 & CONTESTED != 0;
    }
}
