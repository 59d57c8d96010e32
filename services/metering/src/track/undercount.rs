//! A register that moves, but for a whole day by far less than a witness shows.
//!
//! The register counts 90 kW all day, and `power_kw` says 300. A new meter whose MWh are taken for kWh does such
//! things, and leaves no change of scale to see. Either the register or the witness is wrong, and nothing says which.
//! So the register is billed, and the day's readings are flagged.

use super::dead::SHORTEST_DRAW;
use crate::math::{RawAmount, percent_of};
use crate::register::{Plausibility, Span, Track, Witnesses, amount_of, longest_evidence};
use crate::usage::{Cause, Witness};
use meterflow_model::time::{DAY, HOUR};

/// Far less is under this share of the least that a witness allows.
const FAR_LESS_PERCENT: i128 = 33;
/// A power that is read less than hourly may have been drawn for only this share of the time.
const SELDOM_SAMPLED_PERCENT: i128 = 10;

/// Its days are those of UTC, and a span belongs to the day on which it starts.
pub fn flag(witnesses: &Witnesses<'_>, plausibility: &Plausibility, track: &mut Track) {
    let spans = std::mem::take(&mut track.spans);
    let mut rest = &spans[..];
    while let Some(first) = rest.first() {
        let day_ends = first.interval.from.floor(DAY) + DAY;
        let (day, later) = rest.split_at(rest.partition_point(|span| span.interval.from < day_ends));
        if is_far_below(witnesses, plausibility, day) {
            track.flag_spans(day, Cause::BelowWitness);
        }
        rest = later;
    }
    track.spans = spans;
}

/// One span that keeps up with the witness, or that has none, clears its day.
fn is_far_below(witnesses: &Witnesses<'_>, plausibility: &Plausibility, day: &[Span]) -> bool {
    let mut time_of_draw = 0;
    let mut drawn: RawAmount = 0;
    for span in day {
        let Some(least) = least_shown(witnesses, span) else { return false };
        if !plausibility.is_draw(least, span.interval) {
            continue;
        }
        if span.amount >= percent_of(FAR_LESS_PERCENT, least) {
            return false;
        }
        time_of_draw += span.length();
        drawn = drawn.saturating_add(least);
    }
    // A coarse register may make its moves just when no draw is seen, so the whole day's count is compared too.
    let counted = amount_of(day);
    time_of_draw >= SHORTEST_DRAW && counted > 0 && counted < percent_of(FAR_LESS_PERCENT, drawn)
}

/// Of witnesses that disagree, the one that is nearest to the register is believed.
fn least_shown(witnesses: &Witnesses<'_>, span: &Span) -> Option<RawAmount> {
    let shown_by = |witness: Witness| {
        let testimony = witnesses.ask_about_span(witness, span)?;
        let is_seldom_sampled = witness == Witness::Power && testimony.longest_span > longest_evidence(HOUR);
        Some(if is_seldom_sampled { percent_of(SELDOM_SAMPLED_PERCENT, testimony.least) } else { testimony.least })
    };
    Witness::ALL.iter().copied().filter_map(shown_by).min()
}
