//! A dead register: it stands while a witness shows a draw, and does not catch up. That time is unmeasured, not idle.

use crate::amounts::{percent, unit_factor};
use crate::gauge::Gauge;
use crate::spans::{Span, Spans, Unmeasured};
use crate::witness::{Witnesses, counted};
use crate::{Cause, Witness};
use meterflow_model::reading::{HOT_WATER, MAIN};
use meterflow_model::time::{DAY, HOUR};
use meterflow_model::{Field, Fixed, Interval, Time};
use std::ops::Range;

pub const SHORTEST_DRAW: i64 = 3 * HOUR;
/// Water can flow without giving heat, so the volume alone must show a draw for longer, and in the heating season.
const SHORTEST_DRAW_BY_VOLUME: i64 = DAY;
/// The volume alone is taken to have cooled by 20 K: 1 m³ then gives 838 times 100 kJ.
const HEAT_OF_A_CUBIC_METRE: i128 = 838;
/// Draws that are less than this apart belong together: the nights between them are dead too.
const LONGEST_PAUSE: i64 = DAY;
/// With no draw to be seen, a standstill of this length in the heating season is signalled, and billed as it reads.
const SUSPECT_STANDSTILL: i64 = 3 * DAY;
/// A first rise of this share of what the witness showed has caught up.
const CATCH_UP_PERCENT: i128 = 50;

/// Spans of a standstill, from the first to the last in which a witness showed a draw.
struct Draw {
    spans: Range<usize>,
    amount: i128,
    millis: i64,
    by_volume_alone: bool,
}

struct Examiner<'a> {
    witnesses: &'a Witnesses<'a>,
    gauge: &'a Gauge,
    measured: &'a [Span],
}

pub fn leave_unmeasured(witnesses: &Witnesses<'_>, gauge: &Gauge, spans: &mut Spans) {
    let mut measured = std::mem::take(&mut spans.measured);
    let examiner = Examiner { witnesses, gauge, measured: &measured };
    let mut dead: Vec<Range<usize>> = Vec::new();
    for standstill in standstills(&measured) {
        let draws = examiner.draws(standstill.clone());
        if draws.is_empty() {
            examiner.flag_if_suspect(standstill, spans);
        } else if examiner.catches_up(&standstill, &draws) {
            measured[standstill].iter().for_each(|span| spans.suspect(span.closing_row, Cause::Stalled));
        } else {
            dead.extend(draws.into_iter().map(|draw| examiner.with_first_rise(draw.spans, &standstill)));
        }
    }
    if !dead.is_empty() {
        let mut is_measured = vec![true; measured.len()];
        for range in dead {
            let interval = time_of(&measured[range.clone()]);
            spans.broken.push(Unmeasured { interval, cause: Cause::Dead });
            measured[range.clone()].iter().for_each(|span| spans.suspect(span.closing_row, Cause::Dead));
            is_measured[range].fill(false);
        }
        spans.broken.sort_by_key(|broken| broken.interval);
        let mut is_measured = is_measured.into_iter();
        measured.retain(|_| is_measured.next() == Some(true));
    }
    spans.measured = measured;
}

fn time_of(spans: &[Span]) -> Interval {
    spans[0].interval.hull(spans[spans.len() - 1].interval)
}

fn smaller_of_two_moves<'a>(spans: impl Iterator<Item = &'a Span>) -> Option<i128> {
    spans.map(|span| span.amount).filter(|amount| *amount > 0).take(2).min()
}

/// Those that are long enough to be dead.
fn standstills(measured: &[Span]) -> Vec<Range<usize>> {
    let mut found = Vec::new();
    let mut first = 0;
    for alike in measured.chunk_by(|span, next| span.amount == 0 && next.amount == 0 && span.is_followed_by(next)) {
        if alike[0].amount == 0 && time_of(alike).length() >= SHORTEST_DRAW {
            found.push(first..first + alike.len());
        }
        first += alike.len();
    }
    found
}

impl Examiner<'_> {
    fn draws(&self, standstill: Range<usize>) -> Vec<Draw> {
        let mut draws: Vec<Draw> = Vec::new();
        for at in standstill.clone() {
            let Some(draw) = self.draw_in(at) else { continue };
            let pause_since =
                |open: &Draw| self.measured[at].interval.from - self.measured[open.spans.end - 1].interval.to;
            match draws.last_mut() {
                Some(open) if pause_since(open) < LONGEST_PAUSE => {
                    open.spans.end = draw.spans.end;
                    open.amount = open.amount.saturating_add(draw.amount);
                    open.millis += draw.millis;
                    open.by_volume_alone &= draw.by_volume_alone;
                }
                _ => draws.push(draw),
            }
        }
        let could_be_hidden = self.step_around(&standstill).saturating_mul(2);
        draws.retain(|draw| {
            let shortest = if draw.by_volume_alone { SHORTEST_DRAW_BY_VOLUME } else { SHORTEST_DRAW };
            draw.millis >= shortest && draw.amount > could_be_hidden
        });
        draws
    }

    fn draw_in(&self, at: usize) -> Option<Draw> {
        let span = &self.measured[at];
        if let Some(amount) = self.flow_in_other_pipe(span) {
            return Some(Draw { spans: at..at + 1, amount, millis: span.length(), by_volume_alone: false });
        }
        let shown = |witness: &Witness| self.witnesses.ask(*witness, std::slice::from_ref(span), span.interval);
        let witnessed = Witness::ALL.iter().filter_map(shown).map(|testimony| testimony.least).max();
        let amount = witnessed.or_else(|| self.heat_by_volume(span.interval))?;
        self.gauge.is_draw(amount, span.interval).then_some(Draw {
            spans: at..at + 1,
            amount,
            millis: span.length(),
            by_volume_alone: witnessed.is_none(),
        })
    }

    /// Water that goes out comes back, so each pipe is a witness of the other. Condensate may truly not, and a
    /// register that has never counted may be on a pipe that is not there.
    fn flow_in_other_pipe(&self, span: &Span) -> Option<i128> {
        let other = match self.gauge.field {
            Field::Volume => Field::ReturnVolume,
            Field::ReturnVolume => Field::Volume,
            _ => return None,
        };
        let [opening, closing] = [span.opening_row, span.closing_row].map(|row| self.witnesses.screened.row(row));
        let flowed = closing.get(other)?.0 - opening.get(other)?.0;
        let is_closed_circuit =
            !self.witnesses.setup.limits_at(opening.time).steam && opening.get(self.gauge.field)? > Fixed::ZERO;
        let is_plausible = self.gauge.until(closing.time).allows(flowed, span.length());
        (is_closed_circuit && flowed > 0 && is_plausible).then_some(flowed)
    }

    fn heat_by_volume(&self, time: Interval) -> Option<i128> {
        let volume = counted(self.witnesses.volume?, time).filter(|_| self.is_heating_season(time.from))?;
        Some(volume.least.saturating_mul(HEAT_OF_A_CUBIC_METRE))
    }

    /// October to April. Metering knows no weather, so that no weather can change a measurement.
    fn is_heating_season(&self, time: Time) -> bool {
        !(5..=9).contains(&self.witnesses.setup.calendar.date(time).month().number())
    }

    /// The most that a sound register could be holding back: its last moves, or the last digit of its value. If it has
    /// not moved yet, its first moves tell.
    fn step_around(&self, standstill: &Range<usize>) -> i128 {
        const SPANS_SEARCHED: usize = 100;
        let field = self.gauge.field;
        let row = self.witnesses.screened.row(self.measured[standstill.start].opening_row);
        let zeros =
            row.get(field).filter(|value| *value != Fixed::ZERO).map_or(Fixed::DECIMALS, |value| value.significant().1);
        let last_digit = 10i128.pow(zeros.min(Fixed::DECIMALS));
        let stated = self.gauge.until(row.time).step.map(|step| step.0);
        let before = self.measured[..standstill.start].iter().rev().take(SPANS_SEARCHED);
        let after = self.measured[standstill.end..].iter().take(SPANS_SEARCHED);
        let nearest_move = smaller_of_two_moves(before).or_else(|| smaller_of_two_moves(after)).unwrap_or(0);
        (stated.unwrap_or(last_digit) * i128::from(unit_factor(row, field))).max(nearest_move)
    }

    fn first_rise(&self, standstill: &Range<usize>) -> Option<&Span> {
        self.measured.get(standstill.end).filter(|rise| self.measured[standstill.end - 1].is_followed_by(rise))
    }

    fn catches_up(&self, standstill: &Range<usize>, draws: &[Draw]) -> bool {
        let owed = draws.iter().fold(0i128, |owed, draw| owed.saturating_add(draw.amount));
        self.first_rise(standstill).is_some_and(|rise| {
            // A sound register's rise is that span's own draw, however short the standstill was beside it.
            let usual = self.measured.get(standstill.end + 1).map_or(0, |next| next.pace().over(rise.length()));
            rise.amount - usual >= percent(CATCH_UP_PERCENT, owed)
        })
    }

    /// Nobody knows when in its span the register came back to life, or what part of the lost heat it kept.
    fn with_first_rise(&self, dead: Range<usize>, standstill: &Range<usize>) -> Range<usize> {
        let revives = dead.end == standstill.end && self.first_rise(standstill).is_some();
        dead.start..dead.end + usize::from(revives)
    }

    fn flag_if_suspect(&self, standstill: Range<usize>, spans: &mut Spans) {
        let Witnesses { screened, setup, field, .. } = *self.witnesses;
        let still = &self.measured[standstill];
        let since = still[0].interval.from;
        let is_billed = field == if setup.limits_at(since).bounds.gas { Field::Volume } else { Field::Energy };
        if ![MAIN, HOT_WATER].contains(&screened.channel) || !is_billed {
            return;
        }
        for span in still.iter().filter(|span| span.interval.to - since >= SUSPECT_STANDSTILL) {
            if self.is_heating_season(span.interval.from) {
                spans.suspect(span.closing_row, Cause::Standstill);
            }
        }
    }
}
