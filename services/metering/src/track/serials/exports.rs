//! Decides which export counts at each time, where sums of per-interval values overlap.
//!
//! Each import is a meter of its own, but all tell of one real meter. January's export has a hole on the 10th, and
//! zeros from the 20th; another covers the 5th to the 31st. The first counts until the 5th, and the second from then on.
//!
//! Of the exports that have a value for a time, the highest revision counts. Among equals, one that moves counts before
//! one that has only zeros up to its start or its end, and then the one that starts later. Equals that both move must
//! agree, as two real meters must.

use super::rota::{AGREEMENT_PERCENT, FEWEST_MOVES};
use super::turns::HeardValue;
use crate::input::Series;
use crate::math::{RawAmount, amounts_agree, pairs};
use crate::register::RegisterValue;
use crate::screen::marks_a_filled_hole;
use crate::usage::Cause;
use meterflow_model::reading::SummedMeter;
use meterflow_model::{Interval, Time};
use std::collections::BTreeMap;

/// Which export counts when.
pub struct ExportChoice {
    /// In order of time. They do not overlap, and a time that no export covers has none.
    shifts: Vec<Shift>,
}

struct Shift {
    meter: u32,
    interval: Interval,
}

/// What one export says of one of its intervals.
#[derive(Clone, Copy)]
struct Claim {
    rank: Rank,
    from: RegisterValue,
    to: RegisterValue,
}

/// The highest counts. Each field matters only where those above it are equal.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Rank {
    revision: i32,
    /// Whether the interval lies between the export's first rise and its last.
    is_live: bool,
    since: Time,
    meter: u32,
}

/// What two exports of equal right have counted, over the time that both cover.
#[derive(Default)]
struct Comparison {
    chosen: RawAmount,
    other: RawAmount,
    intervals: usize,
}

impl ExportChoice {
    /// `None` if a real meter is among those heard, or if two exports disagree.
    pub fn new(series: &Series, heard: &[HeardValue]) -> Option<Self> {
        let mut claims = claims_of(series, heard)?;
        claims.sort_by_key(|claim| claim.from.time);
        let mut times: Vec<Time> = heard.iter().map(|one| one.value.time).collect();
        times.dedup();

        let mut shifts = Vec::new();
        let mut comparisons: BTreeMap<[u32; 2], Comparison> = BTreeMap::new();
        let mut coming = claims.into_iter().peekable();
        let mut open: Vec<Claim> = Vec::new();
        for (from, to) in pairs(&times) {
            let interval = Interval::new(*from, *to);
            open.retain(|claim| claim.to.time > interval.from);
            open.extend(std::iter::from_fn(|| coming.next_if(|claim| claim.from.time <= interval.from)));
            let Some(chosen) = open.iter().max_by_key(|claim| claim.rank) else { continue };
            shifts.push(Shift { meter: chosen.rank.meter, interval });
            for other in open.iter().filter(|other| other.rivals(chosen)) {
                comparisons.entry([chosen.rank.meter, other.rank.meter]).or_default().add(chosen, other, interval);
            }
        }
        comparisons.values().all(Comparison::agrees).then_some(Self { shifts })
    }

    fn meter_just_before(&self, time: Time) -> Option<u32> {
        let shift = self.shifts.get(self.shifts.partition_point(|shift| shift.interval.to < time))?;
        (shift.interval.from < time).then_some(shift.meter)
    }

    fn meter_just_after(&self, time: Time) -> Option<u32> {
        self.meter_just_before(time + 1)
    }

    /// Sets aside each value at whose time another export counts.
    pub fn apply(&self, heard: &mut [HeardValue]) {
        for one in heard.iter_mut() {
            let counting = [self.meter_just_before(one.value.time), self.meter_just_after(one.value.time)];
            if counting != [None, None] && !counting.contains(&Some(one.meter)) {
                one.set_aside = Some(Cause::SecondMeter);
            }
        }
        // Of two values at one time, that of the export which goes on counting must come last.
        heard.sort_by_key(|one| (one.value.time, self.meter_just_after(one.value.time) == Some(one.meter)));
    }
}

/// `None` if a real meter is among those heard.
fn claims_of(series: &Series, heard: &[HeardValue]) -> Option<Vec<Claim>> {
    let mut by_meter: BTreeMap<u32, Vec<RegisterValue>> = BTreeMap::new();
    for one in heard {
        by_meter.entry(one.meter).or_default().push(one.value);
    }
    let mut claims = Vec::new();
    for (meter, values) in by_meter {
        let SummedMeter { since, revision } = SummedMeter::named(series.meters.get(meter as usize)?)?;
        let rises = || pairs(&values).filter(|(from, to)| from.level != to.level);
        let live =
            rises().next().zip(rises().next_back()).map(|((first, _), (_, last))| Interval::new(first.time, last.time));
        for (from, to) in pairs(&values).filter(|(from, to)| !has_hole_between(series, meter, from, to)) {
            let is_live = live.is_some_and(|live| live.contains(from.time));
            claims.push(Claim { rank: Rank { revision, is_live, since, meter }, from: *from, to: *to });
        }
    }
    Some(claims)
}

fn has_hole_between(series: &Series, meter: u32, from: &RegisterValue, to: &RegisterValue) -> bool {
    (from.row as usize + 1..to.row as usize).any(|position| {
        let row = &series.rows[position];
        row.error && row.meter == meter && !marks_a_filled_hole(series, position)
    })
}

impl Claim {
    /// Whether nothing but its start puts it behind the chosen one.
    fn rivals(&self, chosen: &Self) -> bool {
        self.rank.meter != chosen.rank.meter && self.rank.revision == chosen.rank.revision && self.rank.is_live
    }

    fn amount_in(&self, interval: Interval) -> RawAmount {
        self.from.pace_to(&self.to).over(interval.to - interval.from)
    }
}

impl Comparison {
    fn add(&mut self, chosen: &Claim, other: &Claim, interval: Interval) {
        self.chosen = self.chosen.saturating_add(chosen.amount_in(interval));
        self.other = self.other.saturating_add(other.amount_in(interval));
        self.intervals += 1;
    }

    /// An export's last interval may not have been over yet, so a single one proves nothing.
    fn agrees(&self) -> bool {
        self.intervals < FEWEST_MOVES || amounts_agree(AGREEMENT_PERCENT, self.chosen, self.other)
    }
}
