//! The units that metering counts in: 10^-18 of a m³, or of 100 kJ.

use meterflow_model::time::{DAY, HOUR};
use meterflow_model::{Field, Fixed, Sample};

pub const UNITS_PER_CUBIC_METRE: i128 = Fixed::ONE.0;
pub const UNITS_PER_GIGAJOULE: i128 = 10_000 * Fixed::ONE.0;
/// A kilowatt for a quarter of an hour is 900 kJ.
pub const QUARTER_UNITS_PER_KW: i128 = 9;
/// A kilowatt is 100 kJ in 100,000 ms.
const MILLIS_PER_UNIT_AT_ONE_KW: i64 = 100_000;

/// A register's value in units.
#[inline]
pub fn units<M>(row: &Sample<M>, field: Field) -> Option<i128> {
    row.get(field).map(|value| value.0 * i128::from(unit_factor(row, field)))
}

/// From the unit that the reading came in.
#[inline]
pub fn unit_factor<M>(row: &Sample<M>, field: Field) -> u32 {
    match (field, row.energy_unit) {
        (Field::Energy, Some(unit)) => unit.in_hundred_kilojoules() as u32,
        _ => 1,
    }
}

/// The units in one GJ or m³.
pub fn units_per_one(field: Field) -> i128 {
    if field == Field::Energy { UNITS_PER_GIGAJOULE } else { UNITS_PER_CUBIC_METRE }
}

/// So many percent of an amount. It decides verdicts, and is never billed.
pub fn percent(percent: i128, amount: i128) -> i128 {
    (amount / 100).saturating_mul(percent)
}

/// Whether two amounts differ by at most so many percent of the larger.
pub fn agree(tolerance_percent: i128, first: i128, second: i128) -> bool {
    first.saturating_sub(second).saturating_abs() <= percent(tolerance_percent, first.max(second))
}

/// `amount` × `part` / `whole` as a quotient and a remainder, without overflow.
#[inline]
pub fn share(amount: i128, part: i64, whole: i64) -> (i128, i64) {
    let part = i128::from(part);
    let whole = i128::from(whole.max(1));
    let rest = amount % whole * part;
    (amount / whole * part + rest / whole, (rest % whole) as i64)
}

/// Units a millisecond. Like [`percent`], it decides verdicts and is never billed.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Pace(i128);

impl Pace {
    pub const ZERO: Self = Self(0);
    /// Over 400 GW. Below it, a pace can be multiplied by any time and percentage with no check for overflow.
    const HIGHEST: i128 = 1 << 72;

    #[inline]
    pub fn of(amount: i128, millis: i64) -> Self {
        Self((amount / i128::from(millis.max(1))).clamp(0, Self::HIGHEST))
    }

    pub fn of_kilowatts(power: Fixed) -> Self {
        Self::rounded_up(power.0, MILLIS_PER_UNIT_AT_ONE_KW)
    }

    pub fn of_cubic_metres_a_day(flow: Fixed) -> Self {
        Self::rounded_up(flow.0, DAY)
    }

    pub fn of_cubic_metres_an_hour(flow: Fixed) -> Self {
        Self::rounded_up(flow.0, HOUR)
    }

    /// A rise at exactly a limit is within it.
    fn rounded_up(amount: i128, millis: i64) -> Self {
        Self::of(amount.saturating_add(i128::from(millis - 1)), millis)
    }

    pub fn mean(paces: impl ExactSizeIterator<Item = Self>) -> Self {
        let count = paces.len().max(1) as i128;
        Self(paces.map(|pace| pace.0).sum::<i128>() / count)
    }

    /// It is zero if there are none.
    pub fn median(paces: impl Iterator<Item = Self>) -> Self {
        let mut paces: Vec<Self> = paces.collect();
        let middle = paces.len() / 2;
        if paces.is_empty() { Self::ZERO } else { *paces.select_nth_unstable(middle).1 }
    }

    /// What flows at this pace in so long.
    #[inline]
    pub fn over(self, millis: i64) -> i128 {
        self.0 * i128::from(millis)
    }

    pub fn percent(self, percent: i128) -> Self {
        Self((self.0 * percent / 100).min(Self::HIGHEST))
    }

    #[inline]
    pub fn is_below(self, percent: i128, of: Self) -> bool {
        self.0 * 100 < of.0 * percent
    }

    #[inline]
    pub fn is_above(self, percent: i128, of: Self) -> bool {
        self.0 * 100 > of.0 * percent
    }

    /// Whether they differ by at most so many percent of the larger.
    #[inline]
    pub fn agrees(self, tolerance_percent: i128, other: Self) -> bool {
        !self.distance(other).is_above(tolerance_percent, self.max(other))
    }

    #[inline]
    pub fn distance(self, other: Self) -> Self {
        Self((self.0 - other.0).abs())
    }
}
