//! Finds where something other than the draw may have moved a register, and by how much.
//!
//! The spans nearby hold between 1 and 2 GJ, and one holds 602. With a margin of 0.5 GJ, the draw was between 0.5 and
//! 2.5, so the jump is between 599.5 and 601.5.

use crate::math::{Pace, RawAmount, pairs};
use crate::register::{Plausibility, RegisterValue};

/// The spans on each side of a jump that show what truly flowed during it.
pub const NEIGHBOURS: usize = 12;
/// What truly flowed may lie this far outside what the neighbours show, as a share of their highest pace.
const MARGIN_PERCENT: i128 = 25;
/// A rise may be a jump at this share of the pace on both sides.
const SURGE_PERCENT: i128 = 125;
/// A rise is a jump beyond doubt at this share of the highest pace nearby.
const LEAP_PERCENT: i128 = 1000;

pub struct Jump {
    /// The position of the value that it lands on.
    pub at: usize,
    pub kind: JumpKind,
    /// The least and the most that it moved the register by, up or down. For a surge, they may be below zero.
    pub least: RawAmount,
    pub most: RawAmount,
}

#[derive(Clone, Copy, PartialEq)]
pub enum JumpKind {
    Fall,
    /// A rise far beyond any draw nearby.
    Leap,
    /// A rise that is above its neighbours or the plausible limit, but near enough to the draw to be a true peak.
    Surge,
}

impl Jump {
    pub fn is_fall(&self) -> bool {
        self.kind == JumpKind::Fall
    }

    /// Each class is twice as large as the one before it.
    pub fn size_class(&self) -> u32 {
        self.most.max(1).ilog2()
    }
}

/// The slowest and the fastest draw around a span.
struct UsualPaces {
    lowest: Pace,
    highest: Pace,
}

/// In order of time.
pub fn jumps_of(plausibility: &Plausibility, values: &[RegisterValue]) -> Vec<Jump> {
    let paces = paces_into(values);
    let mut jumps = Vec::new();
    for at in 1..values.len() {
        let from = &values[at - 1];
        let to = &values[at];
        if plausibility.allows(from, to) && !outruns_both_sides(&paces, at) {
            continue;
        }
        let usual = usual_paces(&paces, at);
        let time = from.time_to(to);
        let margin = usual.highest.percent(MARGIN_PERCENT).over(time);
        let least_draw = (usual.lowest.over(time) - margin).max(0);
        let most_draw = usual.highest.over(time) + margin;
        let change = from.change_to(to).abs();
        // The draw hides a part of a fall, and adds to a rise.
        jumps.push(match paces[at] {
            None => Jump { at, kind: JumpKind::Fall, least: change + least_draw, most: change + most_draw },
            Some(pace) => {
                let kind = if pace.is_above(LEAP_PERCENT, usual.highest) { JumpKind::Leap } else { JumpKind::Surge };
                Jump { at, kind, least: change - most_draw, most: change - least_draw }
            }
        });
    }
    jumps
}

/// The pace of the span that ends at each value. The first value has none, nor has one that is below the one before.
fn paces_into(values: &[RegisterValue]) -> Vec<Option<Pace>> {
    let mut paces = Vec::with_capacity(values.len());
    paces.push(None);
    for (from, to) in pairs(values) {
        paces.push(if to.level < from.level { None } else { Some(from.pace_to(to)) });
    }
    paces
}

fn outruns_both_sides(paces: &[Option<Pace>], at: usize) -> bool {
    let before = paces[at - 1].unwrap_or(Pace::ZERO);
    let after = paces.get(at + 1).copied().flatten().unwrap_or(Pace::ZERO);
    paces[at].is_some_and(|pace| pace.is_above(SURGE_PERCENT, before.max(after)))
}

fn usual_paces(paces: &[Option<Pace>], at: usize) -> UsualPaces {
    let before = paces[..at].iter().rev().take(NEIGHBOURS);
    let after = paces[at + 1..].iter().take(NEIGHBOURS);
    let mut nearby: Vec<Pace> = before.chain(after).flatten().copied().collect();
    nearby.sort_unstable();
    match nearby[..] {
        [] => UsualPaces { lowest: Pace::ZERO, highest: Pace::ZERO },
        // The very highest is left out, as it may be the other jump.
        [only] | [only, _] => UsualPaces { lowest: only, highest: only },
        [lowest, .., highest, _] => UsualPaces { lowest, highest },
    }
}
