//! Random numbers with no state, so that any moment of a feed can be made without those before it.

/// A number below `bound` that depends on nothing but its arguments (SplitMix64's finaliser). Draws that must be
/// independent of each other take different salts.
#[inline]
pub fn dice(seed: u64, salt: i64, bound: i64) -> i64 {
    let mut mixed = seed.wrapping_mul(0x9e37_79b9_7f4a_7c15) ^ (salt as u64).wrapping_mul(0xd1b5_4a32_d192_ed03);
    mixed = (mixed ^ mixed >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    ((mixed ^ mixed >> 31) % bound.max(1) as u64) as i64
}
