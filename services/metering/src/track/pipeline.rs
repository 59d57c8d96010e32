//! Takes one register's values through the steps of tracking.

use super::join::Joiner;
use super::landmarks::Landmarks;
use super::scale::{ScaleSearch, StatedScales};
use super::{dead, detours, serials, stalls, strays, undercount, zeros};
use crate::math::{raw_value, unit_factor};
use crate::register::{Plausibility, RegisterValue, Track, Witnesses};
use crate::screen::ScreenedChannel;
use meterflow_model::{Field, Interval};

/// Tracks the register that the witnesses speak of. Landmarks are noted within `month`.
pub fn track_register(witnesses: &Witnesses<'_>, month: Interval) -> Track {
    let Witnesses { channel, setup, field, .. } = *witnesses;
    let plausibility = Plausibility::new(setup, field);
    let stated_scales = StatedScales::new(setup, channel.name, field);
    let mut scales = ScaleSearch::new(&plausibility, &stated_scales);
    let mut joiner = Joiner::new(channel, &plausibility, setup.faults_of(channel.name));
    let mut landmarks = Landmarks::new(month);
    let mut track = Track { spans: Vec::with_capacity(channel.rows().len()), ..Track::default() };

    let mut values = values_of(channel, field);
    stated_scales.multiply(&mut values);
    let mut meters = serials::split_by_meter(channel.series, values, &mut track).into_iter().peekable();
    while let Some(mut meter) = meters.next() {
        let zeros = zeros::remove(&plausibility, &mut meter.values, &mut track);
        landmarks.note(&plausibility, &meter);
        let next_meter_starts = meters.peek().and_then(|next| next.values.first()).map(|first| first.time);
        for mut leg in scales.remove_other_scales(meter, next_meter_starts, &mut track) {
            // A run that comes back has a fall at its start or its end.
            let has_fall = !leg.values.is_sorted_by_key(|value| value.level);
            if has_fall {
                detours::remove(&plausibility, &mut leg.values, &mut track);
                strays::remove(&plausibility, &mut leg.values, &mut track);
            }
            let single_steps = stalls::remove(&plausibility, setup.calendar, &mut leg.values, &mut track);
            joiner.join(&leg, &zeros, &single_steps, &mut track);
        }
    }
    dead::examine_standstills(witnesses, &plausibility, &mut track);
    undercount::flag(witnesses, &plausibility, &mut track);

    track.suspects.sort_unstable();
    track.landmarks = landmarks.chosen();
    track.debug_assert_invariants();
    track
}

/// The register's values in the readings that passed screening.
fn values_of(channel: &ScreenedChannel<'_>, field: Field) -> Vec<RegisterValue> {
    let mut values = Vec::with_capacity(channel.rows().len());
    for (index, (row, ignored)) in channel.rows().iter().zip(&channel.ignored).enumerate() {
        if ignored.is_none()
            && let Some(level) = raw_value(row, field)
        {
            let unit_factor = unit_factor(row, field);
            values.push(RegisterValue { level, time: row.time, row: index as u32, unit_factor });
        }
    }
    values
}
