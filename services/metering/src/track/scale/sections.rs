//! Cuts a meter's values into sections, wherever the level jumps by half or more.
//!
//! 5,242, 5,243, 52,440, 52,450, 5,246 has three sections. The factor of the second is 10, and that of the third 0.1.

use crate::math::{Pace, Ratio, RawAmount, pairs};
use crate::register::{Plausibility, RegisterValue};
use crate::track::strays::MOST_STRAYS;

/// A plausible rise that changes the level by half is a jump only at this share of the pace that follows. A new meter's
/// first rises do it at its usual pace.
pub const JUMP_PERCENT_OF_PACE: i128 = 300;
/// The pace of a section is that of so many spans. Every month is metered with as many of its neighbours'.
pub const SPANS_OF_A_PACE: usize = 2 * MOST_STRAYS;
/// Within nonsense, any factor turns up by chance. So a section is steady only with so many values.
const FEWEST_STEADY_VALUES: usize = 3;

/// The values from one jump of the level to the next.
pub struct Section<'a> {
    /// The position of its first value among the meter's.
    pub start: usize,
    /// There is at least one.
    pub values: &'a [RegisterValue],
    /// The last value of the section before it.
    pub previous: Option<&'a RegisterValue>,
    /// The level that came, over the one that was due. A meter's first section has none.
    pub level_factor: Option<Ratio>,
    /// The pace at its start and at its end, if it has a span.
    pub opening_pace: Option<Pace>,
    pub closing_pace: Option<Pace>,
    /// Whether it has enough values to be a track, or is the last, and may yet get them.
    pub is_steady: bool,
}

impl<'a> Section<'a> {
    pub fn first(&self) -> &'a RegisterValue {
        &self.values[0]
    }

    /// The level at which the register would stand when a later value was read, had it gone on.
    fn level_due_at(&self, later: &RegisterValue) -> RawAmount {
        let last = &self.values[self.values.len() - 1];
        let pace = self.closing_pace.unwrap_or(Pace::ZERO);
        last.level.saturating_add(pace.over(last.time_to(later)))
    }
}

pub fn sections_of<'a>(plausibility: &Plausibility, values: &'a [RegisterValue]) -> Vec<Section<'a>> {
    let mut sections: Vec<Section<'a>> = Vec::new();
    let mut start = 0;
    while start < values.len() {
        let next_jump = (start + 1..values.len()).find(|at| level_jumps_at(plausibility, values, *at));
        let end = next_jump.unwrap_or(values.len());
        let own = &values[start..end];
        let level_factor = sections.last().map(|before| Ratio::of(own[0].level, before.level_due_at(&own[0])));
        sections.push(Section {
            start,
            values: own,
            previous: values[..start].last(),
            level_factor,
            opening_pace: typical_pace(pairs(own)),
            closing_pace: typical_pace(pairs(own).rev()),
            is_steady: own.len() >= FEWEST_STEADY_VALUES || next_jump.is_none(),
        });
        start = end;
    }
    sections
}

#[inline]
fn level_jumps_at(plausibility: &Plausibility, values: &[RegisterValue], at: usize) -> bool {
    let from = &values[at - 1];
    let to = &values[at];
    let lower = from.level.min(to.level);
    let changes_by_half = lower > 0 && from.change_to(to).abs() >= lower / 2;
    changes_by_half && (!plausibility.allows(from, to) || is_sudden(plausibility, from, &values[at..]))
}

/// Whether the plausible rise from a value to the first of `later` is a jump all the same.
fn is_sudden(plausibility: &Plausibility, from: &RegisterValue, later: &[RegisterValue]) -> bool {
    let to = &later[0];
    let is_within_capacity = plausibility.has_capacity_until(to.time) && !plausibility.exceeds_capacity(from, to);
    if is_within_capacity {
        return false;
    }
    typical_pace(pairs(later)).is_some_and(|following| from.pace_to(to).is_above(JUMP_PERCENT_OF_PACE, following))
}

/// The median pace of the rises among the first spans. Nights, and another fault beside the jump, do not move it.
fn typical_pace<'a>(spans: impl ExactSizeIterator<Item = (&'a RegisterValue, &'a RegisterValue)>) -> Option<Pace> {
    if spans.len() == 0 {
        return None;
    }
    let paces = spans.take(SPANS_OF_A_PACE).map(|(from, to)| from.pace_to(to));
    Some(Pace::median(paces.filter(|pace| pace.is_moving())))
}
