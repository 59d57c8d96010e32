//! Finds the point that a question is about, and gets its months ready for the answer.

use super::curve::{Curve, CurveMaker};
use super::irregularities::{self, Irregularity};
use super::profile::Profile;
use super::{export, held_lines};
use crate::fleet::Fleet;
use crate::rounds::{MeteredMonths, measurements};
use crate::storage::{Meta, State, StoreError, billing};
use meterflow_model::events::Measurement;
use meterflow_model::{Input, Month, Time};
use meterflow_settlement::{Hold, PointFacts, Reference};
use meterflow_statement::HeldLine;

pub(crate) struct Queries<'a> {
    state: &'a State,
    meta: &'a Meta,
    reference: &'a Reference,
    fleet: &'a Fleet,
}

impl<'a> Queries<'a> {
    pub fn new(state: &'a State, meta: &'a Meta, reference: &'a Reference, fleet: &'a Fleet) -> Self {
        Self { state, meta, reference, fleet }
    }

    pub fn each_input<E: From<StoreError>>(
        &self,
        mut on_input: impl FnMut(&Input<'_>) -> Result<(), E>,
    ) -> Result<(), E> {
        export::reference_inputs(self.state, &mut on_input)?;
        for point in self.fleet.iter() {
            export::point_inputs(self.state, point, &mut on_input)?;
        }
        Ok(())
    }

    pub fn holds(&self, point: &str) -> Result<Vec<Hold>, StoreError> {
        let Some(settled) = billing::settled_periods(self.state, point)? else { return Ok(Vec::new()) };
        Ok(settled.into_holds())
    }

    pub fn held_lines(&self, point: &str, customer: &str) -> Result<Vec<HeldLine>, StoreError> {
        let Some(known) = self.fleet.get(point) else { return Ok(Vec::new()) };
        if known.settled().held_lines == 0 {
            return Ok(Vec::new());
        }
        let facts = known.load_facts(self.state)?;
        Ok(held_lines::at_point(point, &self.holds(point)?, &facts, customer, self.meta.closed_until()))
    }

    pub fn profile(&self, point: &str) -> Result<Option<Profile>, StoreError> {
        self.with_months(point, |months, facts| Ok(Profile::of(months, facts, self.meta.closed_until())))
    }

    pub fn measurements(&self, point: &str, month: Month) -> Result<Option<Vec<Measurement>>, StoreError> {
        self.with_months(point, |months, _| {
            let usage = months.usage(month);
            Ok(usage.channels.keys().flat_map(|channel| measurements(point, channel, &usage, month.days())).collect())
        })
    }

    pub fn gaps(&self, point: &str, month: Month, now: Time) -> Result<Option<Vec<Irregularity>>, StoreError> {
        self.with_months(point, |months, facts| Ok(irregularities::gaps(months, facts, month, now)))
    }

    pub fn curve(&self, point: &str, channel: &str, month: Month, now: Time) -> Result<Option<Curve>, StoreError> {
        self.with_months(point, |months, facts| {
            CurveMaker::new(months, facts, self.reference, channel, month).make(now)
        })
    }

    /// `None` for a point that is unknown.
    fn with_months<T>(
        &self,
        point: &str,
        answer: impl FnOnce(&MeteredMonths<'_>, &PointFacts) -> Result<T, StoreError>,
    ) -> Result<Option<T>, StoreError> {
        let Some(point) = self.fleet.get(point) else { return Ok(None) };
        let facts = point.load_facts(self.state)?;
        let mut months = MeteredMonths::new(self.state, point, facts.setup(self.reference))?;
        // The point may have readings that no round has seen yet.
        months.update_surveys()?;
        let answer = answer(&months, &facts)?;
        months.check()?;
        Ok(Some(answer))
    }
}
