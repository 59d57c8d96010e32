//! Makes a leg of each meter's values, and sets aside those of a meter that is heard beside the one that counts.
//!
//! Meter A reads 5,000 GJ at 10:00, and meter B reads 3 GJ at 12:00. The two hours between are unmeasured. If both
//! readings had the same time, nothing would be.

use super::exports::ExportChoice;
use super::rota::Rota;
use super::turns::{HeardValue, heard_together};
use crate::input::{NO_SERIAL, Series};
use crate::register::{RegisterValue, Track};
use crate::track::leg::Leg;
use crate::usage::Cause;

pub fn split_by_meter(series: &Series, values: Vec<RegisterValue>, track: &mut Track) -> Vec<Leg> {
    if series.meters.named_count() <= 1 {
        return vec![Leg { values, break_before: None }];
    }
    let mut heard = name_meters(series, values);
    if let Some(choice) = ExportChoice::new(series, &heard) {
        choice.apply(&mut heard);
    } else {
        for together in heard_together(&heard) {
            choose_among(&mut heard[together]);
        }
    }
    into_legs(heard, track)
}

/// A value with no serial is from the meter in place, or from the first that is named.
fn name_meters(series: &Series, mut values: Vec<RegisterValue>) -> Vec<HeardValue> {
    let meter_of = |value: &RegisterValue| series.rows[value.row as usize].meter;
    let mut in_place = values.iter().map(meter_of).find(|meter| *meter != NO_SERIAL).unwrap_or(NO_SERIAL);
    let mut heard = Vec::with_capacity(values.len());
    let mut rest = &mut values[..];
    while let Some(&RegisterValue { time, .. }) = rest.first() {
        let count = rest.iter().take_while(|value| value.time == time).count();
        let (at_one_time, later) = rest.split_at_mut(count);
        // At an exchange the old meter's last reading comes first, and the new meter is the one that goes on.
        let goes_on = later.first().map(meter_of);
        at_one_time.sort_by_key(|value| (meter_of(value) != in_place, Some(meter_of(value)) == goes_on));
        for value in at_one_time {
            if meter_of(value) != NO_SERIAL {
                in_place = meter_of(value);
            }
            heard.push(HeardValue { value: *value, meter: in_place, set_aside: None });
        }
        rest = later;
    }
    heard
}

/// Sets aside all values but those of the meter that counts at each time.
fn choose_among(heard: &mut [HeardValue]) {
    let rota = Rota::new(heard);
    for one in heard.iter_mut() {
        one.set_aside = rota.objection_to(one);
    }
    // Of two values at one time, that of the meter which goes on counting must come last.
    heard.sort_by_key(|one| (one.value.time, rota.counts_just_after(one)));
}

fn into_legs(heard: Vec<HeardValue>, track: &mut Track) -> Vec<Leg> {
    let mut legs: Vec<Leg> = Vec::new();
    let mut in_place = None;
    let mut has_disagreed = false;
    for HeardValue { value, meter, set_aside } in heard {
        if let Some(cause) = set_aside {
            track.flag(value.row, cause);
            has_disagreed |= cause == Cause::MetersDisagree;
            continue;
        }
        match legs.last_mut() {
            None => legs.push(Leg { values: vec![value], break_before: None }),
            Some(leg) if in_place == Some(meter) && !has_disagreed => leg.values.push(value),
            Some(_) => {
                let cause = if has_disagreed { Cause::MetersDisagree } else { Cause::MeterChanged };
                legs.push(Leg { values: vec![value], break_before: Some(cause) });
            }
        }
        in_place = Some(meter);
        has_disagreed = false;
    }
    legs
}
