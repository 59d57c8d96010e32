//! The GJ that were billed at a point in earlier months, to whichever customer.

use crate::missing::Outcome;
use crate::scope::Stretch;
use meterflow_model::{Days, Exact, Month};

/// It is `None` unless the month is closed, and contracts covered all of it.
pub fn in_month(stretch: &Stretch<'_>, month: Month) -> Outcome<Option<Exact>> {
    let mut stretches = Vec::new();
    for found in stretch.catalogue.stretches(stretch.site, month) {
        stretches.push(found.map_err(|held| held.missing)?);
    }
    let Some(first) = stretches.first() else { return Ok(None) };
    let covered_days: i64 = stretches.iter().map(|stretch| stretch.days.count()).sum();
    if covered_days < first.month_days.count() || !first.month_is_closed() {
        return Ok(None);
    }
    stretches.iter().map(Stretch::billed_heat).sum::<Outcome<Exact>>().map(Some)
}

/// Each month's GJ from January, if every month has them.
pub fn in_year(stretch: &Stretch<'_>, year: i32) -> Outcome<Option<Vec<Exact>>> {
    let mut months = Vec::new();
    for month in Days::year(year).months() {
        let Some(heat) = in_month(stretch, month)? else { return Ok(None) };
        months.push(heat);
    }
    Ok(Some(months))
}
