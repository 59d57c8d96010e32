//! Water shrinks as it cools, so registers that count m³ show a loss where there is none.

use super::measured_part;
use crate::missing::{Missing, Outcome};
use crate::scope::Stretch;
use meterflow_model::{Days, Exact, Field};

/// Whether a loss in m³ is about what shrinking would give: by mass, under half of the difference remains.
pub fn explains(lost_m3: &Exact, lost_tonnes: &Exact) -> bool {
    let shrinking = lost_m3 - lost_tonnes;
    lost_m3.is_positive() && lost_tonnes.abs() <= shrinking * Exact::ratio(1, 2)
}

/// Holds a loss that shrinking explains. It is for a contract that does not say whether its registers count m³ or
/// tonnes, where the answer decides the whole line. `subtracted` are the registers that are taken off the supply.
pub fn require_real_loss(
    stretch: &Stretch<'_>,
    measured: &measured_part::MeasuredPart<'_>,
    subtracted: &[Field],
    lost_m3: &Exact,
) -> Outcome<()> {
    let Some(shrinking) = seeming_loss(stretch, measured, subtracted) else { return Ok(()) };
    if !explains(lost_m3, &(lost_m3 - &shrinking)) {
        return Ok(());
    }
    Err(Missing(format!(
        "`volumes` in the contract from {}: the {} m³ that did not come back on {} are about what water shrinks by \
         as it cools. Say `as_metered`, or `mass` if the registers count tonnes",
        stretch.contract.from,
        lost_m3.round(3).shown(),
        measured.channel
    )))
}

/// The m³ that shrinking alone would seem to lose. The days that have both temperatures speak for the rest.
fn seeming_loss(
    stretch: &Stretch<'_>,
    measured: &measured_part::MeasuredPart<'_>,
    subtracted: &[Field],
) -> Option<Exact> {
    let supplied_m3 = |days| stretch.measured_value(measured.channel, Field::Volume, days);
    let mut shrunk_m3 = Exact::ZERO;
    let mut weighed_m3 = Exact::ZERO;
    for day in measured.days.iter().flat_map(|days| days.iter()).map(Days::one) {
        if let Some(shrunk) = shrunk_on(stretch, measured.channel, subtracted, day) {
            shrunk_m3 = shrunk_m3 + shrunk;
            weighed_m3 = weighed_m3 + supplied_m3(day);
        }
    }
    let share = shrunk_m3.checked_div(&weighed_m3)?;
    Some(share * measured.days.iter().map(|days| supplied_m3(*days)).sum::<Exact>())
}

fn shrunk_on(stretch: &Stretch<'_>, channel: &str, subtracted: &[Field], day: Days) -> Option<Exact> {
    let m3_over_tonnes =
        |field| Some(stretch.measured_value(channel, field, day) - stretch.weighed(channel, field, day)?);
    let mut shrunk = m3_over_tonnes(Field::Volume)?;
    for &field in subtracted {
        shrunk = shrunk - m3_over_tonnes(field)?;
    }
    Some(shrunk)
}
