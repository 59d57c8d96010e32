//! Zeros that are no value: those of a dead link, and the placeholder that a gateway sends when it first connects.
//!
//! In 5,000, 0, 0, 5,003 GJ the zeros are ignored, and 3 GJ are measured across them.
//! In 0, 5,000, 5,001, 5,002 GJ the zero is a placeholder. If it counted, the meter's whole past would be billed.

use super::leg::opening_pace;
use crate::register::{Plausibility, RegisterValue, Track};
use crate::usage::Cause;

/// A rise from a first zero at over this share of the pace that follows is the register's whole past, and no draw.
const PLACEHOLDER_PERCENT: i128 = 1500;
/// Several first zeros may be a stall. The rise is a catch-up if, spread since the first of them, it is within this
/// share of the pace that follows.
const CATCH_UP_PERCENT: i128 = 200;

/// Removes zeros after a higher value, negative values and a placeholder. Returns the first kind: the register may
/// have been reset at one of those.
pub fn remove(plausibility: &Plausibility, values: &mut Vec<RegisterValue>, track: &mut Track) -> Vec<RegisterValue> {
    if values.iter().all(|value| value.level > 0) {
        return Vec::new();
    }
    let late_zeros = remove_negatives_and_late_zeros(values, track);
    let first_zeros = values.iter().take_while(|value| value.level == 0).count();
    let (zeros, counting) = values.split_at(first_zeros);
    if is_placeholder(plausibility, zeros, counting) {
        track.flag_values(zeros, Cause::Placeholder);
        values.drain(..first_zeros);
    }
    late_zeros
}

fn remove_negatives_and_late_zeros(values: &mut Vec<RegisterValue>, track: &mut Track) -> Vec<RegisterValue> {
    let mut late_zeros = Vec::new();
    let mut has_counted = false;
    values.retain(|value| {
        if value.level < 0 {
            track.flag(value.row, Cause::Sentinel);
            return false;
        }
        if value.level == 0 && has_counted {
            track.flag(value.row, Cause::Zero);
            late_zeros.push(*value);
            return false;
        }
        has_counted |= value.level > 0;
        true
    });
    late_zeros
}

fn is_placeholder(plausibility: &Plausibility, zeros: &[RegisterValue], counting: &[RegisterValue]) -> bool {
    let (Some(first_zero), Some(last_zero), Some(first)) = (zeros.first(), zeros.last(), counting.first()) else {
        return false;
    };
    let is_lone_zero = zeros.len() == 1;
    let is_too_fast = !plausibility.allows(last_zero, first) || plausibility.exceeds_capacity(last_zero, first);
    let Some(following) = opening_pace(counting).filter(|pace| pace.is_moving()) else {
        // A new meter may take one draw and then stand, so only a rise that cannot be one tells anything.
        return !plausibility.allows(first_zero, first) || (is_lone_zero && is_too_fast);
    };
    if !last_zero.pace_to(first).is_above(PLACEHOLDER_PERCENT, following) {
        return false;
    }
    if is_lone_zero {
        return true;
    }
    let is_catch_up = !first_zero.pace_to(first).is_above(CATCH_UP_PERCENT, following);
    let has_no_limit = plausibility.limits_until(first.time).highest.is_none();
    !is_catch_up && (is_too_fast || has_no_limit)
}
