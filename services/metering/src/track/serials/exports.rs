//! Decides which export counts at each time, where sums of per-interval values overlap.
//!
//! Each import is a meter of its own, but all tell of one real meter. January's export has a hole on the 10th, and
//! zeros from the 20th; another covers the 5th to the 31st. The first counts until the 5th, and the second from then on.
//!
//! Of the exports that have a value for a time, the highest revision counts. Among equals, one that moves counts before
//! one that has only zeros up to its start or its end, and then the one that starts later. Equals that both move must
//! agree, as two real meters must, or nobody knows what flowed.

use super::rota::AGREEMENT_PERCENT;
use super::turns::HeardValue;
use crate::input::Series;
use crate::math::{Millis, RawAmount, amounts_agree, pairs};
use crate::register::RegisterValue;
use crate::screen::marks_a_filled_hole;
use crate::usage::Cause;
use meterflow_model::reading::SummedMeter;
use meterflow_model::time::DAY;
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
    /// The exports of equal right that have a value for it too.
    rivals: Vec<u32>,
    is_disputed: bool,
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
    /// Of that, in the intervals in which the other has no zero.
    chosen_where_other_moves: RawAmount,
    other: RawAmount,
    intervals: usize,
    length: Millis,
}

impl ExportChoice {
    /// `None` if a real meter is among those heard.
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
            let mut rivals = Vec::new();
            for other in open.iter().filter(|other| other.rivals(chosen)) {
                comparisons.entry([chosen.rank.meter, other.rank.meter]).or_default().add(chosen, other, interval);
                rivals.push(other.rank.meter);
            }
            shifts.push(Shift { meter: chosen.rank.meter, interval, rivals, is_disputed: false });
        }
        for shift in &mut shifts {
            let disagrees = |rival: &u32| comparisons.get(&[shift.meter, *rival]).is_some_and(|both| !both.agrees());
            shift.is_disputed = shift.rivals.iter().any(disagrees);
        }
        Some(Self { shifts })
    }

    fn shift_just_before(&self, time: Time) -> Option<&Shift> {
        let shift = self.shifts.get(self.shifts.partition_point(|shift| shift.interval.to < time))?;
        (shift.interval.from < time).then_some(shift)
    }

    /// The meters whose values at a time end what is measured before it, and start what is measured after it.
    /// A dispute with nothing on its other side is bounded by the export that would have counted.
    fn ending_and_starting(&self, time: Time) -> [Option<u32>; 2] {
        let meter_on = |side: Option<&Shift>, other_side: Option<&Shift>| match side {
            Some(shift) => (!shift.is_disputed).then_some(shift.meter),
            None => other_side.filter(|shift| shift.is_disputed).map(|shift| shift.meter),
        };
        let before = self.shift_just_before(time);
        let after = self.shift_just_before(time + 1);
        [meter_on(before, after), meter_on(after, before)]
    }

    fn objection_to(&self, heard: &HeardValue) -> Option<Cause> {
        let time = heard.value.time;
        let around = [self.shift_just_before(time), self.shift_just_before(time + 1)];
        if self.ending_and_starting(time).contains(&Some(heard.meter)) {
            return None;
        }
        // Only a value that has no interval of its own can lie where no export counts.
        let is_disputed = around.into_iter().flatten().map(|shift| shift.is_disputed).max()?;
        Some(if is_disputed { Cause::MetersDisagree } else { Cause::SecondMeter })
    }

    /// Sets aside each value at whose time another export counts, or none can.
    pub fn apply(&self, heard: &mut [HeardValue]) {
        for one in heard.iter_mut() {
            one.set_aside = self.objection_to(one);
        }
        // Of the values at one time, the one that ends a span comes first, and the one that starts a span last.
        heard.sort_by_key(|one| {
            let [ending, starting] = self.ending_and_starting(one.value.time);
            (one.value.time, starting == Some(one.meter), ending != Some(one.meter))
        });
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
        let [of_chosen, of_other] = [chosen, other].map(|claim| claim.amount_in(interval));
        self.chosen = self.chosen.saturating_add(of_chosen);
        self.other = self.other.saturating_add(of_other);
        if of_other > 0 {
            self.chosen_where_other_moves = self.chosen_where_other_moves.saturating_add(of_chosen);
        }
        self.intervals += 1;
        self.length += interval.to - interval.from;
    }

    fn agrees(&self) -> bool {
        // The earlier export may have been made before its last interval was over, or have zeros for an outage.
        let was_unfinished = self.intervals == 1 && self.length <= DAY && self.other < self.chosen;
        let agrees_with_other = |chosen: RawAmount| amounts_agree(AGREEMENT_PERCENT, chosen, self.other);
        was_unfinished
            || self.other == 0
            || agrees_with_other(self.chosen)
            || agrees_with_other(self.chosen_where_other_moves)
    }
}
