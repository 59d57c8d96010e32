//! Days that no contract covers. Whatever flowed or happened on them waits for one.

use crate::rules::prelude::*;
use crate::{Hold, Settlement, Site};
use meterflow_model::Period;
use meterflow_model::events::{Signal, SignalKind};

/// The days of facts that call for a line whether or not a contract is known.
pub fn dates_of_facts(site: &Site<'_>) -> impl Iterator<Item = Date> {
    of_type!(site.facts, Incident)
        .map(|incident| site.calendar.date(incident.time))
        .chain(of_type!(site.facts, UnauthorisedOfftake).map(|fact| fact.discovered))
}

pub fn settle<'a>(site: &'a Site<'a>, month: Month, settlement: &mut Settlement) {
    of_type!(site.facts, UnauthorisedOfftake)
        .filter(|fact| fact.discovered.month() == month)
        .for_each(|fact| offtake(site, fact, settlement));
    let staying = site.stretches(month).into_iter().flatten().map(|stretch| stretch.days);
    let covered: Vec<Days> = site.contracts.iter().map(|(_, days)| *days).chain(staying).collect();
    let pieces = month.days().cut_at(covered.iter().flat_map(|days| [days.from, days.to]));
    for days in pieces.into_iter().filter(|piece| !covered.iter().any(|days| days.contains(piece.from))) {
        // The hold is nobody's, so that the lines of a contract that was withdrawn are withdrawn with it.
        let hold = |code: &str| Hold {
            period: Period::Month(month),
            customer: Some(String::new()),
            codes: vec![code.into()],
            missing: format!("a contract for {days}"),
        };
        if of_type!(site.facts, Incident).any(|incident| days.contains(site.calendar.date(incident.time))) {
            settlement.holds.push(hold("penalty"));
        }
        if let Some((quantity, unit)) = flowed(site, days) {
            let message =
                format!("{} {unit} flowed while no contract covered the point, {days}", quantity.round(3).shown());
            let interval = site.calendar.interval(days);
            let signal = Signal::new(SignalKind::NoContract, site.point, interval.from, message);
            settlement.notices.push(Signal {
                to: Some(interval.to),
                value: Some(quantity.shown()),
                unit: Some(unit.into()),
                ..signal
            });
            settlement.holds.push(hold("energy"));
        }
    }
}

/// The fact names the customer and the prices, and so stands in for a contract of one day.
fn offtake(site: &Site<'_>, fact: &meterflow_model::point_facts::UnauthorisedOfftake, settlement: &mut Settlement) {
    const CODE: &str = "unauthorised_offtake";
    let (date, month) = (fact.discovered, fact.discovered.month());
    let contract = &Contract {
        from: date,
        customer: Some(fact.customer.clone()),
        terms: fact.terms.clone(),
        tariff: fact.tariff.clone(),
        ..Contract::default()
    };
    let scope = site.terms(&fact.terms, date).and_then(|terms| {
        let stretch = Stretch {
            site,
            contract,
            terms,
            tariff: site.tariff(&fact.tariff, date),
            month,
            month_days: month.days(),
            days: Days::one(date),
        };
        stretch.under(terms.rule_for(CODE))
    });
    match scope.map(|scope| (scope, scope.picked.rule.run)) {
        Some((scope, Run::Offtake(bill))) => settlement.run(
            Period::Month(month),
            &scope,
            |scope, sheet| sheet.add([bill(scope, fact)?.part(&fact.id)]),
            None,
        ),
        _ => settlement.hold(
            Period::Month(month),
            contract,
            &[CODE],
            Missing(format!("terms `{}` with a rule for unauthorised offtake", fact.terms)),
        ),
    }
}

/// One reading just before a contract starts is no sign of use.
fn flowed(site: &Site<'_>, days: Days) -> Option<(Exact, &'static str)> {
    let usage = site.usage(days.from.month());
    let readings: u32 =
        usage.channels.get(MAIN)?.tallies.get(usage.positions(days))?.iter().map(|tally| tally.readings).sum();
    let (field, unit) =
        if site.is_read(MAIN, Field::Energy, days) { (Field::Energy, "GJ") } else { (Field::Volume, "m³") };
    let is_seen = readings > 1 || (days.count() > 1 && site.unmeasured(MAIN, field, days).is_empty());
    Some((site.quantity(MAIN, field, days), unit)).filter(|(quantity, _)| is_seen && quantity.is_positive())
}
