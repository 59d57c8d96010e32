//! Ratios of any size, held as logarithms in integers, so that every machine compares them alike.

/// This tells ratios apart that differ by a millionth.
const FRACTION_BITS: u32 = 20;

/// The binary logarithm of a ratio, in 2^-20.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Ratio(i64);

impl Ratio {
    pub const ONE: Self = Self(0);

    /// An amount of zero counts as the least that there is.
    pub fn of(numerator: i128, denominator: i128) -> Self {
        Self(logarithm(numerator) - logarithm(denominator))
    }

    pub fn times(self, other: Self) -> Self {
        Self(self.0 + other.0)
    }

    pub fn inverse(self) -> Self {
        Self(-self.0)
    }

    /// The larger of two ratios over the smaller.
    pub fn distance(self, other: Self) -> Self {
        Self((self.0 - other.0).abs())
    }

    /// Whether the larger of two ratios is at most so many thousandths above the smaller.
    pub fn is_within(self, tolerance_per_mille: i128, other: Self) -> bool {
        self.distance(other) <= Self::of(1000 + tolerance_per_mille, 1000)
    }
}

/// Finds the fraction bit by bit: squaring a number doubles its logarithm, which moves the next bit before the point.
fn logarithm(amount: i128) -> i64 {
    /// The mantissa lies between 1 and 2. With so many bits after its point, its square still fits.
    const MANTISSA_BITS: u32 = 62;
    let amount = amount.max(1) as u128;
    let left_aligned = amount << amount.leading_zeros();
    let mut mantissa = left_aligned >> (u128::BITS - 1 - MANTISSA_BITS);
    let mut logarithm = i64::from(amount.ilog2());
    for _ in 0..FRACTION_BITS {
        mantissa = (mantissa * mantissa) >> MANTISSA_BITS;
        let next_bit = mantissa >> (MANTISSA_BITS + 1);
        mantissa >>= next_bit;
        logarithm = (logarithm << 1) | next_bit as i64;
    }
    logarithm
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_ratio_is_the_same_at_any_size() {
        let ten = Ratio::of(10, 1);
        assert!(Ratio::of(52_430 << 90, 5_243 << 90).is_within(1, ten));
        assert!(ten.times(ten).times(ten).is_within(1, Ratio::of(7000, 7)));
        assert!(!Ratio::of(1003, 100).is_within(2, ten));
    }
}
