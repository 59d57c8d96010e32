//! Finds which values of a register to believe, and joins them into spans.
//!
//! Each stage removes the values that one kind of fault explains, or cuts the track where it is broken for good.

mod dead;
mod detours;
mod join;
mod landmarks;
mod leg;
mod magnitude;
mod scale;
mod serials;
mod stalls;
mod stated;
mod strays;
mod undercount;
mod zeros;

pub use strays::LONGEST_RUN;

use crate::amounts::{unit_factor, units};
use crate::gauge::{Gauge, RegisterValue};
use crate::screen::Screened;
use crate::spans::Spans;
use crate::witness::Witnesses;
use join::Joiner;
use landmarks::Landmarks;
use meterflow_model::{Field, Interval};

/// Tracks the register that the witnesses speak of. Landmarks are noted within `month`.
pub fn track(witnesses: &Witnesses<'_>, month: Interval) -> Spans {
    let Witnesses { screened, setup, field, .. } = *witnesses;
    let gauge = Gauge::new(setup, field);
    let stated = stated::Stated::new(setup, screened.channel, field);
    let mut scales = scale::Scales::new(&gauge, &stated);
    let mut spans = Spans { measured: Vec::with_capacity(screened.series.rows.len()), ..Spans::default() };
    let mut landmarks = Landmarks::new(month);
    let mut joiner = Joiner::new(screened, &gauge, setup.faults_of(screened.channel));

    let mut values = values_of(screened, field);
    stated.multiply(&mut values);
    let mut meters = serials::by_meter(screened.series, values, &mut spans).into_iter().peekable();
    while let Some(mut meter) = meters.next() {
        let zeros = zeros::remove(&gauge, &mut meter.values, &mut spans);
        landmarks.note(&gauge, &meter);
        let next_meter_at = meters.peek().and_then(|next| next.values.first()).map(|first| first.time);
        for mut leg in scales.cut(meter, next_meter_at, &mut spans) {
            // A run that comes back has a fall at its start or its end.
            if !leg.values.is_sorted_by_key(|value| value.units) {
                detours::remove(&gauge, &mut leg.values, &mut spans);
                strays::remove(&gauge, &mut leg.values, &mut spans);
            }
            let single_steps = stalls::remove(&gauge, setup.calendar, &mut leg.values, &mut spans);
            joiner.join(&leg, &zeros, &single_steps, &mut spans);
        }
    }
    dead::leave_unmeasured(witnesses, &gauge, &mut spans);
    undercount::flag(witnesses, &gauge, &mut spans);
    spans.suspects.sort_unstable();
    spans.landmarks = landmarks.chosen();
    spans
}

fn values_of(screened: &Screened<'_>, field: Field) -> Vec<RegisterValue> {
    let rows = &screened.series.rows;
    let mut values = Vec::with_capacity(rows.len());
    for ((row, ignored), index) in rows.iter().zip(&screened.ignored).zip(0..) {
        if let (Some(units), None) = (units(row, field), ignored) {
            values.push(RegisterValue { units, time: row.time, row: index, unit_factor: unit_factor(row, field) });
        }
    }
    values
}
