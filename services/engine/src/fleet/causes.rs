//! What has changed at a point since its last visit. It decides whether to visit, and gives a revision its reason.

use meterflow_model::fact::TYPES;
use std::ops::{BitOr, BitOrAssign};

/// A set of bits, which is stored. The lowest stand for the types of fact, by their positions in `TYPES`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Causes(u64);

const FACT_BITS: usize = 48;

impl Causes {
    pub const NONE: Self = Self(0);
    pub const ANY_FACT: Self = Self((1 << FACT_BITS) - 1);
    pub const NEW_READING: Self = Self(1 << FACT_BITS);
    pub const CORRECTED_READING: Self = Self(1 << (FACT_BITS + 1));
    /// Every period that uses readings is stale. A channel or register that was never seen before causes it, as it
    /// changes what every month lacks. So does a failed visit, after which no month can be trusted.
    pub const ALL_READINGS: Self = Self(1 << (FACT_BITS + 2));

    /// `None` for a name that is no type of fact.
    pub fn of_fact_type(name: &str) -> Option<Self> {
        let position = TYPES.iter().position(|(known, _)| *known == name)?;
        Some(Self(1 << position))
    }

    pub(super) fn from_bits(bits: u64) -> Self {
        Self(bits)
    }

    pub(super) fn bits(self) -> u64 {
        self.0
    }

    #[inline]
    pub fn is_empty(self) -> bool {
        self == Self::NONE
    }

    #[inline]
    pub fn has_any_of(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }

    /// The types of the facts that changed.
    pub fn fact_types(self) -> impl Iterator<Item = &'static str> {
        let changed = TYPES.iter().enumerate().filter(move |(position, _)| self.has_any_of(Self(1 << position)));
        changed.map(|(_, (name, _))| *name)
    }
}

impl BitOr for Causes {
    type Output = Self;

    #[inline]
    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl BitOrAssign for Causes {
    #[inline]
    fn bitor_assign(&mut self, other: Self) {
        self.0 |= other.0;
    }
}

// Stored causes depend on the positions of the types of facts, which the model fixes.
const _: () = assert!(TYPES.len() <= FACT_BITS);
