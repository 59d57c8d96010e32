//! Gas: the price of daily capacity, and the monthly payment for it.

use crate::rules::prelude::*;

pub const UNROUNDED: &str = "Only a final price or payment is rounded, so CK is not rounded inside a payment.";

pub use crate::rules::gas::gas_capacity_price::RULE as PRICE;

pub use crate::rules::gas::gas_standing::RULE as STANDING;

pub fn pricing(stretch: &Stretch<'_>) -> Outcome<Pricing> {
    stretch.need("pricing", stretch.contract.pricing)
}

pub fn network_price(stretch: &Stretch<'_>, name: &str, per: &str) -> Outcome<Calc> {
    stretch.price(&format!("{name}_{}", stretch.need("network", stretch.contract.network)?), per)
}

pub fn ck(stretch: &Stretch<'_>, capacity: &Calc) -> Outcome<Calc> {
    const PER: &str = "1000 m³·year";
    if stretch.contract.role == Some(Role::Producer) {
        return stretch.price("producer_capacity_price", PER);
    }
    let scope = stretch
        .under(stretch.terms.rule(PRICE.name))
        .ok_or_else(|| Missing(format!("the rule `{}` in `{}`", PRICE.name, stretch.terms.id)))?;
    let mut a = network_price(stretch, "a", "")?;
    if pricing(stretch)? == Pricing::HistoricalMax {
        a = a * (Calc::from(1) + scope.constant("historical_max_percent") / 100);
    }
    let price = (a + stretch.price("b", "")? * capacity.at_least(scope.constant("least_capacity_m3")).ln()) * 1000;
    Ok(price.at_least(stretch.price("least_capacity_price", PER)?).decided(UNROUNDED).named(
        "CK",
        format!("{}/{PER}", stretch.currency()),
        "the price of daily capacity",
    ))
}

/// The open-ended capacity, firm and interruptible.
pub fn base(stretch: &Stretch<'_>) -> Outcome<Calc> {
    let contract = stretch.contract;
    let scope = stretch.under(stretch.terms.rule(STANDING.name));
    let in_trial = |scope: &Scope<'_>| {
        stretch.days.from
            < contract
                .from
                .plus_months(scope.constant("trial_months").value().scaled(0).unwrap_or(0).clamp(0, 1200) as i32)
    };
    let derived = match (pricing(stretch)?, contract.capacity_m3) {
        (Pricing::Capacity, _) if contract.metering == Some(Metering::C) => {
            scope.and_then(|scope| assigned(&scope, stretch.month.year()))
        }
        (Pricing::Trial, None) => {
            scope.filter(in_trial).and_then(|scope| assigned(&scope, (contract.from.month() - 1).year()))
        }
        (Pricing::HistoricalMax, None) => historical_max(stretch),
        _ => None,
    };
    let interruptible = stretch.agreed("interruptible_m3", contract.interruptible_m3).ok();
    let firm = derived.map_or_else(|| stretch.agreed("capacity_m3", contract.capacity_m3), Ok);
    Ok(match interruptible {
        // Only an agreed capacity can be interruptible as a whole; one that is derived must be known.
        Some(interruptible)
            if firm.is_ok() || !matches!(pricing(stretch)?, Pricing::Trial | Pricing::HistoricalMax) =>
        {
            Calc::sum(firm.into_iter().chain([interruptible])).named("base", "m³", "firm and interruptible")
        }
        _ => firm?,
    })
}

pub fn assigned(scope: &Scope<'_>, year: i32) -> Option<Calc> {
    let daily = (0..12).map(|back| Month::new(year, 1) - back).map(|month| {
        let volume = scope
            .is_measured_month(MAIN, Field::Volume, month)
            .then(|| scope.corrected(MAIN, Field::Volume, month.days()))?;
        Some(volume / scope.constant("working_days") * 31 / month.days().count())
    });
    let highest = daily.collect::<Option<Vec<_>>>()?.into_iter().max_by(|a, b| a.value().cmp(b.value()))?;
    Some(highest.named("assigned", "m³", format!("the daily capacity assigned for {year}")))
}

pub fn highest_day(stretch: &Stretch<'_>, days: Days) -> Option<Calc> {
    let proven = days.iter().rev().filter_map(|date| Some((date, stretch.proven_quantity(MAIN, Field::Volume, date)?)));
    let (date, _) = proven.max_by(|(_, one), (_, other)| one.cmp(other))?;
    Some(stretch.proven_day(MAIN, Field::Volume, date)?.calc.named("highest_day", "m³", format!("the gas day {date}")))
}

/// The three gas years to the September of the year before, if the last of them is known; else the twelve months before the contract.
pub fn historical_max(stretch: &Stretch<'_>) -> Option<Calc> {
    // A reservation holds for twelve months, and only then moves to a newer period.
    let renewed = match stretch.contract.role {
        Some(Role::HandOver) => stretch.month,
        _ => stretch.month - (stretch.month.0 - stretch.contract.from.month().0).rem_euclid(12),
    };
    let october = |years_back: i32| Month::new(renewed.year() - years_back, 10).first_day();
    if stretch.is_measured_day(MAIN, Field::Volume, october(2)) {
        return highest_day(stretch, Days::new(october(4), october(1)));
    }
    let from = stretch.contract.from;
    stretch
        .is_measured_day(MAIN, Field::Volume, from.plus_months(-12))
        .then(|| highest_day(stretch, Days::new(from.plus_months(-12), from)))?
}

pub fn standing(scope: &Scope<'_>, sheet: &mut Sheet) -> Outcome<()> {
    let (capacity, price) = match pricing(scope)? {
        Pricing::Single | Pricing::Cng => return Ok(()),
        Pricing::Band => {
            let annual = scope.agreed("annual_mwh", scope.contract.annual_mwh)?;
            if annual.value() <= scope.constant("fee_bands_up_to_mwh").value() {
                let fee = scope.price_by("band_month", "month", Some(&annual))?;
                return sheet.add([scope.line(scope.by_days(fee.clone())).at(&fee)]);
            }
            let daily = scope.agreed("annual_m3", scope.contract.annual_m3)? / scope.constant("load_days");
            (daily.named("assigned", "m³", "the daily capacity"), scope.price("band_capacity_price", "1000 m³·year")?)
        }
        pricing => {
            let base = base(scope)?;
            let theirs = scope.in_month(scope.month).iter().fold(scope.days, |days, stretch| days.hull(stretch.days));
            let reached = (pricing == Pricing::Trial).then(|| highest_day(scope, theirs)).flatten();
            (
                reached.map_or(base.clone(), |day| {
                    base.at_least(day).named("billed_capacity", "m³", "in trial operation")
                }),
                ck(scope, &base)?,
            )
        }
    };
    sheet.add([scope.line(scope.by_days(&price * &capacity / 1000 / 12)).of(&capacity).at(&price)])
}
