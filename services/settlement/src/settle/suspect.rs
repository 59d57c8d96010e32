//! Reference facts that are billed as they stand, but are probably not what was meant.

use super::unmatched::{When, covers};
use crate::facts::{Subject, billing_month};
use crate::load::is_built_in;
use crate::site::Site;
use meterflow_model::events::{Signal, SignalKind};
use meterflow_model::quantity::{KilowattHoursPerCubicMetre, Measure};
use meterflow_model::reference_facts::Tariff;
use meterflow_model::{Date, Days, Exact, Month, Period};

/// Natural gas has 9.5 to 11.7 kWh in a m³, which is 34 to 42 MJ. This lies well clear of both.
const MOST_KWH_M3: i64 = 20;
/// A price list may outlive its own year by so many, since not every year brings a new one.
const YEARS_OF_GRACE: i32 = 2;

/// What is wrong with a calorific value, if it looks like one in MJ/m³.
pub(crate) fn in_megajoules(value: KilowattHoursPerCubicMetre) -> Option<String> {
    let value = value.exact();
    if value <= MOST_KWH_M3.into() {
        return None;
    }
    let kwh_per_mj = Exact::ratio(10, 36);
    let in_kwh = (&value * &kwh_per_mj).round(3).shown();
    Some(format!("{} looks like MJ/m³, which would be {in_kwh} kWh/m³; natural gas has 9.5 to 11.7", value.shown()))
}

/// What is wrong with billing a day by a version of a tariff, if that is a built-in one from long before.
pub(crate) fn outdated_on(tariff: &Tariff, date: Date) -> Option<String> {
    if date.year() <= tariff.from.year() + YEARS_OF_GRACE || !is_built_in(tariff) {
        return None;
    }
    Some(format!(
        "the built-in price list `{}` is that of {}, and is used in {}; send a `tariff` with the prices of that year",
        tariff.id,
        tariff.from.year(),
        date.year(),
    ))
}

/// A calorific value is noticed in each month that it prices, and a price list once a year.
pub(super) fn notice_in(site: &Site<'_>, period: Period) -> Option<Signal> {
    match period {
        Period::Month(month) => calorific_value(site, month),
        Period::Year(_) => price_list(site, period),
    }
}

fn calorific_value(site: &Site<'_>, month: Month) -> Option<Signal> {
    if site.contracts.iter().all(|(contract, _)| contract.calorific_zone.is_none()) {
        return None;
    }
    for cover in covers(site, When::Period(Period::Month(month))) {
        if let Some(zone) = &cover.contract.calorific_zone
            && cover.may_have_any_of(&["gas_distribution", "gas_market_operator"])
            && site.is_closed(billing_month(cover.contract, month).to)
            && let Some((date, cause)) = first_in_megajoules(site, zone, cover.days)
        {
            let message = format!("the calorific value of `{zone}` for {date} is billed as kWh/m³, but {cause}");
            return Some(notice(site, "calorific_value_in_mj", month.first_day(), message));
        }
    }
    None
}

fn first_in_megajoules(site: &Site<'_>, zone: &str, days: Days) -> Option<(Date, String)> {
    days.iter().find_map(|date| {
        let of_month = || site.calorific_value(Subject::MonthlyCalorificValue, zone, date.month().first_day());
        let value = site.calorific_value(Subject::DailyCalorificValue, zone, date).or_else(of_month)?;
        Some((date, in_megajoules(value)?))
    })
}

fn price_list(site: &Site<'_>, year: Period) -> Option<Signal> {
    let first_day = year.days().from;
    for cover in covers(site, When::Period(year)) {
        if let Some(tariff) = site.tariff(&cover.contract.tariff, cover.days.from)
            && let Some(cause) = outdated_on(tariff, first_day)
            && site.is_closed(cover.days.from + 1)
        {
            return Some(notice(site, &format!("outdated_price_list:{}", tariff.id), first_day, cause));
        }
    }
    None
}

fn notice(site: &Site<'_>, code: &str, date: Date, message: String) -> Signal {
    Signal::new(SignalKind::TermsNotice, site.point, site.calendar.start(date), message).with_code(code)
}
