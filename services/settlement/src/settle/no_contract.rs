//! Days that no contract covers. Whatever flowed or happened on them waits for one, unless an `unauthorised_offtake`
//! says whom to bill.

use super::run::run_rule;
use super::unmatched;
use crate::facts::of_type;
use crate::lines::{Hold, RuleOutput, Settlement};
use crate::missing::Missing;
use crate::rules::{DEFINITIONS, ENERGY_CODE, OFFTAKE_CODE, PENALTY_CODE};
use crate::scope::{Billing, Scope, Stretch};
use crate::site::{Site, unit_of};
use meterflow_model::contract::Contract;
use meterflow_model::events::{Signal, SignalKind};
use meterflow_model::point_facts::UnauthorisedOfftake;
use meterflow_model::reading::MAIN;
use meterflow_model::{Date, Days, Field, Month, Period};

/// The days of facts that call for a line or a notice, whether or not a contract is known.
pub(super) fn dates_of_facts(site: &Site<'_>) -> impl Iterator<Item = Date> {
    let offtakes = of_type!(site.facts, UnauthorisedOfftake).map(|offtake| offtake.discovered);
    dates_of_incidents(site).chain(offtakes).chain(unmatched::dates_to_judge(site))
}

fn dates_of_incidents(site: &Site<'_>) -> impl Iterator<Item = Date> {
    of_type!(site.facts, Incident).map(|incident| site.calendar.date(incident.time))
}

pub(super) fn settle(site: &Site<'_>, month: Month, settlement: &mut Settlement) {
    for offtake in of_type!(site.facts, UnauthorisedOfftake) {
        if offtake.discovered.month() == month {
            bill_offtake(site, offtake, settlement);
        }
    }
    for days in uncovered_days(site, month) {
        if dates_of_incidents(site).any(|date| days.contains(date)) {
            settlement.holds.push(waiting_for_contract(month, days, PENALTY_CODE));
        }
        if let Some(signal) = signal_of_flow(site, days) {
            settlement.notices.push(signal);
            settlement.holds.push(waiting_for_contract(month, days, ENERGY_CODE));
        }
    }
}

fn uncovered_days(site: &Site<'_>, month: Month) -> Vec<Days> {
    let mut covered: Vec<Days> = site.contracts.iter().map(|(_, days)| *days).collect();
    // A stretch outlasts its contract where the customer left without notice.
    covered.extend(DEFINITIONS.usable_stretches(site, month).map(|stretch| stretch.days));
    let mut pieces = month.days().cut_at(covered.iter().flat_map(|days| [days.from, days.to]));
    pieces.retain(|piece| !covered.iter().any(|days| days.contains(piece.from)));
    pieces
}

/// The hold is nobody's, so that the lines of a contract that was withdrawn are withdrawn with it.
fn waiting_for_contract(month: Month, days: Days, code: &str) -> Hold {
    Hold {
        period: Period::Month(month),
        customer: Some(String::new()),
        codes: vec![code.into()],
        missing: format!("a contract for {days}"),
    }
}

fn signal_of_flow(site: &Site<'_>, days: Days) -> Option<Signal> {
    let usage = site.usage(days.from.month());
    let tallies = usage.channels.get(MAIN)?.tallies.get(usage.positions(days))?;
    let readings: u32 = tallies.iter().map(|tally| tally.readings).sum();
    let field = if site.has_register(MAIN, Field::Energy, days) { Field::Energy } else { Field::Volume };
    // One reading just before a contract starts is no sign of use.
    let is_seen = readings > 1 || (days.count() > 1 && site.unmeasured(MAIN, field, days).is_empty());
    let quantity = site.quantity(MAIN, field, days);
    if !is_seen || !quantity.is_positive() {
        return None;
    }
    let unit = unit_of(field);
    let message = format!("{} {unit} flowed while no contract covered the point, {days}", quantity.round(3).shown());
    let interval = site.calendar.interval(days);
    Some(Signal {
        to: Some(interval.to),
        value: Some(quantity.shown()),
        unit: Some(unit.into()),
        ..Signal::new(SignalKind::NoContract, site.point, interval.from, message)
    })
}

/// The fact names the customer and the prices, and so stands in for a contract of one day.
fn bill_offtake(site: &Site<'_>, offtake: &UnauthorisedOfftake, settlement: &mut Settlement) {
    let date = offtake.discovered;
    let month = date.month();
    let contract = &Contract {
        from: date,
        customer: Some(offtake.customer.clone()),
        terms: offtake.terms.clone(),
        tariff: offtake.tariff.clone(),
        ..Contract::default()
    };
    if let Some(terms) = site.terms(&offtake.terms, date) {
        let stretch = Stretch {
            site,
            catalogue: DEFINITIONS,
            contract,
            terms,
            tariff: site.tariff(&offtake.tariff, date),
            month,
            month_days: month.days(),
            days: Days::one(date),
            priced_on: None,
            plan: None,
        };
        for (picked, definition) in DEFINITIONS.picked_by(terms) {
            if let Billing::EachOfftake(line_for) = definition.billing {
                let bill = |scope: &Scope<'_>, output: &mut RuleOutput| {
                    output.add(line_for(scope, offtake)?.with_id_part(&offtake.id));
                    Ok(())
                };
                run_rule(&Scope::new(stretch, picked), bill, Period::Month(month), settlement);
                return;
            }
        }
    }
    let missing = Missing(format!("terms `{}` with a rule for unauthorised offtake", offtake.terms));
    settlement.hold(Period::Month(month), contract, &[OFFTAKE_CODE], missing);
}
