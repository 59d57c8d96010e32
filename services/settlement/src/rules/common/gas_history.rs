//! The highest gas days of the past, from which a capacity follows (E.ON 2.7.2 to 2.7.4 and 2.10).

use super::changes;
use crate::calc::Calc;
use crate::scope::Stretch;
use meterflow_model::contract::GasPricing;
use meterflow_model::reading::MAIN;
use meterflow_model::{Date, Days, Field, Month};

/// A reservation of the historical maximum holds for so long, and only then moves to a newer period.
const HOLDS_MONTHS: i32 = 12;

/// The three years to the end of September before `year`.
pub fn reference_period(year: i32) -> Days {
    Days::new(Month::new(year - 4, 10).first_day(), Month::new(year - 1, 10).first_day())
}

/// The highest day of the reference period, if daily readings began a year before its end or earlier. Otherwise that of
/// the twelve months before the reservation or its renewal, if they began by then. Later gaps do not matter.
pub fn historical_max(stretch: &Stretch<'_>) -> Option<Calc> {
    let renewed = last_renewal(stretch).month();
    let reference = reference_period(renewed.year());
    let twelve_months = Days::new((renewed - 12).first_day(), renewed.first_day());
    let mut since_reference = Days::new(reference.from, twelve_months.from + 1).iter();
    let first_known_day = since_reference.find(|date| stretch.is_measured_day(MAIN, Field::Volume, *date))?;
    if first_known_day <= reference.to.plus_months(-12) {
        return highest_day(stretch, reference).or_else(|| highest_day(stretch, twelve_months));
    }
    highest_day(stretch, twelve_months)
}

/// The day on which the point took this pricing, or its last anniversary by the start of the month.
fn last_renewal(stretch: &Stretch<'_>) -> Date {
    let reserved = changes::since(stretch, |contract| contract.pricing == Some(GasPricing::HistoricalMax));
    let anniversaries = (1..).map(|count| reserved.plus_months(count * HOLDS_MONTHS));
    anniversaries.take_while(|day| *day <= stretch.month_days.from).last().unwrap_or(reserved)
}

/// The highest proven gas day, as corrected. The earliest on a tie.
pub fn highest_day(stretch: &Stretch<'_>, days: Days) -> Option<Calc> {
    let proven = days.iter().rev().filter_map(|date| Some((date, stretch.proven_quantity(MAIN, Field::Volume, date)?)));
    let (date, _) = proven.max_by(|(_, one), (_, other)| one.cmp(other))?;
    let volume = stretch.proven_day(MAIN, Field::Volume, date)?.calc;
    Some(volume.named("highest_day", "m³", format!("the gas day {date}, the highest of {days}")))
}
