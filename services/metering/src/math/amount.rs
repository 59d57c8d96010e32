//! Raw amounts: energy and volume as integers, whatever unit their readings came in.

use meterflow_model::{Field, Fixed, Sample};

/// A volume in 10^-18 m³, or an energy in 10^-18 of 100 kJ. A reading in any unit is a whole number of those.
pub type RawAmount = i128;
/// A length of time.
pub type Millis = i64;

pub const RAW_PER_CUBIC_METRE: RawAmount = Fixed::ONE.0;
pub const RAW_PER_GIGAJOULE: RawAmount = 10_000 * Fixed::ONE.0;
/// A kilowatt for a quarter of an hour is 900 kJ.
const HUNDRED_KJ_PER_KW_QUARTER_HOUR: i128 = 9;

/// A register's value in a reading, if the reading has it.
#[inline]
pub fn raw_value<M>(row: &Sample<M>, field: Field) -> Option<RawAmount> {
    row.get(field).map(|value| value.0 * i128::from(unit_factor(row, field)))
}

/// What turns a number in the unit of this reading into a raw amount.
#[inline]
pub fn unit_factor<M>(row: &Sample<M>, field: Field) -> u32 {
    match (field, row.energy_unit) {
        (Field::Energy, Some(unit)) => unit.in_hundred_kilojoules() as u32,
        _ => 1,
    }
}

/// One GJ or one m³, whichever a register's quantities are given in.
pub fn raw_per_unit(field: Field) -> RawAmount {
    if field == Field::Energy { RAW_PER_GIGAJOULE } else { RAW_PER_CUBIC_METRE }
}

/// The energy of a quarter-hour at a power.
#[inline]
pub fn quarter_hour_at(kw: Fixed) -> RawAmount {
    kw.0 * HUNDRED_KJ_PER_KW_QUARTER_HOUR
}

/// The mean power of a quarter-hour that holds an energy.
#[inline]
pub fn quarter_hour_kw(energy: RawAmount) -> Fixed {
    Fixed(energy / HUNDRED_KJ_PER_KW_QUARTER_HOUR)
}

/// A sum that saturates, as absurd readings must not overflow it.
#[inline]
pub fn total(amounts: impl Iterator<Item = RawAmount>) -> RawAmount {
    amounts.fold(0, RawAmount::saturating_add)
}

/// It divides first, so it is not exact. It decides verdicts, and is never billed.
pub fn percent_of(percent: i128, amount: RawAmount) -> RawAmount {
    (amount / 100).saturating_mul(percent)
}

/// Whether two amounts differ by at most so many percent of the larger.
pub fn amounts_agree(tolerance_percent: i128, first: RawAmount, second: RawAmount) -> bool {
    let difference = first.saturating_sub(second).saturating_abs();
    difference <= percent_of(tolerance_percent, first.max(second))
}

/// The part of an amount that belongs to a part of its time.
pub struct Share {
    pub rounded_down: RawAmount,
    /// What the rounding left out is this, divided by the whole time.
    pub remainder: i64,
}

/// `amount` × `part` / `whole`, without the overflow of multiplying first.
#[inline]
pub fn share_of(amount: RawAmount, part: Millis, whole: Millis) -> Share {
    debug_assert!(0 < whole && (0..=whole).contains(&part), "{part} ms are no part of {whole} ms");
    let part = i128::from(part);
    let whole = i128::from(whole.max(1));
    let rest = amount % whole * part;
    Share { rounded_down: amount / whole * part + rest / whole, remainder: (rest % whole) as i64 }
}
