//! Decides what each standstill of a register was.
//!
//! The register stands for five hours. If `power_kw` says 300 all that time, it has missed 1,500 kWh:
//!
//! | What the witnesses show | The next rise | The register is | Its time is |
//! |---|---|---|---|
//! | No draw | | Idle | Measured, and flagged after three days of the heating season |
//! | 1,500 kWh | 750 kWh above the usual, or more | Stalled | Measured as it reads, and flagged |
//! | 1,500 kWh | Less | Dead | Unmeasured |

use super::draws::{DrawFinder, MissedDraw, SHORTEST_DRAW, is_heating_season};
use crate::math::{Millis, percent_of, remove_marked, total};
use crate::register::{Plausibility, Span, Track, Witnesses, interval_of};
use crate::usage::{Cause, Unmeasured};
use meterflow_model::Field;
use meterflow_model::reading::{HOT_WATER, MAIN};
use meterflow_model::time::DAY;
use std::ops::Range;

/// A building may be idle for a weekend. In the heating season, a standstill of this length is worth a look.
const SUSPECT_STANDSTILL: Millis = 3 * DAY;
/// A first rise has caught up if it holds this share of what the witnesses showed.
const CATCH_UP_PERCENT: i128 = 50;

pub fn examine_standstills(witnesses: &Witnesses<'_>, plausibility: &Plausibility, track: &mut Track) {
    let mut spans = std::mem::take(&mut track.spans);
    let finder = DrawFinder { witnesses, plausibility, spans: &spans };
    let mut dead: Vec<Range<usize>> = Vec::new();
    for standstill in standstills(&spans) {
        let draws = finder.missed_during(standstill.clone());
        if draws.is_empty() {
            flag_if_idle_for_days(witnesses, &spans[standstill], track);
        } else if catches_up(&spans, &standstill, &draws) {
            track.flag_spans(&spans[standstill], Cause::Stalled);
        } else {
            for draw in draws {
                dead.push(with_first_rise(&spans, &standstill, draw.positions));
            }
        }
    }
    if !dead.is_empty() {
        turn_into_breaks(&mut spans, dead, track);
    }
    track.spans = spans;
}

/// The positions of the spans of each standstill that is long enough to miss a draw.
fn standstills(spans: &[Span]) -> Vec<Range<usize>> {
    let mut found = Vec::new();
    let mut first = 0;
    for alike in spans.chunk_by(|span, next| span.amount == 0 && next.amount == 0 && span.is_followed_by(next)) {
        if alike[0].amount == 0 && interval_of(alike).length() >= SHORTEST_DRAW {
            found.push(first..first + alike.len());
        }
        first += alike.len();
    }
    found
}

/// The span that ends a standstill, unless a break does.
fn first_rise<'a>(spans: &'a [Span], standstill: &Range<usize>) -> Option<&'a Span> {
    let last_still = &spans[standstill.end - 1];
    spans.get(standstill.end).filter(|rise| last_still.is_followed_by(rise))
}

fn catches_up(spans: &[Span], standstill: &Range<usize>, draws: &[MissedDraw]) -> bool {
    let Some(rise) = first_rise(spans, standstill) else { return false };
    let missed = total(draws.iter().map(|draw| draw.amount));
    // A sound register's rise is that span's own draw, however short the standstill was beside it.
    let own_draw = spans.get(standstill.end + 1).map_or(0, |next| next.pace().over(rise.length()));
    rise.amount - own_draw >= percent_of(CATCH_UP_PERCENT, missed)
}

/// Nobody knows when in its span the register came back to life, or what part of the lost heat it kept. So if it was
/// dead up to its first rise, that span is unmeasured too.
fn with_first_rise(spans: &[Span], standstill: &Range<usize>, dead: Range<usize>) -> Range<usize> {
    let revives = dead.end == standstill.end && first_rise(spans, standstill).is_some();
    if revives { dead.start..dead.end + 1 } else { dead }
}

fn turn_into_breaks(spans: &mut Vec<Span>, dead: Vec<Range<usize>>, track: &mut Track) {
    let mut is_dead = vec![false; spans.len()];
    for positions in dead {
        let dead_spans = &spans[positions.clone()];
        track.breaks.push(Unmeasured { interval: interval_of(dead_spans), cause: Cause::Dead });
        track.flag_spans(dead_spans, Cause::Dead);
        is_dead[positions].fill(true);
    }
    track.breaks.sort_by_key(|unmeasured| unmeasured.interval);
    remove_marked(spans, &is_dead);
}

/// Only a register that is billed is worth the signal.
fn flag_if_idle_for_days(witnesses: &Witnesses<'_>, standstill: &[Span], track: &mut Track) {
    let Witnesses { channel, setup, field, .. } = *witnesses;
    let since = standstill[0].interval.from;
    let billed_field = if setup.limits_at(since).bounds.gas { Field::Volume } else { Field::Energy };
    if field != billed_field || ![MAIN, HOT_WATER].contains(&channel.name) {
        return;
    }
    for span in standstill {
        if span.interval.to - since >= SUSPECT_STANDSTILL && is_heating_season(setup.calendar, span.interval.from) {
            track.flag(span.closing_row, Cause::Standstill);
        }
    }
}
