//! The loss of medium in a month that is still running, for the signal. It waits for no reading.

use super::shrinking;
use crate::scope::Stretch;
use meterflow_metering::{Loss, MonthUsage};
use meterflow_model::contract::Volumes;
use meterflow_model::{Days, Exact, Field};
use std::ops::Range;

/// In m³ or in tonnes.
type AsRead = fn(&MonthUsage, &str, Range<usize>) -> Option<Loss>;

/// Unless the registers count tonnes, shrinking must not raise an alarm.
pub fn so_far(stretch: &Stretch<'_>, channel: &str) -> Option<Loss> {
    let by_volume = corrected(stretch, channel, MonthUsage::loss);
    if stretch.contract.is_steam() {
        return by_volume;
    }
    let Some(by_mass) = corrected(stretch, channel, MonthUsage::loss_by_mass) else { return by_volume };
    let counts_m3 = match stretch.contract.volumes {
        Some(volumes) => volumes == Volumes::AsMetered,
        None => by_volume.as_ref().is_some_and(|by_volume| shrinking::explains(&by_volume.lost, &by_mass.lost)),
    };
    if counts_m3 { Some(by_mass) } else { by_volume }
}

fn corrected(stretch: &Stretch<'_>, channel: &str, as_read: AsRead) -> Option<Loss> {
    let usage = stretch.site.usage(stretch.month);
    let loss_on = |days: Days| as_read(&usage, channel, usage.positions(days));
    let whole = loss_on(stretch.days)?;
    // For speed: this runs whenever a point's readings change, and few meters are wrong.
    if !stretch.has_meter_error(channel) {
        return Some(whole);
    }
    let total = |field, part_of: fn(Loss) -> Exact| {
        stretch.corrected_value(channel, field, stretch.days, |days| loss_on(days).map_or(Exact::ZERO, part_of))
    };
    let supplied = total(Field::Volume, |loss| loss.supplied);
    let makeup = total(Field::MakeupVolume, |loss| loss.makeup);
    let returned = total(Field::ReturnVolume, |loss| loss.supplied - loss.makeup - loss.lost);
    let lost = &(&supplied - &returned) - &makeup;
    Some(Loss { supplied, makeup, lost })
}
