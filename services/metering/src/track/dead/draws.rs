//! Finds the draws that a register missed while it stood still.
//!
//! `power_kw` says 300 for four hours, and the register stands: it has missed 1,200 kWh. But if it moves in steps of
//! 1,000 kWh, it may only be holding those back, and has missed nothing yet.

use crate::math::{Millis, RawAmount, unit_factor};
use crate::register::{Plausibility, Span, Testimony, Witnesses};
use crate::usage::Witness;
use meterflow_model::time::{DAY, HOUR};
use meterflow_model::{Calendar, Field, Fixed, Interval, Time};
use std::ops::{Range, RangeInclusive};

/// A witness must show a draw for so long in all, before the register is doubted.
pub const SHORTEST_DRAW: Millis = 3 * HOUR;
/// Water can flow without giving heat, so the volume alone must show a draw for longer, and in the heating season.
const SHORTEST_DRAW_BY_VOLUME: Millis = DAY;
/// Draws that are less than this apart belong together: the nights between them are dead too.
const LONGEST_PAUSE: Millis = DAY;

/// The volume alone is taken to have cooled by 20 K.
const HUNDRED_KJ_PER_CUBIC_METRE: i128 = 838;
/// May to September. Metering knows no weather, so that no weather can change a measurement.
const SUMMER_MONTHS: RangeInclusive<u32> = 5..=9;

/// A draw must be more than so many steps of the register, or a sound one could be holding it back.
const STEPS_HELD_BACK: i128 = 2;
/// The register's moves, which show its step, are sought among so many spans beside the standstill.
const SPANS_SEARCHED: usize = 100;

/// A part of a standstill, from the first span to the last in which a witness showed a draw.
pub struct MissedDraw {
    pub positions: Range<usize>,
    pub amount: RawAmount,
    /// Without the pauses.
    duration: Millis,
    shown_by: ShownBy,
}

#[derive(Clone, Copy, PartialEq)]
enum ShownBy {
    Witness,
    /// The volume, with no temperatures.
    VolumeAlone,
}

impl MissedDraw {
    fn extend_to(&mut self, later: &Self) {
        self.positions.end = later.positions.end;
        self.amount = self.amount.saturating_add(later.amount);
        self.duration += later.duration;
        if later.shown_by == ShownBy::Witness {
            self.shown_by = ShownBy::Witness;
        }
    }

    fn lasts_long_enough(&self) -> bool {
        match self.shown_by {
            ShownBy::Witness => self.duration >= SHORTEST_DRAW,
            ShownBy::VolumeAlone => self.duration >= SHORTEST_DRAW_BY_VOLUME,
        }
    }
}

pub struct DrawFinder<'a> {
    pub witnesses: &'a Witnesses<'a>,
    pub plausibility: &'a Plausibility,
    /// All the register's spans.
    pub spans: &'a [Span],
}

impl DrawFinder<'_> {
    /// Takes the positions of a standstill's spans.
    pub fn missed_during(&self, standstill: Range<usize>) -> Vec<MissedDraw> {
        let mut draws: Vec<MissedDraw> = Vec::new();
        for draw in standstill.clone().filter_map(|at| self.draw_in(at)) {
            match draws.last_mut() {
                Some(open) if self.pause_between(open, &draw) < LONGEST_PAUSE => open.extend_to(&draw),
                _ => draws.push(draw),
            }
        }
        let held_back = self.step_around(&standstill).saturating_mul(STEPS_HELD_BACK);
        draws.retain(|draw| draw.lasts_long_enough() && draw.amount > held_back);
        draws
    }

    fn pause_between(&self, earlier: &MissedDraw, later: &MissedDraw) -> Millis {
        self.spans[later.positions.start].interval.from - self.spans[earlier.positions.end - 1].interval.to
    }

    fn draw_in(&self, at: usize) -> Option<MissedDraw> {
        let span = &self.spans[at];
        let draw_of =
            |amount, shown_by| MissedDraw { positions: at..at + 1, amount, duration: span.length(), shown_by };
        if let Some(amount) = self.flow_in_other_pipe(span) {
            return Some(draw_of(amount, ShownBy::Witness));
        }
        let testimonies = Witness::ALL.iter().filter_map(|witness| self.witnesses.ask_about_span(*witness, span));
        let draw = match testimonies.map(|testimony| testimony.least).max() {
            Some(amount) => draw_of(amount, ShownBy::Witness),
            None => draw_of(self.heat_by_volume(span.interval)?, ShownBy::VolumeAlone),
        };
        self.plausibility.is_draw(draw.amount, span.interval).then_some(draw)
    }

    /// Water that goes out comes back, so each pipe is a witness of the other. Condensate may truly not, and a
    /// register that has never counted may be on a pipe that is not there.
    fn flow_in_other_pipe(&self, span: &Span) -> Option<RawAmount> {
        let Witnesses { channel, setup, field, .. } = *self.witnesses;
        let other_pipe = match field {
            Field::Volume => Field::ReturnVolume,
            Field::ReturnVolume => Field::Volume,
            _ => return None,
        };
        let opening = channel.row(span.opening_row);
        let closing = channel.row(span.closing_row);
        let flowed = closing.get(other_pipe)?.0 - opening.get(other_pipe)?.0;
        let has_counted = opening.get(field)? > Fixed::ZERO;
        let is_closed_circuit = has_counted && !setup.limits_at(opening.time).steam;
        let is_plausible = self.plausibility.limits_until(closing.time).allows(flowed, span.length());
        (is_closed_circuit && flowed > 0 && is_plausible).then_some(flowed)
    }

    fn heat_by_volume(&self, time: Interval) -> Option<RawAmount> {
        let volume = Testimony::counted_by(self.witnesses.volume?, time)?;
        if !is_heating_season(self.witnesses.setup.calendar, time.from) {
            return None;
        }
        Some(volume.least.saturating_mul(HUNDRED_KJ_PER_CUBIC_METRE))
    }

    /// The coarsest step that the register may have: the size of its last moves, or the last digit of its value. If it
    /// has not moved yet, its first moves tell.
    fn step_around(&self, standstill: &Range<usize>) -> RawAmount {
        let field = self.witnesses.field;
        let row = self.witnesses.channel.row(self.spans[standstill.start].opening_row);
        let stated = self.plausibility.limits_until(row.time).step;
        let in_readings_unit = stated.unwrap_or_else(|| last_digit_of(row.get(field)));
        let by_digits = in_readings_unit.0 * i128::from(unit_factor(row, field));

        let before = self.spans[..standstill.start].iter().rev();
        let after = self.spans[standstill.end..].iter();
        let by_moves = smaller_of_first_two_moves(before).or_else(|| smaller_of_first_two_moves(after));
        by_digits.max(by_moves.unwrap_or(0))
    }
}

pub fn is_heating_season(calendar: Calendar, time: Time) -> bool {
    !SUMMER_MONTHS.contains(&calendar.date(time).month().number())
}

/// 0.01 for 52.43, and 1 for any whole number.
fn last_digit_of(value: Option<Fixed>) -> Fixed {
    match value {
        None | Some(Fixed::ZERO) => Fixed::ONE,
        Some(value) => {
            let (_, zero_decimals) = value.significant();
            Fixed(10i128.pow(zero_decimals))
        }
    }
}

fn smaller_of_first_two_moves<'a>(spans: impl Iterator<Item = &'a Span>) -> Option<RawAmount> {
    spans.take(SPANS_SEARCHED).map(|span| span.amount).filter(|amount| *amount > 0).take(2).min()
}
