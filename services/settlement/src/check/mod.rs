//! Finds what would hold or spoil a bill, or have no effect on it, from the facts alone.
//!
//! | File | Looks at |
//! |---|---|
//! | `contracts` | A contract beside its terms and its neighbours |
//! | `fields` | The fields of a contract that its terms never read |
//! | `advances` | A customer's points together |
//! | `tariffs`, `prices` | A tariff beside the contracts that are on it |
//! | `reference` | Price indexes and calorific values |
//! | `point_facts` | Every other fact of a point |

mod advances;
mod contracts;
mod fields;
mod known;
mod point_facts;
mod prices;
mod reference;
mod remark;
mod tariffs;

pub(crate) use advances::monthly_plan;
pub use remark::{Remark, Severity};

use crate::facts::PointFacts;
use crate::site::{Meters, Site};
use known::Known;
use meterflow_metering::{MonthUsage, Setup, meter};
use meterflow_model::fact::FactKey;
use meterflow_model::names::Id;
use meterflow_model::{Body, Date, Fact, Interval, Invalid, Month};
use std::collections::BTreeMap;
use std::rc::Rc;

#[derive(Default)]
pub struct Checker {
    known: Known,
}

/// A fault, and the key of the fact that has it.
pub type Finding = (FactKey, Invalid);

struct NoReadings(Setup);

impl Meters for NoReadings {
    fn month(&self, month: Month) -> (Rc<MonthUsage>, Interval) {
        (Rc::new(meter(month, &[], &self.0)), Interval::ALWAYS)
    }
}

impl Checker {
    /// Returns whether the fact counts, which it does unless one of a higher revision is known.
    pub fn add(&mut self, fact: &Fact) -> Result<bool, Invalid> {
        self.known.add(fact)
    }

    /// The faults, and of the warnings only that of missing advances, whose field is `advance`. [`Self::remarks`]
    /// has them all.
    pub fn findings(&self) -> Vec<Finding> {
        let Review { mut remarks, missing_advances } = self.review();
        remarks.retain(|remark| remark.severity == Severity::Fault);
        remarks.into_iter().chain(missing_advances).map(|remark| (remark.key, remark.invalid)).collect()
    }

    /// Every fault and warning.
    pub fn remarks(&self) -> Vec<Remark> {
        let Review { mut remarks, missing_advances } = self.review();
        remarks.extend(missing_advances);
        remarks
    }

    fn review(&self) -> Review {
        let known = &self.known;
        let points = self.facts_by_point();
        let mut remarks = Vec::new();
        let mut plans = advances::PlannedPayments::default();
        let mut tariff_uses = tariffs::Uses::default();
        for (point, facts) in &points {
            let meters = NoReadings(facts.setup(&known.reference));
            let site = Site::new(point, facts, &known.reference, &meters, Date::MIN);
            for fact in facts.all() {
                match &fact.body {
                    Some(Body::Contract(contract)) => {
                        remarks.extend(contracts::remarks(known, &site, &fact.key, contract));
                        plans.add(&site, &fact.key, contract);
                        tariff_uses.add_contract(known, &site, &fact.key, contract);
                    }
                    Some(Body::UnauthorisedOfftake(offtake)) => {
                        remarks.extend(point_facts::unknown_names(known, &fact.key, offtake));
                        tariff_uses.add_terms(&offtake.tariff, &offtake.terms);
                    }
                    Some(body) => remarks.extend(point_facts::remark(known, &site, &fact.key, body)),
                    None => {}
                }
            }
        }
        remarks.extend(reference::remarks(known, &tariff_uses));
        remarks.extend(tariff_uses.remarks(known));
        Review { remarks, missing_advances: plans.missing_advances() }
    }

    fn facts_by_point(&self) -> BTreeMap<&Id, PointFacts> {
        let mut points: BTreeMap<&Id, PointFacts> = BTreeMap::new();
        for fact in self.known.facts() {
            if let Some(point) = &fact.key.point {
                points.entry(point).or_default().insert(fact.clone());
            }
        }
        points
    }
}

struct Review {
    remarks: Vec<Remark>,
    missing_advances: Vec<Remark>,
}
