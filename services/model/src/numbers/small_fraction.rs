//! A fraction of two machine integers, which is the quick form of an `Exact`. Each operation gives `None` on overflow.

/// It is not kept in lowest terms, since reducing costs more than the arithmetic does.
#[derive(Debug, Clone, Copy)]
pub struct SmallFraction {
    /// Above `i128::MIN`, so that it can be negated.
    numerator: i128,
    /// Positive.
    denominator: i128,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Rounding {
    HalfAwayFromZero,
    TowardsZero,
}

impl SmallFraction {
    pub const ZERO: Self = Self { numerator: 0, denominator: 1 };
    pub const ONE: Self = Self { numerator: 1, denominator: 1 };

    pub fn new(numerator: i128, denominator: i128) -> Option<Self> {
        debug_assert!(denominator > 0);
        if numerator == i128::MIN { None } else { Some(Self { numerator, denominator }) }
    }

    pub fn numerator(self) -> i128 {
        self.numerator
    }

    pub fn denominator(self) -> i128 {
        self.denominator
    }

    pub fn negated(self) -> Self {
        Self { numerator: -self.numerator, ..self }
    }

    /// For a fraction that is not zero.
    pub fn reciprocal(self) -> Self {
        debug_assert!(self.numerator != 0);
        Self { numerator: self.denominator * self.numerator.signum(), denominator: self.numerator.abs() }
    }

    pub fn in_lowest_terms(self) -> Self {
        let common = greatest_common_divisor(self.numerator.abs(), self.denominator);
        if common == 1 {
            return self;
        }
        Self { numerator: self.numerator / common, denominator: self.denominator / common }
    }

    pub fn checked_add(self, other: Self) -> Option<Self> {
        // These two cases keep the denominator from growing along a sum.
        if self.numerator == 0 {
            return Some(other);
        }
        if self.denominator == other.denominator || other.numerator == 0 {
            return Self::new(self.numerator.checked_add(other.numerator)?, self.denominator);
        }
        let own_part = self.numerator.checked_mul(other.denominator)?;
        let other_part = other.numerator.checked_mul(self.denominator)?;
        Self::new(own_part.checked_add(other_part)?, self.denominator.checked_mul(other.denominator)?)
    }

    pub fn checked_mul(self, other: Self) -> Option<Self> {
        Self::new(self.numerator.checked_mul(other.numerator)?, self.denominator.checked_mul(other.denominator)?)
    }

    /// The fraction times `scale`, rounded to a whole number.
    pub fn checked_scale(self, scale: i128, rounding: Rounding) -> Option<i128> {
        let Self { mut numerator, mut denominator } = self;
        if denominator % scale == 0 {
            denominator /= scale;
        } else {
            numerator = numerator.checked_mul(scale)?;
        }
        let whole = numerator / denominator;
        let rest = (numerator % denominator).abs();
        let is_half_or_more = rest >= denominator - rest;
        if rounding == Rounding::HalfAwayFromZero && is_half_or_more {
            Some(whole + numerator.signum())
        } else {
            Some(whole)
        }
    }
}

/// Euclid's algorithm, for numbers that are not negative.
fn greatest_common_divisor(first: i128, second: i128) -> i128 {
    let mut dividend = first.unsigned_abs();
    let mut divisor = second.unsigned_abs();
    while divisor != 0 {
        let rest = dividend % divisor;
        dividend = divisor;
        divisor = rest;
    }
    dividend as i128
}
