//! A register that moves, but for a whole day by far less than a witness shows.
//!
//! A new meter whose MWh are taken for kWh leaves no change of scale to see. Either the register or the witness is
//! wrong, and nothing says which, so the register is billed and someone is told.

use super::dead::SHORTEST_DRAW;
use crate::amounts::percent;
use crate::gauge::Gauge;
use crate::proof::longest_evidence;
use crate::spans::{Span, Spans};
use crate::witness::Witnesses;
use crate::{Cause, Witness};
use meterflow_model::time::{DAY, HOUR};

/// Far less is under this share of the least that a witness allows.
const FAR_LESS_PERCENT: i128 = 33;
/// A power that is read less than hourly may have been drawn for only this share of the time.
const SELDOM_SAMPLED_PERCENT: i128 = 10;

pub fn flag(witnesses: &Witnesses<'_>, gauge: &Gauge, spans: &mut Spans) {
    let measured = std::mem::take(&mut spans.measured);
    let mut rest = &measured[..];
    while let Some(first) = rest.first() {
        let day_ends = first.interval.from.floor(DAY) + DAY;
        let (day, later) = rest.split_at(rest.partition_point(|span| span.interval.from < day_ends));
        if is_far_below(witnesses, gauge, day) {
            for span in day {
                spans.suspect(span.closing_row, Cause::BelowWitness);
            }
        }
        rest = later;
    }
    spans.measured = measured;
}

/// One span that keeps up with the witness clears its day.
fn is_far_below(witnesses: &Witnesses<'_>, gauge: &Gauge, day: &[Span]) -> bool {
    let mut drawn_millis = 0;
    let mut drawn: i128 = 0;
    for span in day {
        let Some(least) = least_shown(witnesses, span) else { return false };
        if gauge.is_draw(least, span.interval) {
            if span.amount >= percent(FAR_LESS_PERCENT, least) {
                return false;
            }
            drawn_millis += span.length();
            drawn = drawn.saturating_add(least);
        }
    }
    // A coarse register may make its moves just when no draw is seen.
    let counted = day.iter().map(|span| span.amount).fold(0, i128::saturating_add);
    drawn_millis >= SHORTEST_DRAW && counted > 0 && counted < percent(FAR_LESS_PERCENT, drawn)
}

/// Of witnesses that disagree, the one that is nearest to the register is believed.
fn least_shown(witnesses: &Witnesses<'_>, span: &Span) -> Option<i128> {
    let shown = |witness: &Witness| {
        let said = witnesses.ask(*witness, std::slice::from_ref(span), span.interval)?;
        let is_seldom_sampled = *witness == Witness::Power && said.longest_span > longest_evidence(HOUR);
        Some(if is_seldom_sampled { percent(SELDOM_SAMPLED_PERCENT, said.least) } else { said.least })
    };
    Witness::ALL.iter().filter_map(shown).min()
}
