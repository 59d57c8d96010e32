//! Charges that need no meter: flat rates, and a connection.

use crate::rules::prelude::*;

pub use crate::rules::charges::unmetered::RULE as UNMETERED;

pub use crate::rules::charges::connection::RULE as CONNECTION;

pub fn unmetered(scope: &Scope<'_>, sheet: &mut Sheet) -> Outcome<()> {
    if scope.contract.measured_on != Some(MeasuredOn::Nothing) {
        return Ok(());
    }
    let (size, per, unit) = match scope.agreed("floor_area_m2", scope.contract.floor_area_m2) {
        Ok(area) => (area, "m2", "m²·month"),
        Err(_) => ((scope.capacity()? / 1000).named("N", "MW", "the ordered capacity"), "mw", "MW·month"),
    };
    let in_season = scope.lists("season_months", scope.month.number());
    for (code, rate) in [("flat_rate", "flat")].into_iter().chain(in_season.then_some(("seasonal_rate", "seasonal"))) {
        let price = scope.price(&format!("{rate}_{per}_month"), unit)?;
        sheet.add([scope.line(scope.by_days(&size * &price)).of(&size).at(&price).coded(code, Kind::Charge)])?;
    }
    Ok(())
}

pub fn connection(scope: &Scope<'_>, sheet: &mut Sheet) -> Outcome<()> {
    let billed_on = |completed: Date| {
        scope.site.contracts.iter().find(|(_, days)| completed < days.to).map(|(_, days)| days.from.max(completed))
    };
    for fact in of_type!(scope.site.facts, Connection)
        .filter(|fact| billed_on(fact.completed).is_some_and(|date| scope.days.contains(date)))
    {
        let metres = Calc::measure("metres", fact.metres, format!("from {}", fact.id));
        sheet.add(scope.priced(&metres, || scope.price("connection_m", "m"))?.map(|line| line.part(&fact.id)))?;
    }
    Ok(())
}
