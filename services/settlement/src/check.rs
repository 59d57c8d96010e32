//! Finds what would hold or spoil a bill, from the facts alone.

use crate::{Meters, PointFacts, Reference, Site, Subject};
use meterflow_metering::{MonthUsage, Setup, meter};
use meterflow_model::contract::Contract;
use meterflow_model::fact::Key;
use meterflow_model::invalid::unknown;
use meterflow_model::names::Id;
use meterflow_model::{Body, Date, Exact, Fact, Interval, Invalid, Month, Period};
use std::collections::BTreeMap;
use std::rc::Rc;

#[derive(Default)]
pub struct Checker {
    reference: Reference,
    /// Every standing fact, to tell which of two with one key stands.
    facts: BTreeMap<Key, Fact>,
}

/// A fault, and the key of the fact that has it.
pub type Finding = (Key, Invalid);

struct NoReadings(Setup);

impl Meters for NoReadings {
    fn month(&self, month: Month) -> (Rc<MonthUsage>, Interval) {
        (Rc::new(meter(month, &[], &self.0)), Interval::ALWAYS)
    }
}

impl Checker {
    /// Returns whether the fact stands.
    pub fn add(&mut self, fact: &Fact) -> Result<bool, Invalid> {
        if self.facts.get(&fact.key).is_some_and(|known| known.revision > fact.revision) {
            return Ok(false);
        }
        if fact.key.point.is_none() && !fact.key.is_order() {
            self.reference.insert(fact, 0)?;
        }
        self.facts.insert(fact.key.clone(), fact.clone());
        Ok(true)
    }

    pub fn findings(&self) -> Vec<Finding> {
        let mut points: BTreeMap<&Id, PointFacts> = BTreeMap::new();
        for (point, fact) in self.facts.values().filter_map(|fact| Some((fact.key.point.as_ref()?, fact))) {
            points.entry(point).or_default().insert(fact.clone());
        }
        let (mut findings, mut planned) = (Vec::new(), BTreeMap::<Id, Vec<_>>::new());
        for (point, facts) in &points {
            let meters = NoReadings(facts.setup(&self.reference));
            let site = Site::new(point, facts, &self.reference, &meters, Date::MIN);
            for fact in facts.all() {
                let faults = match &fact.body {
                    Some(Body::Contract(contract)) => {
                        if let (Some(customer), Some(plan)) = (&contract.customer, site.planned_payment(contract)) {
                            planned.entry(customer.clone()).or_default().push((&fact.key, &**contract, plan));
                        }
                        self.faults_of_contract(contract, facts)
                    }
                    Some(body) => self.fault_of_other(body, facts).into_iter().collect(),
                    None => Vec::new(),
                };
                findings.extend(faults.into_iter().map(|fault| (fact.key.clone(), fault)));
            }
        }
        findings.extend(planned.values().filter_map(|contracts| owes_advances(contracts)));
        findings
    }

    fn faults_of_contract(&self, contract: &Contract, facts: &PointFacts) -> Vec<Invalid> {
        let mut faults = Vec::new();
        let next = facts.contracts().into_iter().map(|(other, _)| other).find(|other| other.from > contract.from);
        // A contract with no end is meant to be ended by its next version, but not by another customer's.
        if let Some(next) = next.filter(|next| match contract.to {
            Some(to) => to > next.from,
            None => next.customer != contract.customer,
        }) {
            let cause =
                format!("the contract overlaps the one from {0}, which would end it; set `to` to {0}", next.from);
            faults.push(Invalid::field("to", cause));
        }
        match self.reference.terms(&contract.terms, contract.from) {
            Some(terms) => faults.extend(terms.faults_of(contract)),
            None => faults.push(self.not_in_force("terms", Subject::Terms, &contract.terms, contract.from)),
        }
        if self.reference.tariff(&contract.tariff, contract.from).is_none() {
            faults.extend(self.not_given("tariff", Subject::Tariff, &contract.tariff, contract.from));
        }
        let station = contract.weather_station.as_ref();
        let station =
            station.filter(|station| !self.reference.names(Subject::Weather).any(|known| known == &***station));
        faults
            .extend(station.and_then(|name| self.not_given("weather_station", Subject::Weather, name, contract.from)));
        faults
    }

    /// Files with no fact of a type say nothing of those that are published elsewhere.
    fn not_given(&self, field: &str, subject: Subject, name: &str, date: Date) -> Option<Invalid> {
        self.facts.keys().any(|key| key.kind == subject.name()).then(|| self.not_in_force(field, subject, name, date))
    }

    fn not_in_force(&self, field: &str, subject: Subject, name: &str, date: Date) -> Invalid {
        if self.reference.names(subject).any(|known| known == name) {
            Invalid::field(field, format!("`{name}` has no version in force on {date}"))
        } else {
            Invalid::field(field, unknown(&field.replace('_', " "), name, self.reference.names(subject)))
        }
    }

    fn fault_of_other(&self, body: &Body, facts: &PointFacts) -> Option<Invalid> {
        let terms_on = |date: Date| {
            let (contract, _) = facts.contracts().into_iter().find(|(_, days)| days.contains(date))?;
            Some((contract, self.reference.terms(&contract.terms, date)?))
        };
        let among = |field: &str, given: &str, known: Vec<&str>| {
            (!known.contains(&given)).then(|| Invalid::field(field, unknown(field, given, known)))
        };
        match body {
            Body::Waiver(waiver) => {
                let (_, terms) = Period::days(waiver.period).iter().find_map(terms_on)?;
                among("code", &waiver.code, terms.rules.iter().flat_map(|picked| picked.rule.codes).copied().collect())
            }
            Body::Incident(incident) => {
                let (contract, terms) = terms_on(facts.calendar(&self.reference).date(incident.time))?;
                let kinds = crate::rules::penalty::kinds(terms, contract);
                among("kind", &incident.kind, kinds.iter().map(String::as_str).collect())
            }
            Body::UnauthorisedOfftake(offtake)
                if self.reference.terms(&offtake.terms, offtake.discovered).is_none() =>
            {
                Some(self.not_in_force("terms", Subject::Terms, &offtake.terms, offtake.discovered))
            }
            _ => None,
        }
    }
}

/// The contracts of one customer, each with its planned payment and the limit.
fn owes_advances(contracts: &[(&Key, &Contract, (Exact, Exact))]) -> Option<Finding> {
    contracts.iter().filter(|(_, contract, _)| contract.advance.is_none()).find_map(|(key, contract, (_, limit))| {
        let is_newest = |other: &Contract| {
            !contracts.iter().any(|(_, later, _)| {
                later.point == other.point && other.from < later.from && later.from <= contract.from
            })
        };
        let in_force =
            contracts.iter().filter(|(_, other, _)| other.days().contains(contract.from) && is_newest(other));
        let planned: Exact = in_force.map(|(_, _, (planned, _))| planned.clone()).sum();
        let cause = format!(
            "is missing; the customer's points together plan {} a month, and the terms ask for advances above {limit}",
            planned.round(2).shown()
        );
        (planned > *limit).then(|| ((*key).clone(), Invalid::field("advance", cause)))
    })
}
