//! Finds what would hold or spoil a bill, from the facts alone.

use crate::facts::{PointFacts, Reference, Subject};
use crate::rules::{DEFINITIONS, incident_kinds};
use crate::scope::MonthlyPlan;
use crate::site::{Meters, Site};
use crate::terms::Terms;
use meterflow_metering::{MonthUsage, Setup, meter};
use meterflow_model::contract::Contract;
use meterflow_model::fact::FactKey;
use meterflow_model::invalid::unknown;
use meterflow_model::names::Id;
use meterflow_model::{Body, Date, Exact, Fact, Interval, Invalid, Month};
use std::collections::BTreeMap;
use std::rc::Rc;

#[derive(Default)]
pub struct Checker {
    reference: Reference,
    /// For each key, the fact of the highest revision.
    facts: BTreeMap<FactKey, Fact>,
}

/// A fault, and the key of the fact that has it.
pub type Finding = (FactKey, Invalid);

struct NoReadings(Setup);

impl Meters for NoReadings {
    fn month(&self, month: Month) -> (Rc<MonthUsage>, Interval) {
        (Rc::new(meter(month, &[], &self.0)), Interval::ALWAYS)
    }
}

/// A contract whose terms can require advances.
struct PlannedContract<'a> {
    key: &'a FactKey,
    contract: &'a Contract,
    plan: MonthlyPlan,
}

impl Checker {
    /// Returns whether the fact counts, which it does unless one of a higher revision is known.
    pub fn add(&mut self, fact: &Fact) -> Result<bool, Invalid> {
        if self.facts.get(&fact.key).is_some_and(|known| known.revision > fact.revision) {
            return Ok(false);
        }
        if fact.key.point.is_none() && !fact.key.is_command() {
            self.reference.insert(fact, 0)?;
        }
        self.facts.insert(fact.key.clone(), fact.clone());
        Ok(true)
    }

    pub fn findings(&self) -> Vec<Finding> {
        let points = self.facts_by_point();
        let mut findings = Vec::new();
        for facts in points.values() {
            for fact in facts.all() {
                findings.extend(self.faults_of(fact, facts).into_iter().map(|fault| (fact.key.clone(), fault)));
            }
        }
        let plans = self.plans_by_customer(&points);
        findings.extend(plans.values().filter_map(|contracts| missing_advance(contracts)));
        findings
    }

    fn facts_by_point(&self) -> BTreeMap<&Id, PointFacts> {
        let mut points: BTreeMap<&Id, PointFacts> = BTreeMap::new();
        for fact in self.facts.values() {
            if let Some(point) = &fact.key.point {
                points.entry(point).or_default().insert(fact.clone());
            }
        }
        points
    }

    fn plans_by_customer<'a>(
        &self,
        points: &'a BTreeMap<&Id, PointFacts>,
    ) -> BTreeMap<&'a Id, Vec<PlannedContract<'a>>> {
        let mut plans: BTreeMap<&Id, Vec<PlannedContract<'_>>> = BTreeMap::new();
        for (point, facts) in points {
            let meters = NoReadings(facts.setup(&self.reference));
            let site = Site::new(point, facts, &self.reference, &meters, Date::MIN);
            for fact in facts.all() {
                if let Some(Body::Contract(contract)) = &fact.body
                    && let Some(customer) = &contract.customer
                    && let Some(plan) = monthly_plan(&site, contract)
                {
                    plans.entry(customer).or_default().push(PlannedContract { key: &fact.key, contract, plan });
                }
            }
        }
        plans
    }

    fn faults_of(&self, fact: &Fact, facts: &PointFacts) -> Vec<Invalid> {
        match &fact.body {
            Some(Body::Contract(contract)) => self.faults_of_contract(contract, facts),
            Some(body) => Vec::from_iter(self.fault_of_other(body, facts)),
            None => Vec::new(),
        }
    }

    fn faults_of_contract(&self, contract: &Contract, facts: &PointFacts) -> Vec<Invalid> {
        let mut faults = Vec::from_iter(overlap(contract, facts));
        match self.reference.terms(&contract.terms, contract.from) {
            Some(terms) => faults.extend(terms.faults_of(contract)),
            None => faults.push(self.not_in_force("terms", Subject::Terms, &contract.terms, contract.from)),
        }
        if self.was_given_any(Subject::Tariff) && self.reference.tariff(&contract.tariff, contract.from).is_none() {
            faults.push(self.not_in_force("tariff", Subject::Tariff, &contract.tariff, contract.from));
        }
        if let Some(station) = &contract.weather_station
            && !self.knows(Subject::Weather, station)
            && self.was_given_any(Subject::Weather)
        {
            faults.push(self.not_in_force("weather_station", Subject::Weather, station, contract.from));
        }
        faults
    }

    fn fault_of_other(&self, body: &Body, facts: &PointFacts) -> Option<Invalid> {
        match body {
            Body::Waiver(waiver) => {
                let (_, terms) = waiver.period.days().iter().find_map(|date| self.in_force(facts, date))?;
                let codes: Vec<&str> = terms.rules.iter().flat_map(|picked| picked.rule.codes).copied().collect();
                unless_among("code", &waiver.code, &codes)
            }
            Body::Incident(incident) => {
                let date = facts.calendar(&self.reference).date(incident.time);
                let (contract, terms) = self.in_force(facts, date)?;
                let kinds = incident_kinds(terms, contract);
                unless_among("kind", &incident.kind, &kinds.iter().map(String::as_str).collect::<Vec<_>>())
            }
            Body::UnauthorisedOfftake(offtake)
                if self.reference.terms(&offtake.terms, offtake.discovered).is_none() =>
            {
                Some(self.not_in_force("terms", Subject::Terms, &offtake.terms, offtake.discovered))
            }
            _ => None,
        }
    }

    fn in_force<'a>(&'a self, facts: &'a PointFacts, date: Date) -> Option<(&'a Contract, &'a Terms)> {
        let (contract, _) = facts.contracts().into_iter().find(|(_, days)| days.contains(date))?;
        Some((contract, self.reference.terms(&contract.terms, date)?))
    }

    /// Files with no fact of a type say nothing of those that are published elsewhere.
    fn was_given_any(&self, subject: Subject) -> bool {
        self.facts.keys().any(|key| key.kind == subject.name())
    }

    fn knows(&self, subject: Subject, name: &str) -> bool {
        self.reference.names(subject).any(|known| known == name)
    }

    fn not_in_force(&self, field: &str, subject: Subject, name: &str, date: Date) -> Invalid {
        if self.knows(subject, name) {
            Invalid::field(field, format!("`{name}` has no version in force on {date}"))
        } else {
            Invalid::field(field, unknown(&field.replace('_', " "), name, self.reference.names(subject)))
        }
    }
}

fn unless_among(field: &str, given: &str, known: &[&str]) -> Option<Invalid> {
    if known.contains(&given) {
        return None;
    }
    Some(Invalid::field(field, unknown(field, given, known.iter().copied())))
}

fn overlap(contract: &Contract, facts: &PointFacts) -> Option<Invalid> {
    let (next, _) = facts.contracts().into_iter().find(|(other, _)| other.from > contract.from)?;
    let overlaps = match contract.to {
        Some(to) => to > next.from,
        // A contract with no end is meant to be ended by its next version, but not by another customer's.
        None => next.customer != contract.customer,
    };
    if !overlaps {
        return None;
    }
    let cause = format!("the contract overlaps the one from {0}, which would end it; set `to` to {0}", next.from);
    Some(Invalid::field("to", cause))
}

/// It is `None` if the contract's terms require no advances, or if the facts do not tell the payment.
pub(crate) fn monthly_plan(site: &Site<'_>, contract: &Contract) -> Option<MonthlyPlan> {
    let mut stretches = DEFINITIONS.usable_stretches(site, contract.from.month());
    let first = stretches.find(|stretch| stretch.contract.from == contract.from)?;
    let (scope, plan) = first.contribution(|rule| rule.monthly_plan)?;
    plan(&scope).ok()
}

/// The first of one customer's contracts that agrees no advance, though the customer's points together plan enough.
fn missing_advance(contracts: &[PlannedContract<'_>]) -> Option<Finding> {
    for candidate in contracts.iter().filter(|planned| planned.contract.advance.is_none()) {
        let together = planned_on(contracts, candidate.contract.from);
        let limit = &candidate.plan.limit;
        if together > *limit {
            let cause = format!(
                "is missing; the customer's points together plan {} a month, and the terms ask for advances above {limit}",
                together.round(2).shown()
            );
            return Some((candidate.key.clone(), Invalid::field("advance", cause)));
        }
    }
    None
}

/// The monthly payments of the contracts that are in force on a day.
fn planned_on(contracts: &[PlannedContract<'_>], date: Date) -> Exact {
    let is_replaced = |contract: &Contract| {
        let mut others = contracts.iter().map(|planned| planned.contract);
        others.any(|later| later.point == contract.point && contract.from < later.from && later.from <= date)
    };
    let in_force =
        contracts.iter().filter(|planned| planned.contract.days().contains(date) && !is_replaced(planned.contract));
    in_force.map(|planned| planned.plan.payment.clone()).sum()
}
