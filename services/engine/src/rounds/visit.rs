//! A visit to one point: survey, measure, and settle what is stale. It reads the state, and changes nothing.

use super::measure::{Extent, Measurer};
use super::month_signals::MonthSignals;
use super::months::MeteredMonths;
use super::revise::Reviser;
use super::staleness::may_be_stale;
use super::visit_result::{Staged, Visit, VisitResult};
use crate::fleet::{Fleet, Point, PointIndex, PointUpdate};
use crate::options::Options;
use crate::storage::{Key, Meta, State, StoreError, billing};
use meterflow_model::Time;
use meterflow_settlement::{PointFacts, Reference, Site};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

pub(crate) struct Visitor<'a> {
    state: &'a State,
    meta: &'a Meta,
    reference: &'a Reference,
    options: &'a Options,
    now: Time,
}

impl<'a> Visitor<'a> {
    pub fn new(state: &'a State, meta: &'a Meta, reference: &'a Reference, options: &'a Options, now: Time) -> Self {
        Self { state, meta, reference, options, now }
    }

    /// A bug in metering must hold this point and no other, so a panic is caught.
    pub fn visit(&self, point: &Point) -> Result<Visit, StoreError> {
        let facts = point.load_facts(self.state)?;
        let mut staged = if self.options.one_round { Staged::outputs_only() } else { Staged::with_writes() };
        match catch_unwind(AssertUnwindSafe(|| self.measure_and_revise(point, &facts, &mut staged))) {
            Ok(update) => Ok(Visit::Done(Box::new(VisitResult { staged, update: update?, facts }))),
            Err(_panic) => Ok(Visit::Panicked),
        }
    }

    /// No point depends on another, so each thread takes a share of them. The visits come back in their order.
    pub fn visit_in_parallel(
        &self,
        fleet: &Fleet,
        points: &[PointIndex],
        threads: usize,
    ) -> Vec<Result<Visit, StoreError>> {
        if points.is_empty() {
            return Vec::new();
        }
        let visit_all = |share: &[PointIndex]| share.iter().map(|index| self.visit(&fleet[*index])).collect::<Vec<_>>();
        std::thread::scope(|scope| {
            let shares = points.chunks(points.len().div_ceil(threads));
            let running: Vec<_> = shares.map(|share| scope.spawn(move || visit_all(share))).collect();
            let mut visits = Vec::with_capacity(points.len());
            for thread in running {
                visits.extend(thread.join().unwrap_or_else(|panic| resume_unwind(panic)));
            }
            visits
        })
    }

    fn measure_and_revise(
        &self,
        point: &Point,
        facts: &PointFacts,
        staged: &mut Staged,
    ) -> Result<PointUpdate, StoreError> {
        let mut months = MeteredMonths::new(self.state, point, facts.setup(self.reference))?;
        let effects = months.update_surveys()?;
        if effects.have_surveys_changed {
            staged.put_json(Key::Surveys { point: point.id() }, months.surveys())?;
        }
        let site = Site::new(point.id(), facts, self.reference, &months, self.meta.closed_until());

        let measurer = Measurer::new(&months, &effects, self.extent_to_measure(point)?, self.options);
        let measured = measurer.publish(&mut staged.outbox);
        let loss = MonthSignals::new(&months, &site, self.now).raise(&measured.months, staged)?;

        let have_runs_moved = self.meta.has_closed() && !effects.moved_runs.is_empty();
        let mut settled = None;
        if self.meta.is_sweeping() || have_runs_moved || may_be_stale(point, self.meta) {
            let reviser = Reviser::new(&months, &site, self.meta, self.reference, self.now)?;
            settled = reviser.revise_stale_periods(&effects, staged)?;
        }

        months.check()?;
        let earlier_days_fingerprints = measured.earlier_days_fingerprints;
        Ok(PointUpdate { surveyed: months.surveyed(), settled, loss, earlier_days_fingerprints })
    }

    /// A resettle applies the present rules to all that is kept, so it measures everything again too.
    fn extent_to_measure(&self, point: &Point) -> Result<Extent, StoreError> {
        if self.meta.is_sweeping()
            && self.meta.has_resettled()
            && let Some(settled) = billing::settled_periods(self.state, point.id())?
            && self.meta.has_resettled_since(settled.reference_version)
        {
            return Ok(Extent::Everything);
        }
        Ok(Extent::Changes)
    }
}
