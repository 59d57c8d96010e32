//! How deep a shortfall must be, and how closely a surplus must match it.

/// A shortfall below this share of the load is marked: even a rough load seldom dips so far by itself.
pub const MARKED_PERCENT: i128 = 80;
/// A surplus must match a shortfall within this share, where nothing else ties them together.
pub const TIGHT_PERCENT: i128 = 15;
/// This is enough where the surplus follows a brief shortfall at once.
pub const LOOSE_PERCENT: i128 = 50;
