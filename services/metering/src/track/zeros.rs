//! Zeros that are no value: those of a dead link, and the placeholder that a gateway sends when it first connects.

use super::leg::opening_pace;
use crate::Cause;
use crate::amounts::Pace;
use crate::gauge::{Gauge, RegisterValue};
use crate::spans::Spans;

/// A rise from a first zero at over 15 times the pace that follows is the register's whole past, and no draw.
const PLACEHOLDER_PERCENT: i128 = 1500;
/// After several zeros, a rise within this share of the following pace since the first of them is a catch-up.
const CATCH_UP_PERCENT: i128 = 200;

/// Removes zeros after a higher value, negative values and a placeholder. Returns the first kind: the register may
/// have been reset at one of those.
pub fn remove(gauge: &Gauge, values: &mut Vec<RegisterValue>, spans: &mut Spans) -> Vec<RegisterValue> {
    let mut zeros = Vec::new();
    if values.iter().all(|value| value.units > 0) {
        return zeros;
    }
    let mut has_counted = false;
    values.retain(|value| {
        has_counted |= value.units > 0;
        if value.units < 0 {
            spans.suspect(value.row, Cause::Sentinel);
        } else if value.units == 0 && has_counted {
            spans.suspect(value.row, Cause::Zero);
            zeros.push(*value);
        }
        value.units > 0 || (value.units == 0 && !has_counted)
    });
    let leading = values.iter().take_while(|value| value.units == 0).count();
    if is_placeholder(gauge, &values[..leading], &values[leading..]) {
        for value in values.drain(..leading) {
            spans.suspect(value.row, Cause::Placeholder);
        }
    }
    zeros
}

fn is_placeholder(gauge: &Gauge, zeros: &[RegisterValue], counting: &[RegisterValue]) -> bool {
    let (Some(first_zero), Some(last_zero), Some(first)) = (zeros.first(), zeros.last(), counting.first()) else {
        return false;
    };
    let is_implausible = gauge.rise(last_zero, first).is_none();
    let is_too_fast = is_implausible || gauge.exceeds_capacity(last_zero, first) == Some(true);
    let Some(following) = opening_pace(counting).filter(|pace| *pace > Pace::ZERO) else {
        // A new meter may take one draw and then stand, so only a rise that cannot be one tells anything.
        return gauge.rise(first_zero, first).is_none() || (zeros.len() == 1 && is_too_fast);
    };
    if !last_zero.pace_to(first).is_above(PLACEHOLDER_PERCENT, following) {
        return false;
    }
    let has_no_limit = gauge.until(first.time).highest.is_none();
    let is_catch_up = !first_zero.pace_to(first).is_above(CATCH_UP_PERCENT, following);
    zeros.len() == 1 || (!is_catch_up && (is_too_fast || has_no_limit))
}
