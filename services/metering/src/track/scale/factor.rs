//! Whether the factors by which a register's level and its pace have changed are those of another scale.
//!
//! The level is 10 times what was due, and the pace 7 times what it was: the point has shifted, and the load fell a
//! little. The level is 10 times what was due, and the pace is as before: that is a leap, and no other scale.

use crate::math::{Pace, Ratio};

/// How far the factor of the pace may be from that of the level.
const PACE_TOLERANCE_PER_MILLE: i128 = 300;
/// How far the factor of the level may be from a round one.
const ROUND_TOLERANCE_PER_MILLE: i128 = 10;
/// A decimal point is shifted by so many places at most: from joules to gigajoules.
const MOST_PLACES_SHIFTED: u32 = 9;

/// A later pace over an earlier one, if the register moves at both times.
pub fn pace_factor(later: Option<Pace>, earlier: Option<Pace>) -> Option<Ratio> {
    let later = later.filter(|pace| pace.is_moving())?;
    let earlier = earlier.filter(|pace| pace.is_moving())?;
    Some(Ratio::of(later.per_millisecond(), earlier.per_millisecond()))
}

pub fn is_other_scale(level_factor: Ratio, pace_factor: Option<Ratio>) -> bool {
    let Some(pace_factor) = pace_factor else { return is_round(level_factor) };
    if is_round(level_factor) {
        // The load may change at the same time, so a factor that tells so much needs little from the pace.
        return pace_factor.distance(level_factor) < pace_factor.distance(Ratio::ONE);
    }
    pace_factor.is_within(PACE_TOLERANCE_PER_MILLE, level_factor)
        && !pace_factor.is_within(PACE_TOLERANCE_PER_MILLE, Ratio::ONE)
}

/// A shifted decimal point, with or without a change between joules and watt-hours.
fn is_round(factor: Ratio) -> bool {
    let megajoules_per_kwh = Ratio::of(36, 10);
    let size = factor.distance(Ratio::ONE);
    (0..=MOST_PLACES_SHIFTED).any(|places| {
        let shift = Ratio::of(10i128.pow(places), 1);
        let round_factors = [shift, shift.times(megajoules_per_kwh), shift.times(megajoules_per_kwh.inverse())];
        round_factors.into_iter().any(|round| round > Ratio::ONE && size.is_within(ROUND_TOLERANCE_PER_MILLE, round))
    })
}
